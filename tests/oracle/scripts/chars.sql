-- Where char(n), varchar and text meet.
create table mix (k int primary key, c char(4), w char(6), v varchar(6), x text)
create index on mix (c)
create index on mix (v)
insert into mix values (1, 'p', 'p', 'p ', 'p '), (2, 'q', 'r', 'q', 'q'), (3, null, 'p', 'r  ', 'p'), (4, 's', null, null, 's  ')
select k, c = v, v = c, c = x, v = x, c = w, c < v, c is distinct from v, (c, k) = (v, k) from mix order by k
select k from mix where c = 'p  '::varchar
select k from mix where c = 'p  '::text
select k from mix where v = 'p'::char(3)
select k from mix where c::text = 'p '::varchar
select k from (select k, c from mix) q where c::text = 'p '::varchar or c::text = 'q'::varchar
select k, c in ('p '::text, 'z'), c in ('p '::text), v in ('p'::char(2), 'z'::char(2)), v in (c, w), c in (x, 'z') from mix order by k
select k, c = any (array['p ', 'z']), v = any (array['p'::char(2), 'z']), c = any ('{"p ",z}'::varchar[]) from mix order by k
select k, v in (select c from mix), c in (select v from mix), c in (select x from mix), v > all (select w from mix where k < 3) from mix order by k
select k from mix where (c, k) in (('p '::text, 1), ('q', 2), ('a', 0), ('b', 0), ('c', 0), ('d', 0), ('e', 0), ('f', 0), ('g', 0))
select a.k, b.k from mix a join mix b on a.w = b.v order by 1, 2
select z from (select c as z from mix) a join (select v as z from mix) b using (z) order by 1
select z from (select v as z from mix) a join (select c as z from mix) b using (z) order by 1
select z from (select c as z from mix) a full join (select v as z from mix) b using (z) order by 1
-- The first kind prevails, and a char keeps its own padding.
select coalesce(c, v), coalesce(v, c), coalesce(c, x), coalesce(c, w), coalesce(c, 'z '), coalesce(v, x) from mix order by k
select case when k < 3 then v else c end, case when k < 3 then c else v end, case when k = 1 then c end, case c when v then 1 end from mix order by k
select nullif(c, v), nullif(v, c), nullif(c, x), nullif(v, 'q'), nullif(c, 'q '), greatest(c, w), least(c, v) from mix order by k
select length(z), octet_length(z), z || '|', concat(z, '|'), z::text, z like '% ', z = 'p', upper(z) from (select k, coalesce(c, w) as z from mix) q order by k
select c from mix union all select w from mix where k = 2 order by 1
select c from mix union select v from mix where k = 3 order by 1
select count(*) from (select c from mix union select x from mix) q
select count(*) from (select x from mix union select c from mix) q
select c from mix intersect select v from mix order by 1
select w from mix except all select v from mix order by 1
select v from mix except select c from mix order by 1
select z::text, count(*) from (select coalesce(c, w) as z from mix) q group by rollup (z) order by 1
select count(distinct coalesce(c, w)), max(coalesce(c, w))::text from mix
select k, count(*) over (partition by coalesce(c, w)), rank() over (order by coalesce(c, w)), lag(c, 1, w) over (order by k) from mix order by k
select distinct on (coalesce(c, w)) k from mix order by coalesce(c, w), k desc
values ('a'::char(2)), ('b'::char(4)), ('c ')
= 'a '::bpchar ;; 'a '::bpchar = 'a' ;; 'a '::bpchar::text ;; 'a'::char(3)::bpchar ;; 'a '::varchar = 'a'::bpchar
update mix set x = coalesce(c, w), v = 'z '::bpchar where k = 3 returning x, v
prepare by_varchar (varchar) as select k from mix where c = $1
execute by_varchar ('p  ')
execute by_varchar ('q ')
prepare by_char (bpchar) as select k from mix where v = $1
execute by_char ('p')
select min(coalesce(c, w)), array_agg(coalesce(c, w) order by k) from mix where k > 1
select array(select coalesce(c, w) from mix where k = 1) = array['p'::char(1)]
= char 'a ' ;; bpchar 'a ' = 'a' ;; '01' in ('1', 2)
