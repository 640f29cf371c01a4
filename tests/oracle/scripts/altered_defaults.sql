-- A default is converted to a column's new type from what was written, not from what the old type made of it.
set timezone = 'America/Denver'
create table fitted (k int, a numeric(5,2) default 1.005, b timestamp(0) default '2024-01-01 10:00:00.75', c real default 0.1, d int default 1.5, e real default '0.1', f timestamptz(0) default '2024-01-01 10:00:00.25', g date default timestamp '2024-01-01 10:00', h interval(0) default '1.5 s', i time(0) default '10:00:00.5', j numeric(5,2) default 9.995)
insert into fitted (k) values (1)
set timezone = 'Asia/Seoul'
update fitted set j = 1
alter table fitted alter a type numeric(7,3), alter b type timestamp, alter c type float8, alter d type numeric, alter e type float8, alter f type timestamptz, alter g type timestamp, alter h type interval, alter i type time, alter j type numeric(4,3)
insert into fitted (k) values (2)
alter table fitted alter a type int
alter table fitted alter a type text
insert into fitted (k) values (3)
select * from fitted order by k
