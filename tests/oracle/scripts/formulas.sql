-- How the catalogs spell defaults and checks.
create schema far
create sequence far."Ticket"
create table t (i int, b bigint, n numeric(7,2), r real, c char(3), v varchar(9), x text, d date, ts timestamp, tz timestamptz, ok bool, "Two words" int)
alter table t add constraint c01 check (i>0 and b>0 and "Two words" <> -1)
alter table t add constraint c02 check (n >= 0 and n < 1.5 or r > 0 or r * 2 > 0.5)
alter table t add constraint c03 check (c = 'a' and v != 'it''s' and x = 'a' and c = v and c = x and v = x)
alter table t add constraint c04 check (v in ('a', 'b') and c in ('a', 'b') and x not in ('a', 'b') and b in (1, 2) and n in (1, 2.5))
alter table t add constraint c05 check (i in (1) and i not in (2) and i in (b, 3) and i in (b, 3, 4))
alter table t add constraint c06 check (i between 1 and 5 and i not between 2 and 3 and not i between 7 and 8)
alter table t add constraint c07 check (length(v) > 0 and char_length(c) > 0 and lower(c) = upper(v) and left(x, 1) <> '')
alter table t add constraint c08 check (v like 'a%' and x not ilike 'b' and c like 'a' and x ~ 'a' and v !~* 'b' and x like 'a' escape '!' and x similar to 'a')
alter table t add constraint c09 check (not ok and ok is not false and i is not null and not i is null and i is distinct from b and i is not distinct from 3)
alter table t add constraint c10 check (d > '2020-1-1' and ts < now() and d <= current_date and tz > ts and d + 1 > d and ts + interval '1 day' > ts and tz > '2020-01-01')
alter table t add constraint c11 check (case when i > 0 then b else 0 end > 0 and x = case i when 1 then case when ok then 'a' end end)
alter table t add constraint c12 check (coalesce(i, b, 0) > -1 and nullif(v, '') is not null and greatest(i, n) > -1.5 and coalesce(v, '') <> '')
alter table t add constraint c13 check (i + b * 2 - (i - 1) > n * i / r and -i < abs(i) and i % 2 = 0 and (i + 1) * 2 > 3000000000)
alter table t add constraint c14 check (i::text <> '' and v::int > 0 and cast(n as numeric(3,1)) > 0 and x::varchar(3) = 'a'::varchar(3) and 1::bigint = b and '1'::int = i::int)
alter table t add constraint c15 check (trim(x) <> '' and substring(x from 1 for 2) = substr(v, 1, 2) and position('a' in x) > 0 and extract(year from d) > 2000 and trim(leading 'a' from v) = btrim(x))
alter table t add constraint c16 check (x || v || 'a' || i <> '' and tz at time zone 'UTC' > ts and round(n, 1) = 1e3 and num_nonnulls(i, x) = 1)
alter table t add constraint c17 check (i = any (array[1, 2]) and i <> all ('{1,2}') and (i, b) = (1, 2) and not (i = 1 or i = 2))
alter table t add constraint c18 check ((i > 0 and b > 0) and (i < 9 and b < 9))
alter table t add constraint c19 check (ok)
alter table t rename column i to "order"
select pg_get_constraintdef(oid) from pg_constraint where conname in ('c01', 'c02', 'c03', 'c04', 'c05') order by conname::text
select pg_get_constraintdef(oid) from pg_constraint where conname in ('c06', 'c07', 'c08', 'c09', 'c10') order by conname::text
select pg_get_constraintdef(oid) from pg_constraint where conname in ('c11', 'c12', 'c13', 'c14', 'c15') order by conname::text
select pg_get_constraintdef(oid) from pg_constraint where conname in ('c16', 'c17', 'c18', 'c19') order by conname::text
select pg_get_constraintdef(oid, true) from pg_constraint where conname::text between 'c01' and 'c10' order by conname::text
select pg_get_constraintdef(oid, true) from pg_constraint where conname::text between 'c11' and 'c19' order by conname::text
select pg_get_expr(conbin, conrelid), pg_get_expr(conbin, conrelid, true) from pg_constraint where conname = 'c01'
select check_clause::text from information_schema.check_constraints where constraint_name = 'c02'
set timezone = 'Asia/Tokyo'
select pg_get_constraintdef(oid) from pg_constraint where conname = 'c10'
create table d (k serial, a int default -1, a2 bigint default 1, a3 bigint default -1, a4 bigint default 3000000000, b numeric default -1.5, b2 float8 default 1.5, e char(3) default 'a', e2 varchar(3) default 'a', e3 text default 'it''s', f bool default 't', g date default '2020-1-1', g2 date default current_date, g3 date default now(), g4 timestamp(3) default current_timestamp(3), g5 timestamp default (now() at time zone 'utc'), g6 timestamptz default now() + interval '1 day', h uuid default gen_random_uuid(), i text default 'no. ' || nextval('far."Ticket"'), j text default current_user, l interval default '1 hour', m bytea default 'a', n text default md5(random()::text), p int default (random() * 10)::int, q bigint default extract(epoch from now()))
select pg_get_expr(adbin, adrelid), pg_get_expr(adbin, adrelid, true) from pg_attrdef where adrelid = 'd'::regclass order by adnum
alter sequence d_k_seq rename to counter
set search_path = far
select column_default::text from information_schema.columns where table_name = 'd' and column_name in ('k', 'i') order by ordinal_position
create table public.sums (a numeric(5,2) default 0, b numeric(5,2) default 1.5, c numeric default '3', d smallint default '1', e int default 1 + 2, f real default 0.10)
select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = 'public.sums'::regclass order by adnum
