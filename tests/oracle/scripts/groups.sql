create table s (k int primary key, town text, kind char(2), n int, price numeric(6,2), f float8, wait interval)
insert into s values (1, 'Ayr', 'a', 3, 1.50, 0.5, '1 day'), (2, 'Ayr', 'b', 4, 2.25, 1.5, '2 hours'), (3, 'Bude', 'a', 4, 10, 2, null), (4, 'Bude', 'a', null, null, null, '3 days'), (5, null, 'b', 9, 0.05, 8, '1 hour')
select town, kind, sum(n), grouping(town, kind), grouping(kind) from s group by rollup (town, kind) order by 4, 1, 2
select town, kind, count(*) from s group by cube (town, kind) having grouping(town) = 1 or kind = 'a' order by 1, 2, 3
select town, n, max(price) from s group by grouping sets ((town, n), town, (), ()) order by 1, 2, 3
select kind, town, n, count(*) from s group by kind, rollup ((town, n)) order by 1, 2, 3, 4
select n % 2 as odd, count(*) from s group by rollup (odd) order by 1, 2
select town, count(*) from s where false group by rollup (town)
select count(*) from s group by ()
select town, (select count(*) from s x where x.town = s.town) from s group by rollup (town) order by 1, 2
select k, town from s group by k, rollup (kind) order by 1
select k, town from s group by rollup (k)
select grouping(n) from s group by town
select town from s where grouping(town) = 0 group by town
select count(*) filter (where n > 3), sum(100 / (n - 3)) filter (where n <> 3), count(distinct n) filter (where k > 1) from s
select kind, string_agg(town, ', ' order by k desc), string_agg(distinct town, '' order by town), string_agg(k::text, null order by price nulls first) from s group by kind order by kind
select string_agg(distinct town, ',' order by k) from s
select string_agg(n, ',') from s
select upper(town) filter (where true) from s
select sum(distinct n), avg(distinct n), min(kind), max(wait), bit_and(n), bit_or(n), bit_xor(n), every(n > 3), bool_or(n > 3) from s
select variance(n), var_pop(n), stddev(n), stddev_pop(price), var_samp(price) from s
select round(variance(f)::numeric, 9), round(stddev_pop(f)::numeric, 9), round(corr(f, n)::numeric, 9), round(covar_samp(f, n)::numeric, 9), round(covar_pop(n, f)::numeric, 9) from s
select round(regr_slope(f, n)::numeric, 9), round(regr_intercept(f, n)::numeric, 9), round(regr_r2(f, n)::numeric, 9) from s
select stddev(n), var_pop(n), corr(f, n), regr_r2(f, n) from s where k = 1
select percentile_cont(0.5) within group (order by n), percentile_cont(0.25) within group (order by price desc), percentile_disc(0.5) within group (order by town), mode() within group (order by n), percentile_cont(0.75) within group (order by wait) from s
select kind, percentile_disc(0) within group (order by n), percentile_disc(1) within group (order by n), percentile_cont(null::float8) within group (order by n) from s group by 1 order by 1
select percentile_cont(2) within group (order by n) from s
select case when 1 = 0 then sum(n) else 7 end, coalesce(2, max(n)), null * min(n), count(*) from s
select sum(sum(n)) from s
select sum(1e308::float8) from s
select min(town), max(k), sum(n), avg(price), string_agg(town, ',') from s where k > 9
-- Windows
select k, row_number() over (order by k desc), rank() over w, dense_rank() over w, percent_rank() over w, cume_dist() over w, ntile(2) over (order by k), ntile(9) over (order by k) from s window w as (order by n) order by k
select k, lag(n) over w, lead(n, 2) over w, lag(town, 1, 'none') over w, lead(k, -1) over w, lag(price, n - 3, 0) over w from s window w as (order by k) order by k
select k, first_value(k) over w, last_value(k) over w, nth_value(k, 2) over w from s window w as (partition by kind order by k) order by k
select k, sum(n) over (), avg(price) over (partition by town), count(*) over (order by n), count(*) filter (where n > 3) over (order by k) from s order by k
select k, sum(n) over (w rows 1 preceding), max(price) over (w rows between current row and unbounded following), string_agg(town, '/') over (w rows between 2 preceding and 1 preceding), stddev(n) over (w rows between 1 preceding and 1 following) from s window w as (order by k) order by k
select k, count(*) over (w rows between 2 following and 1 following), last_value(k) over (w rows between 1 preceding and 1 following exclude current row), first_value(k) over (w rows between 9223372036854775806 preceding and current row) from s window w as (order by k) order by k
select k, sum(k) over (order by n range between 1 preceding and current row), sum(k) over (order by price desc range between 0.75 preceding and 2 following), sum(k) over (order by f nulls first range between 1 following and unbounded following) from s order by k
select k, count(*) over (order by date '2024-01-01' + n range '1 day' preceding), count(*) over (order by wait range between current row and '1 day' following) from s order by k
select k, sum(k) over (order by n groups 1 preceding exclude ties), sum(k) over (order by n groups between 1 following and 2 following), sum(k) over (order by n range unbounded preceding exclude group) from s order by k
select town, sum(n), rank() over (order by sum(n) desc), sum(sum(n)) over () from s group by town order by town
select distinct sum(n) over (partition by kind) from s order by sum(n) over (partition by kind)
select * from (select k, kind, row_number() over (partition by kind order by k) as r from s) q where r = 1 and kind = 'b'
select count(*), sum(r), sum(t) from (select row_number() over (partition by i / 700 order by i) as r, sum(i) over (order by i rows 1500 preceding) as t from generate_series(1, 3000) i) q
select k from s where rank() over () = 1
select rank() from s
select upper(town) over () from s
select sum(rank() over ()) from s
select sum(rank() over ()) over () from s
select rank() over nowhere from s
select sum(k) over (w order by n) from s window w as (order by k)
select sum(k) over (order by k rows -1 preceding) from s
select sum(k) over (order by k rows null preceding) from s
select sum(k) over (order by k rows k preceding) from s
select sum(k) over (rows between current row and 1 preceding) from s
select sum(k) over (order by k, n range 1 preceding) from s
select sum(k) over (order by town range 1 preceding) from s
select sum(k) over (groups 1 preceding) from s
select ntile(0) over () from s
select nth_value(k, 0) over () from s
select rank() over (order by n) from s group by town
