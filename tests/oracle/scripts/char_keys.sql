-- A varchar or a text refers to a char key whatever its trailing blanks.
create table code (c char(4) primary key)
create table use (k int primary key, v varchar(6) references code on delete cascade on update cascade)
create table note (k int primary key, x text)
insert into code values ('a'), ('b'), ('c')
insert into use values (1, 'a  '), (2, 'a'), (3, 'b ')
insert into use values (4, 'z ')
insert into note values (1, 'c     ')
alter table note add foreign key (x) references code
delete from code where c = 'c'
select k from use where v = 'a  '
select k from use where v = 'a'
select k from code join use on v = c order by k
select u.k from use w join use u on u.v = w.v where w.k = 1
update use set v = 'a ' where k = 2
update code set c = 'd' where c = 'b'
delete from code where c = 'a'
select * from use order by k
update note set x = 'd '
delete from code where c = 'c'
delete from code
