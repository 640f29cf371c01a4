-- What is NULL in the rows of grouping sets.
create table visit (town text, day int, c char(3))
insert into visit values ('ayr', 1, 'x'), ('ayr', 2, 'x'), ('ely', 1, 'y')
select count(way), count(town), count(*) from (select 'web' as way, town from visit group by rollup (1, 2)) q
select * from (select 7 as n, 7 as other, count(*) from visit group by cube (n)) q order by 1
select * from (select 2 + 3 as n, grouping(2 + 3), count(*) from visit group by rollup (2 + 3)) q where n is null
select * from (select 'web' as way, day from visit group by grouping sets (1, 2)) q where way = 'web'
select town as a, town as b, count(*) from visit group by a, rollup (b) order by 1, 2
select town as a, town as b, count(*) from visit group by rollup (town) order by 3, 1
select a * 1, b * 1 from (select day + 1 as a, day + 1 as b from visit group by grouping sets (1, 2)) q order by 1, 2
select day::bigint as wide, day, (select day) from visit group by grouping sets (1, 2) order by 1, 2
select c::text, c, grouping(c::text, c) from visit group by cube (c::text, c) order by 3, 1, 2
select town, count(*) from visit where false group by grouping sets (town, (), ())
select town, day, sum(count(*)) over (partition by town) from visit group by rollup (town, day) having day is null order by 1
select 'web', count(*) from visit group by 1
select (select max(min(w.day)) from visit v) from visit w
