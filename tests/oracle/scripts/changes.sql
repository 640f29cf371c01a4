create table t (k int primary key, code text unique, n int default 1 check (n >= 0), note varchar(5) default upper('x') || (now() is null)::int)
insert into t values (3, 'c', 3), (1, 'a', default), (2, 'b', null) returning *, k * 2 as twice, 'text'
insert into t values (4, 'd', -1)
insert into t values (1, 'z'), (4, 'a'), (5, 'e'), (5, 'f') on conflict do nothing returning k
insert into t values (6, 'a') on conflict (k) do nothing
insert into t as old values (1, 'a', 10), (6, 'f', 6), (3, 'c', 1) on conflict (k) do update set n = old.n + excluded.n where excluded.n > 1 returning k, n
insert into t values (9, 'a') on conflict on constraint t_code_key do update set (k, note) = (excluded.k, default) returning t.*
insert into t values (7, 'g'), (7, 'h') on conflict (k) do update set n = 0
insert into t values (2, 'b') on conflict (k) do update set n = -1
insert into t values (2, 'b', -1) on conflict (k) do nothing
insert into t values (2, 'b') on conflict (k) do update set n = n + 1
insert into t values (2, 'b') on conflict (n) do nothing
insert into t values (2, 'b') on conflict on constraint nothing do nothing
insert into t values (2, 'b') on conflict do update set n = 1
with more as (select k + 100 as k from t) insert into t (k) select k from more order by k desc limit 2 returning k, (select count(*) from generate_series(100, k))
select * from t order by k
create table u (k int, add int)
insert into u values (2, 20), (3, 30), (3, 30), (8, 80)
update t set n = u.add from u where u.k = t.k
update t x set (n, note) = (select add + 1, 'sub' from u where u.k = x.k) from u y, (values (2)) v (k) where x.k = y.k and y.k = v.k returning x.n, y.add, *
update t set n = -n
update t set n = 1, n = 2
update t set (n, note) = (1, 'a', 2)
update t set n = 1 from t
update t set n = default where k = 0 returning k
update t set n = 1 returning sum(n)
delete from t using u where u.k = t.k and u.add = 30 returning t.code, u.add
with big as (select k from t where k > 100) delete from t where k in (select k from big)
delete from t where k = 5 returning 1 / (k - 5)
select * from t order by k
update t x set n = 77 where k = 2 returning n, (select n from t where k = x.k), (select sum(n) from t)
delete from t where k = 5 returning (select count(*) from t)
-- Changes inside WITH
create table head (k serial primary key, v text)
create table line (head int references head, n int)
with h as (insert into head (v) values ('a'), ('b') returning k) insert into line select k, i from h, generate_series(1, 2) i order by 1, 2 returning *
with gone as (delete from head where v = 'a' returning k), also as (delete from line where head in (select k from gone) returning n) select sum(n) from also
with unread as (update line set n = n * 10) select 1
with silent as (delete from line) select * from silent
with gone as (delete from head returning k) select count(*) from gone
select * from (with d as (delete from line returning n) select * from d) q
select * from line order by n
-- Checks
alter table t add constraint small check (n < 10)
alter table t add check (n < 100 and code <> '')
alter table t drop constraint t_check
alter table t add constraint t_n_check check (true)
alter table t rename column n to amount
update t set amount = -1
alter table t alter amount type text
alter table t rename constraint t_n_check to positive
alter table t drop constraint positive
update t set amount = -1 where k = 2
create table c (a int, b int, check (a < b), check (a + 1))
create table c (a int check (a < (select 1)))
create table c (a int check (count(*) > 0))
create table c (a int, b int, check (a < c.b))
alter table c drop column b
insert into c values (5)
create table loose (k text primary key, v text not null check (v <> '9'), w text default 'x')
insert into loose values ('1', ''), ('02', '7'), ('2', '8')
alter table loose alter k type int
alter table loose alter k type int using k::int
alter table loose alter w type int using 0
alter table loose alter v type text using nullif(v, '')
alter table loose alter v type text using '9'
alter table loose alter k type int using k::int * 10 + length(k), alter v type varchar(4) using v || w
select * from loose order by k
-- Deferred sets
create table o (k int primary key)
create table m (k int primary key, o int constraint late references o deferrable initially deferred, p int constraint able references o on delete restrict deferrable)
insert into m values (1, 1)
begin
insert into m values (1, 1)
insert into o values (1), (2)
commit
begin
delete from o where k = 1
savepoint s
insert into o values (1)
set constraints all immediate
rollback to s
commit
begin
savepoint s
insert into m values (2, 7)
rollback to s
set constraints able deferred
insert into m values (3, 1, 3)
insert into o values (3)
set constraints able immediate
commit
begin
set constraints all deferred
delete from o where k = 3
rollback
begin
insert into m values (4, 9)
set constraints late immediate
rollback
begin
set constraints o_pkey deferred
rollback
select * from m order by k
alter table m alter o type int using o + 1
delete from o where k = 1
alter table m alter o type int using o + 5
insert into o values (1)
-- Truncation
truncate o
begin
truncate o cascade
select count(*) from m
rollback
truncate m
delete from o where k = 1
insert into m values (1, 2)
truncate table m, o restart identity
select (select count(*) from o), (select count(*) from m)
