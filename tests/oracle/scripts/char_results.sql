-- Chars of several lengths, in an array and in a new table.
create table code (c char(4))
insert into code values ('d'), (null)
select array[c, 'z'] from code order by c
create table kept as select coalesce(c, 'longer') as c from code
select c::text from kept where c = 'd'
