-- The literal 'now' is the start of the transaction, also in a plan that is kept.
= 'now'::timestamptz = now() ;; 'now'::time = localtime ;; 'today'::date = current_date ;; '{now}'::timestamptz[] = array[now()]
create table stamp (k int primary key, written timestamptz, clock timestamptz default now())
insert into stamp (k, written) values (1, 'now')
insert into stamp (k, written) values (2, 'now')
insert into stamp (k, written) values (3, 'now')
select k, written = clock from stamp order by k
create view late as select 'now'::text::timestamptz = now() as is_now
prepare ask as select is_now from late
execute ask
execute ask
-- In a definition it is the time of the definition, unless it is first made text.
create table made (k int primary key, once timestamptz default 'now', again timestamptz default 'now'::text::timestamptz, clock timestamptz default now())
insert into made (k) values (1)
insert into made (k) values (2)
select count(distinct once), bool_and(once < clock), bool_and(again = clock) from made
create view born as select 'now' as word, timestamptz 'now' as born, /* it's 'now' */ E'now'::timestamp as local, replace(k::text, 'now', '') as k from made group by replace(k::text, 'now', '')
select word, born < now(), born = local, k from born order by k
-- A definition's literals are read in its own zone, and all else is worked out in the session's.
set timezone = 'America/Denver'
create table shift (k int primary key, starts timestamptz default date '2024-01-01', local timestamp)
create view evening as select timestamptz '2024-01-01 22:00' as instant, timestamptz '2024-01-01 22:00'::date as on_date, date '2024-01-01'::timestamptz as midnight, (select count(*) from shift where starts > date '2024-01-01') as later
insert into shift (k, local) values (1, '2024-11-03 01:30')
set timezone = 'Asia/Seoul'
insert into shift (k, local) values (2, '2024-03-10 02:30')
select * from evening
select k, starts from shift order by k
-- A local time is compared as an instant, even where the clocks change.
set timezone = 'America/Denver'
select k from shift where local > timestamptz '2024-11-03 01:45-06'
select k from shift where local < timestamptz '2024-11-03 01:15-06'
select k from shift where local = timestamptz '2024-03-10 03:30-06'
-- Rounding.
= date '2024-01-01 24:00' ;; timestamp(0) '1999-12-31 23:59:58.5' ;; timestamp(0) '2000-01-01 00:00:00.5' ;; timestamptz(1) '1980-01-01 00:00:00.25+00' ;; interval '1.99' year ;; interval '-1.99' month
-- So are the literals of an array, and those of a prepared statement.
set timezone = 'UTC'
create view holidays as select array['2024-01-01', '2024-12-25 12:00']::timestamptz[] as days
create table booking (starts timestamptz check (starts <> all (array['2024-01-01']::timestamptz[])))
prepare midnight as select '2024-01-01'::timestamptz as literal, date '2024-01-01'::timestamptz as converted, '2024-01-01 22:00'::timestamptz::date as on_date
set timezone = 'Asia/Seoul'
select days from holidays
insert into booking values ('2024-01-01')
insert into booking values ('2024-01-01 00:00+00')
execute midnight
= array[1, 'a']::text[] ;; array['1', 2.5]::int[] ;; array['abc', null]::varchar(2)[] ;; array['a']::char(2)[] ;; array[]::int[] ;; array['x']::int[]
