create table spelt (k int primary key, n numeric, f float8, i interval, c char(3))
insert into spelt values (1, 1.0, 0, '1 day', 'a'), (2, 1.00, '-0', '24 hours', 'a  '), (3, 2, 'NaN', '30 days', 'b'), (4, 2.0, 'NaN', '1 month', 'b '), (5, null, null, null, null)
select count(distinct array[n]), count(distinct array[f]), count(distinct array[i]), count(distinct array[c]) from spelt
select min(k), count(*) from spelt group by array[n], array[f], array[i], array[c] order by 1
select count(*) from (select distinct array[n, 1], array[i] from spelt) d
select distinct on (array[n]) k from spelt order by array[n], k desc
select k from spelt order by array[n], k desc
select k from spelt order by array[i] desc, k
select a.k, b.k from spelt a join spelt b on array[a.n] = array[b.n] order by 1, 2
select a.k, b.k from (select k, array[f] x from spelt where k in (1, 3)) a full join (select k, array[f] x from spelt where k in (2, 5)) b using (x) order by 1, 2
select k from spelt where array[n] in (select array[n] from spelt where k = 2) order by k
select k, array[i] not in (select array[i] from spelt where k in (2, 4)), array[n] > all (select array[1.0]), array[n] <= any (select array[1.0]) from spelt order by k
select k, (array[n], null::int) in (select array[1.000], 1) from spelt order by k
select count(*) from (select array[n] from spelt union select array[2.000]) u
select count(*) from (select array[i] from spelt where k < 4 intersect select array[i] from spelt where k in (2, 4)) u
select count(*) from (select array[f] from spelt except all select array[0::float8]) u
select count(*) from (select array[n] from spelt except select array[1.000]) u
select k, count(*) over (partition by array[n]), rank() over (order by array[i]), sum(k) over (order by array[f]) from spelt order by k
select count(*), grouping(array[n]) from spelt group by rollup (array[n]) order by 2, 1
with recursive r (a) as (select array[1.0] union select array[a[1] * 1.0] from r) select count(*) from r
select cardinality(array_agg(distinct n)), mode() within group (order by array[n]) = array[1.0] from spelt
= array_append(array[1], '2') ;; array_append(array[1], null) ;; array_to_string(array[true, null, false], ',') ;; array_to_string(array['a'::char(2), 'b'::char(2)], '|')
