-- A name for the columns of USING.
create table l (k int, a int)
create table r (k bigint, b int)
insert into l values (1, 10), (2, 20)
insert into r values (2, 200), (3, 300)
select u.k, l.k, r.k, k from l full join r using (k) as u order by u.k
select u.*, * from l left join r using (k) as u order by 1
select u.k, (select u.k + 1), o.a from l join r using (k) as u join l o on o.k = u.k
select u.a from l join r using (k) as u
select 1 from l join r using (k) as l
select u.k from (l join r using (k) as u) as whole
