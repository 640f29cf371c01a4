create table rack (site int, slot int, primary key (site, slot))
insert into rack values (1, 1), (1, 2), (2, 1), (2, 0)
create table whole (id int primary key, site int, slot int, foreign key (site, slot) references rack match full)
insert into whole values (1, 1, 1), (2, null, null)
insert into whole values (3, null, 1)
update whole set slot = null where id = 1
update whole set site = 1 where id = 2
update whole set site = null, slot = null
create table loose (site int, slot int)
insert into loose values (1, null)
alter table loose add foreign key (site, slot) references rack match full
alter table loose add foreign key (site, slot) references rack match simple
create table late (id int primary key, site int, slot int, foreign key (site, slot) references rack match full initially deferred)
begin
insert into late values (1, 1, null), (2, null, 2)
update late set slot = 1 where id = 1
delete from late where id = 2
commit
begin
insert into late values (3, 1, null)
update late set id = 4 where id = 3
commit
select * from late
delete from late
create table server (site int, slot int default 0, foreign key (slot, site) references rack (slot, site) on delete set default (slot) on update set null)
create table cable (site int not null, slot int, foreign key (site, slot) references rack on delete set null (slot))
insert into server values (2, 1), (1, 1)
insert into cable values (2, 1), (1, 2)
delete from rack where (site, slot) = (2, 1)
update rack set slot = 5 where (site, slot) = (1, 1)
select * from server order by site
select * from cable order by site
create table wrong (a int, b int, c int, foreign key (a, b) references rack on delete set null (c))
create table wrong (a int, b int, foreign key (a, b) references rack on update set null (a))
create table wrong (a int, b int, foreign key (a, b) references rack on delete cascade on delete restrict)
create table wrong (a int, b int, foreign key (a, b) references rack match partial)
create table node (id int primary key, up int references node on delete restrict on update restrict initially deferred) without oids
insert into node values (1, null), (2, 1), (3, 2)
update node set id = id * 10, up = up * 10
delete from node where id < 30
begin
delete from node where id = 20
rollback
delete from node where id > 10
select * from node
create table plain (n int) with (oids = off)
