= '\x00ff10'::bytea ;; 'abc'::bytea ;; 'a\000\\b'::bytea ;; ''::bytea ;; '\xf'::bytea ;; '\xzz'::bytea ;; 'a\b'::bytea ;; '\x0001'::bytea || '\x02' ;; length('\x000100'::bytea) ;; substring('\x00010203'::bytea from 2 for 2) ;; position('\x01'::bytea in '\x000100'::bytea) ;; get_byte('\x00ff'::bytea, 1) ;; get_byte('\x00'::bytea, 1) ;; '\x41'::bytea::text
= encode('\x00ff41'::bytea, 'hex') ;; encode('hello'::bytea, 'base64') ;; encode(repeat('a', 100)::bytea, 'base64') ;; encode('\x00ff415c'::bytea, 'escape') ;; decode('aGVsbG8=', 'base64') ;; decode('00FF', 'hex') ;; decode('!', 'base64') ;; decode('a', 'rot13')
= convert_to('é', 'UTF8') ;; convert_from('\xc3a9', 'UTF8') ;; convert_from('\xff', 'UTF8') ;; md5('abc') ;; md5('\x00'::bytea) ;; sha256('abc') ;; to_hex(255) ;; to_hex(-1) ;; to_hex(-1::bigint)
= uuid 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11' ;; '{a0eebc999c0b4ef8bb6d6bb9bd380a11}'::uuid ;; 'a0ee'::uuid ;; gen_random_uuid() = gen_random_uuid() ;; length(gen_random_uuid()::text) ;; uuid 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11' = 1
create table blob (id uuid primary key, b bytea unique)
create table part (owner uuid references blob on delete cascade, n int)
insert into blob values ('00000000-0000-0000-0000-000000000001', '\x00'), ('ff000000-0000-0000-0000-000000000000', '\x0000'), ('01000000-0000-0000-0000-000000000000', '\x01'), ('00000000-0000-0000-0000-000000000000', ''), ('02000000-0000-0000-0000-000000000000', '\xff'), ('03000000-0000-0000-0000-000000000000', '\x0002')
insert into blob values ('04000000-0000-0000-0000-000000000000', '\x00')
insert into part select id, length(b) from blob
insert into part values ('05000000-0000-0000-0000-000000000000', 0)
select * from blob order by id
select b from blob order by b desc
select id from blob where b > '\x00' and b <= '\x01' order by b
delete from blob where id = 'ff000000-0000-0000-0000-000000000000'
select b, n from blob join part on owner = id order by id
select count(distinct gen_random_uuid()), count(distinct random()) from blob
select count(*) from blob where random() < 2
