-- How often, and in what order, a function with an effect is called.
create table entry (k int primary key, score int)
insert into entry select n, n * 7 % 20 from generate_series(1, 20) n
create sequence s
select k, nextval('s') from entry order by score desc limit 3
select currval('s')
select nextval('s') + k, currval('s'), nextval('s') from entry order by score limit 2 offset 1
select currval('s')
select count(*) from (select * from (select nextval('s') from entry) a limit 2) b
select currval('s')
select distinct on (score / 10) k, nextval('s') from entry order by score / 10, score desc
select score / 5, count(*) + nextval('s') from entry group by 1 order by 1 desc
select k, nextval('s') from entry order by score limit 2 for update
select count(*) from (select from_first from (select 1 as from_first from entry where nextval('s') % 2 = 0 limit 2) a) b
select currval('s')
create table ranking (place bigint, k int)
insert into ranking select nextval('s'), k from entry order by score
select k from ranking order by place
-- An operand that is compared several times is evaluated once.
select case nextval('s') % 3 when 0 then 'a' when 1 then 'b' when 2 then 'c' end from generate_series(1, 4)
select nullif(nextval('s'), 0), greatest(nextval('s'), 0), least(1000, nextval('s')), currval('s')
select nullif(nextval('s') * 0, 0) is distinct from 1, (nullif(nextval('s') * 0, 0) = 1) is true, nextval('s') > all ('{0,1,2}'::int[]), currval('s')
select (nextval('s'), 1) > (1000, 0), currval('s')
select count(*) from generate_series(1, 500) where case floor(random() * 2) when 0 then 1 when 1 then 1 end is null
select count(*) from (select case floor(random() * 2) when 0 then 1 when 1 then 2 end from generate_series(1, 500) group by case floor(random() * 2) when 0 then 1 when 1 then 2 end having count(*) > 0) q
-- Two calls are two calls, and a join's condition is tested for each pair.
select sum(nextval('s')) <> sum(nextval('s')) from entry
select setval('s', 1)
select count(*) from entry a join entry b on nextval('s') > 0
select currval('s')
-- Subtotals add up.
select count(distinct total) from (select sum(nextval('s')) as total from entry group by rollup (k * 0)) q
select k from entry order by k fetch first null rows with ties
select k from entry order by k fetch first 1 row with ties for update skip locked
-- A row's values are worked out in the order of the table's columns, defaults included.
create table ticket (no serial, label text, other bigint)
insert into ticket (label) values ('T' || currval('ticket_no_seq')) returning *
insert into ticket (other, label) values (nextval('ticket_no_seq'), nextval('ticket_no_seq')) returning *
update ticket set other = currval('ticket_no_seq'), no = nextval('ticket_no_seq') where no = 1 returning *
update ticket set label = '' returning nextval('s') - currval('s')
select set_config('application_name', 'till', false), current_setting('application_name')
-- The operand of LIKE ANY is worked out once.
create sequence matched
select nextval('matched')::text like any (array['7', '8', '9'])
select nextval('matched')::text not ilike all (array['7', '8', '9'])
select nextval('matched')
