create table d (k int primary key, name text, floor int)
create table e (k int primary key, name varchar(9), d int references d, pay numeric(7,2), boss int references e)
insert into d values (1, 'maps', 1), (2, 'nets', 1), (3, 'sails', null), (4, 'void', 2)
insert into e values (1, 'Ada', 1, 900, null), (2, 'Bo', 1, 500.5, 1), (3, 'Cy', 2, 500.5, 1), (4, 'Di', 2, null, 3), (5, 'Ed', null, 120, 3), (6, 'Flo', 3, 700, 4)
-- Joins
select * from d join e using (k) order by k
select * from d natural full join e order by 1, 2
select j.k, j.floor from (d join e using (k)) j order by 1
select d.k from (d join e using (k)) j
select x.name, y.name, d.name from e x left join e y join d on d.k = y.d on y.k = x.boss order by 1
select d.name, t.* from d, lateral (select name, pay from e where e.d = d.k order by pay desc nulls last limit 1) t order by 1
select d.name, t.n from d left join lateral (select count(*) as n from e where e.d = d.k having count(*) > 1) t on true order by 1
select * from d, (select d.k) t
select * from d right join lateral (select d.k) t on true
select d.k, i from d cross join generate_series(1, d.floor) i order by 1, 2
select public.d.name, public.d.* from public.d order by k
table d order by k desc limit 1
select d.k, count(e.*), count(distinct (e.d, e.boss)) from d left join e on e.d = d.k group by 1 order by 1
select d from e group by d having exists (select 1 from d x where x.k * 400 > sum(e.pay)) order by 1
select (select max(e.k) + min(d.k) from d) from e
select k from e where exists (select max(e.k))
select d, boss from e order by (d, boss) desc, k
select 1 as by, 2 as over from d order by by, over limit 1
-- Rows and subqueries
select k from e where (d, pay) = (select 2, 500.5) order by k
select k from e where (d, boss) in (select k, floor from d) order by k
select k from e where (d, boss) not in (select k, floor from d) order by k
select k, (name, pay) in (('Bo', 500.5), ('Ada', 1), ('Di', 2), ('Ed', null), (null, 700), ('a', 1), ('b', 1), ('c', 1), ('Cy', '500.50')) from e order by k
select k, (d, pay) is null, (d, pay) is not null, row(d, pay) is distinct from row(2, null) from e order by k
select k from e where (d, k) > (1, 1) and k between symmetric 5 and 2 order by k
select k from e where d = any (array[1, 3]) or name <> all (array['Ada', 'Bo', 'Cy', 'Di']) order by k
select k, pay > all (select pay from e x where x.d = e.d and x.k <> e.k), (select name from d where k = e.d) from e order by k
select (select k from d)
select (1, 2) = (select k, floor from d)
select case when k > 2 then 'x' else name end, case k when 1 then 2 end, (select 1 as one union select 1) from d order by k
-- WITH
with a as (select * from e where pay > 200), b (n) as materialized (select count(*) from a) select name, n from a, b order by 1
with d as (select k + 1 as k from d) select * from d x join d y using (k) order by 1
select k, (with t as (select pay from e where e.d = d.k) select max(x.pay - y.pay) from t x, t y) from d order by k
with r as (select random() as v) select count(distinct v) from (select v from r union all select v from r) q
with a as (select 1), a as (select 2) select 3
with a (x, y) as (select 1) select 3
with unused as (select 1 / 0 from d) select 3
with recursive chain as (select k, name::text as path, 0 as depth from e where boss is null union all select e.k, path || '>' || name, depth + 1 from chain join e on e.boss = chain.k) select * from chain order by path
with recursive n (i) as (values (1) union select i % 5 + 1 from n) select sum(i) from n
with recursive n (i) as (select 1 union all select i + 1 from n) select * from n limit 4
with recursive f (a, b) as (select 0::numeric, 1::numeric union all select b, a + b from f where b < 1e20) select max(b) from f
select k, (with recursive up as (select e.boss union all select x.boss from up join e x on x.k = up.boss) select count(boss) from up) from e order by k
with recursive plain as (select 1 as i union select 2) select * from plain order by 1
with recursive n (i) as (select 1 union all select i + 0.5 from n where i < 3) select * from n
with recursive n (i) as (select i from n union select 1) select * from n
with recursive n (i) as (select 1 union select max(i) from n) select * from n
with recursive n (i) as (select 1 union select x.i from n x, n y) select * from n
with recursive n (i) as (select 1 union select k from d where k in (select i from n)) select * from n
-- DISTINCT ON, limits and set operations
select distinct on (d) d, name from e order by d, pay desc nulls last, name
select distinct on (pay, 1) d from e order by d desc, pay
select distinct on (k % 2) k from e order by k % 2 desc, k desc limit 1
select distinct on (d) name from e order by pay
select pay from e order by pay fetch first 2 rows with ties
select pay from e order by pay desc offset 3 fetch next row with ties
select pay from e fetch first 2 rows with ties
select d from e intersect all select floor from d order by 1
select d from e except all select k from d order by 1 nulls first
(select k from e order by k desc limit 2) union all (select k from d order by k limit 1) order by 1
-- Series
select * from generate_series(10, 1, -4) with ordinality
select * from generate_series(1.5, 3, 0.75) as g (v)
select generate_series(date '2024-01-31', date '2024-04-30', interval '1 month')
select g from generate_series(timestamp '2024-01-01', '2024-01-01 02:00', '45 minutes') g
select k, generate_series(1, k) * 10 as n from d where k < 3 order by 1, 2
select v, generate_series(1, 3) from (values (1), (2)) q (v)
select generate_series(1, count(*)) from d order by 1
select * from generate_series(9223372036854775806, 9223372036854775807)
select * from generate_series(1, null::int)
select * from generate_series(1, 3, 0)
select * from upper('x') u
select 1 from d where generate_series(1, 2) = 1
-- A condition that fails on rows which another rejects
select k from e where k <> 2 and 10 / (k - 2) > 2 order by k
select k from e where null > 2147483647 + k
prepare best (int) as select name from e where d = $1 order by pay limit $2
execute best (1, 1)
execute best ('2', 5)
execute best (1)
prepare best as select 1
deallocate best
execute best (1, 1)
