= array[1, 2, null] ;; array['a b', '', 'NULL', null, 'q"\'] ;; array[1, 2.50] ;; array[true] ;; '{}'::int[] ;; array[]::text[]
= '{ 1 , NULL,"3"}'::int[] ;; '{a b , \,x,"{"}'::text[] ;; '{1'::int[] ;; '{1,,2}'::int[] ;; '{x}'::int[] ;; '{70000}'::smallint[]
= '{2024-02-29}'::date[] ;; array[interval '1 day 2 hours'] ;; array['\x00ff01'::bytea] ;; array[1, 2]::text ;; array[1.6]::int[] ;; '{abcd}'::varchar(2)[]
= (array[7, 8])[1] ;; (array[7, 8])[0] ;; (array[7, 8])[3] ;; (array[7, 8])[null] ;; (null::int[])[1] ;; ('3 4'::int2vector)[0] ;; '3 4'::int2vector::text
= array[1.0] = array[1.00] ;; array[1, 2] < array[1, 10] ;; array[1] < array[1, 0] ;; array['a', 'b'] < array['ab'] ;; array[1, null] > array[1, 5] ;; array[1] = '{1}'
= 1 = any ('{1,2}') ;; 3 = any ('{1,null}') ;; 3 <> all ('{1,2}'::int[]) ;; 3 < all ('{}') ;; null = any ('{}'::int[]) ;; 1 = any (null::int[]) ;; 2 > any (array[5, 1]::bigint[])
= array_length(array[5, 6], 1) ;; array_length('{}'::int[], 1) ;; array_length(array[5], 2) ;; array_upper(array[5, 6], 1) ;; array_lower(array[5], 1) ;; cardinality('{}'::int[])
= array_position(array['a', 'b'], 'b') ;; array_position(array[1, null], null) ;; array_position(array[1], 2) ;; array_remove(array[1, 2, 1], 1) ;; array_append(array[1], 2)
= array[1] || 2 ;; 0 || array[1] ;; array[1] || null::int[] ;; array['a'] || '{b}' ;; array_cat(array[1], array[2])
= array_to_string(array[1, null, 2], '-') ;; array_to_string(array[1, null], '-', '?') ;; string_to_array('a,,b,', ',') ;; string_to_array('', ',') ;; string_to_array('aé', null) ;; string_to_array('ab', '')
= json_build_object('a', 1, 'b"', null, 'c', 'x', 'd', true, 'e', 1.5::float8) ;; 2 operator(pg_catalog.+) 3 ;; 'a' operator(pg_catalog.=) 'a' collate "default"
create table bag (k int primary key, v text)
insert into bag values (1, 'a,b'), (2, null), (3, 'c'), (4, 'a,b')
select k, array(select o.k from bag o where o.k < b.k order by o.k desc) from bag b order by k
select array_agg(v order by k), array_agg(distinct k % 2 order by k % 2), array_agg(k) filter (where k > 9) from bag
select k, array_agg(v) over (order by k rows 1 preceding) from bag order by k
select string_to_array(v, ','), count(*) from bag group by 1 order by 1
select k, 'b' = any (string_to_array(v, ',')), 'b' <> all (string_to_array(v, ',')) from bag order by k
select k from bag where k = any ('{3,1,9}') order by k
select k, x, n from bag, unnest(string_to_array(v, ',')) with ordinality as u(x, n) order by k, n
select k, unnest(string_to_array(v, ',')), generate_subscripts(array[5, 6, 7], 1) from bag order by 1, 3
select * from unnest(array[1, 2], array['x']) order by 1
select * from unnest(null::int[])
select n, x::int from information_schema._pg_expandarray(array[4, 9]) order by n
