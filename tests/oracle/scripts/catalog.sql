create schema far
create table far.a (k int primary key, n numeric(7,2) not null, c char(3), t timestamp(2), i interval(3), unique (c, n))
create table b (k bigint generated always as identity, a int constraint up references far.a on delete set null deferrable, v varchar(9), r real, d date)
create view w as select a, v, r + 1 as s from b
create sequence s as smallint increment 2 start 4
comment on table b is 'bee'
comment on column far.a.c is 'sea'
select table_schema::text, table_name::text, table_type::text from information_schema.tables where table_schema in ('public', 'far') order by 1, 2
select table_name::text, column_name::text, ordinal_position::int, is_nullable::text, data_type::text, character_maximum_length::int, numeric_precision::int, numeric_scale::int, datetime_precision::int, udt_name::text, is_identity::text, identity_generation::text from information_schema.columns where table_schema in ('public', 'far') order by 1, 3
select constraint_name::text, constraint_type::text, is_deferrable::text from information_schema.table_constraints where table_schema in ('public', 'far') and constraint_type <> 'CHECK' order by 1
select constraint_name::text, column_name::text, ordinal_position::int, position_in_unique_constraint::int from information_schema.key_column_usage where table_schema in ('public', 'far') order by 1, 3
select table_name::text, column_name::text from information_schema.constraint_column_usage where constraint_name = 'up'
select unique_constraint_name::text, update_rule::text, delete_rule::text from information_schema.referential_constraints
select data_type::text, start_value::text, maximum_value::text, increment::text from information_schema.sequences where sequence_name = 's'
select attname::text, format_type(atttypid, atttypmod), atttypid::regtype::text, attnotnull from pg_attribute where attrelid = 'far.a'::regclass and attnum > 0 order by attnum
select conrelid::regclass::text, conkey, confkey, pg_get_constraintdef(oid) from pg_constraint where conrelid in ('b'::regclass, 'far.a'::regclass) order by conname::text
select indexname::text, indexdef from pg_indexes where schemaname = 'far' order by 1
select sequencename::text, last_value from pg_sequences order by 1
= to_regclass('missing')::text ;; 'missing'::regclass::text ;; 'a'::regclass::text ;; 'pg_class'::regclass::text ;; 'int4[]'::regtype::text ;; 'far'::regnamespace::text ;; 0::regclass::text
= obj_description('b'::regclass) ;; col_description('far.a'::regclass, 3) ;; pg_get_serial_sequence('b', 'k') ;; pg_table_is_visible('far.a'::regclass) ;; has_table_privilege('b', 'select')
= pg_size_pretty(10239::bigint) ;; pg_size_pretty(10240::bigint) ;; pg_size_pretty(123456789012) ;; current_schemas(true)::text ;; current_setting('DateStyle') ;; current_setting('no.such', true)
create view named as select obj_description('b'::regclass) as said
alter table b rename to c
select * from named
alter table c rename to b
select set_config('search_path', 'far', false)
= 'a'::regclass::text ;; 'public.b'::regclass::text ;; current_schema()::text
