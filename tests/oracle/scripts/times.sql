= time '04:05' ;; time '23:59:59.999999' ;; time '24:00' ;; time '25:00' ;; time '4:05 pm' ;; time 'noon?' ;; time(1) '10:00:00.26' ;; time '10:00' + interval '15 hours' ;; time '10:00' - time '11:30' ;; timestamp '2024-05-06 07:08:09'::time
= timestamp(0) '2024-12-31 23:59:59.6' ;; timestamp without time zone '2024-01-01 10:00+05' ;; timestamp with time zone '2024-01-01 10:00+05' ;; timestamptz '2024-01-01T10:00:00Z' ;; timestamptz '2024-07-01 10:00 Europe/Paris' ;; timestamptz '2024-07-01 10:00-0330' ;; timestamptz '2024-07-01 10:00 PST'
= make_date(2024, 2, 29) ;; make_date(2023, 2, 29) ;; make_time(1, 2, 3.5) ;; make_timestamp(2024, 1, 2, 3, 4, 5.25) ;; make_timestamptz(2024, 7, 2, 3, 4, 5, 'Asia/Tokyo') ;; to_timestamp(1700000000.5) ;; to_timestamp(0)
= extract(dow from date '2024-03-10') ;; extract(isodow from date '2024-03-10') ;; extract(doy from date '2024-12-31') ;; extract(week from date '2021-01-03') ;; extract(isoyear from date '2021-01-03') ;; extract(quarter from date '2024-07-01') ;; extract(century from date '2000-12-31') ;; extract(epoch from date '2024-01-01')
= extract(epoch from timestamp '2024-01-01 00:00:01.5') ;; extract(second from time '10:11:12.5') ;; extract(milliseconds from timestamp '2024-01-01 00:00:01.5') ;; extract(hour from date '2024-01-01') ;; extract(colour from date '2024-01-01') ;; extract(year from time '10:00') ;; date_part('hour', date '2024-01-01') ;; date_part('minute', timestamp '2024-01-01 10:20')
= date_trunc('week', timestamp '2024-03-10 10:00') ;; date_trunc('quarter', date '2024-05-10') ;; date_trunc('century', timestamp '2000-05-10') ;; date_trunc('decade', timestamp '2029-05-10') ;; date_trunc('minute', timestamp '1960-05-10 10:11:12') ;; date_trunc('colour', timestamp '2024-01-01')
= date_bin('15 min', timestamp '2024-01-01 10:44', timestamp '2001-01-01') ;; date_bin('1 day', timestamp '1999-01-01 10:44', timestamp '2001-01-01 06:00')
= now() = current_timestamp ;; now()::date = current_date ;; localtimestamp = now()::timestamp ;; localtime = now()::time ;; current_timestamp(0) = now()::timestamptz(0) ;; clock_timestamp() >= now() ;; pg_typeof(now())::text
= to_char(timestamp '2024-03-05 14:07:09.123456', 'YYYY-MM-DD HH24:MI:SS.MS US') ;; to_char(date '2024-03-05', 'Day, DD Month YYYY') ;; to_char(date '2024-03-01', 'FMDay FMDDth "of" FMMONTH yy') ;; to_char(timestamp '2024-03-05 00:07', 'HH12:MI AM pm Dy mon Q IW DDD D J') ;; to_char(interval '27:03:04', 'HH24:MI:SS') ;; to_char(time '15:00', 'HH:MI')
= to_date('05/03/2024', 'DD/MM/YYYY') ;; to_date('20240305', 'YYYYMMDD') ;; to_date('5 mar 24', 'DD Mon YY') ;; to_date('2024-02-30', 'YYYY-MM-DD') ;; to_date('x', 'YYYY') ;; to_timestamp('2024-03-05 2:07 PM', 'YYYY-MM-DD HH12:MI AM')
create table event (k int primary key, at timestamptz, t time, brief timestamp(0))
create index on event (at)
insert into event values (1, '2024-03-10 06:59+00', '10:00', '2024-01-01 10:00:00.5'), (2, '2024-03-10 07:00+00', '09:00', null), (3, '2024-11-03 05:30+00', null, null), (4, '2024-11-03 06:30+00', '23:00', null)
set time zone 'America/New_York'
show timezone
select * from event order by at
select at::timestamp, at::date, at::time, at::text, at + '1 day', at + '24 hours', date_trunc('day', at), extract(timezone from at), extract(hour from at), to_char(at, 'HH24:MI TZ OF') from event order by k
select k from event where at >= '2024-03-10 03:00' order by k
select k from event where at < timestamp '2024-11-03 01:30' order by k
select k from event where at > date '2024-03-10' order by k
select min(t), max(at) from event
= timestamptz '2024-03-10 02:30' ;; timestamptz '2024-11-03 01:30' ;; date '2024-07-01'::timestamptz ;; timestamptz '1880-01-01 12:00+00' ;; timestamptz '2100-07-01 12:00+00'
= timestamptz '2024-07-01 12:00+00' at time zone 'Asia/Kolkata' ;; timestamp '2024-07-01 12:00' at time zone 'utc' ;; timezone('europe/london', timestamp '2024-07-01 12:00') ;; timestamp '2024-07-01' at time zone 'Mars/Olympus' ;; timestamptz '2024-07-01 12:00+00' at time zone 'UTC+2'
set timezone = 'asia/kathmandu'
select at from event order by k
set timezone = 'nowhere'
set timezone = '../../etc/passwd'
set time zone -3
select at from event order by k
reset timezone
select at from event order by k
alter table event alter brief type timestamptz
select brief from event order by k
