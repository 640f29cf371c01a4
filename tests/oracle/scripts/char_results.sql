-- Chars of several lengths, in an array and in a new table.
create table code (c char(4))
insert into code values ('d'), (null)
select array[c, 'z'] from code order by c
create table kept as select coalesce(c, 'longer') as c from code
select c::text from kept where c = 'd'
create table mixed as select c from code union all select 'zz'::char(6)
select count(*) from mixed where c = 'd   ' or c = 'zz '
select c::bytea, array[c] || 'x '::varchar, array[c] || 'y'::char(2), array[c] || '{"z "}', array_to_string(array[c, 'z'], '|') from code order by 1
select (array[c] || 'x '::varchar) = '{d,x}', 'x' = any (array[c] || 'x '::varchar) from code order by 1
= n'abc ' = 'abc' ;; length(N'abc ') ;; n'it''s ' || '|' ;; length(repeat('x', 70)::name::text)
select array_position(array[c] || 'x '::varchar, 'x'), (array[c] || 'x '::varchar)[2] = 'x', array_to_string(array[c] || 'x '::varchar, '|') from code where c is not null
