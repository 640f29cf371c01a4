-- A cast that changes no held value still changes how the value is shown, compared and converted.
create table item (k int primary key, c char(5), r real, n numeric(6,2), t timestamp(0))
insert into item values (1, 'x', 0.3, 1.5, '2024-05-06 07:08:09'), (2, 'yy', 1.1, 2, null)
select c::text from item where k = 1
select c::varchar, k from item order by k
select k::bigint, c::char(7), r::float8, n::numeric, t::timestamp(3) from item order by 1
select distinct r::float8 from item order by 1
select c::text from item group by c order by 1
select r::float8, r from item group by r order by 1
select * from (select c::text, r::float8 from item order by k limit 1) q
with w as (select r::float8 as r from item) select * from w order by 1
select k from (select k, r from item) q where r::float8::text = '0.30000001192092896'
select k from (select k, r as copy, r from item offset 0) q where r::float8::numeric > 0.3 order by 1
select r from item group by r having r::float8::text like '%0000%' order by 1
select k from (select k, r from item union all select 3, 0.7::real) q where length(r::float8::text) > 5 order by 1
select (select c::text from item where k = 1), array(select r::float8 from item order by k)
create view wide as select c::text as c, r::float8 as r from item
select * from wide order by 1
update item set k = k where k = 1 returning c::text, r::float8
prepare shown (real) as select $1::float8
execute shown (0.3)
-- Mixed with exact numbers, a real stays a real.
select coalesce(r, k), case when k = 1 then r else n end, greatest(r, 0) from item order by k
select r from item union all select 2 order by 1
select k, r in (0.3, 1.2), r in (0.3), r = 0.3 from item order by k
-- The types of the catalogs.
= 'abc'::"char"::text ;; '\102'::"char"::text ;; 'é'::"char"::text ;; 66::"char"::text ;; 12::name::text
-- A local time that the clocks skip is compared as an instant.
set timezone = 'America/New_York'
insert into item (k, t) values (3, '2024-03-10 02:30')
select k from item where t = timestamptz '2024-03-10 07:30+00'
= array[1.0] in (array[1.00], array[2.0]) ;; json_build_object(null, 1) ;; json_build_object(array[1], 1) ;; json_build_object('a'::char(2), 1)::text
-- A condition that tells equal values apart is tested after they have been matched.
select * from (select 1.0 as n except select 1.00) q where n::text = '1.0'
