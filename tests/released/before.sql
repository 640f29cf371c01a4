create schema lab;
create table sample (id serial primary key, flag boolean, small smallint check (small >= 0), big bigint,
  exact numeric(20, 4), single real, double float8, code char(3), label varchar(12) unique, note text default 'plain',
  bytes bytea, tag uuid, day date, clock time, stamp timestamp, instant timestamptz, span interval);
insert into sample values (default, false, 7, -4000000000, 1234567890123.4567, 0.25, 2e-200, 'xy', 'Grüße',
  repeat('far ', 3000), '\x0001fe', '00112233-4455-6677-8899-aabbccddeeff', '1981-06-01', '07:08:09.5',
  '1999-12-31 23:59:59', '2020-07-01 12:00+05', '2 months 3 days');
insert into sample (label) values ('second');
alter table sample add added int default 5;
comment on table sample is 'one column of each type';

create table reading (k int primary key, site int, body text);
create index on reading (site);
insert into reading select n, n % 7, repeat(md5(n::text), 1 + n % 3) from generate_series(1, 300) n;
create table lab.remark (reading int references reading on delete cascade, said text);
insert into lab.remark select n * 3, 'remark ' || n % 11 from generate_series(1, 90) n;
create table tally (n int primary key, word text);
insert into tally select n * 37 % 101, 'word ' || n from generate_series(1, 100) n;
create private table draft (n int);
insert into draft values (1), (2);
save table draft;

create view busy as select site, count(*) as readings from reading group by site;
create trigger remarked after insert on reading for each row insert into lab.remark values (new.k, 'new');
create assertion bounded check ((select count(*) from sample) < 10);
create user visitor password 'not a secret';
grant select on busy to visitor;
