update reading set body = body || ' again' where k % 5 = 0;
delete from reading where k % 9 = 0;
insert into reading select n, n % 7, md5(n::text) from generate_series(301, 380) n;
insert into sample (label) values ('third');

-- Restart builds these anew, and the later changes name records by their new places and hidden identifiers.
alter table reading alter body type varchar(200);
update reading set site = 99 where k % 50 = 0;
alter table tally drop constraint tally_pkey;
delete from tally where n % 4 = 0;
update tally set word = 'changed' where n % 4 = 1;

begin;
delete from crew;
rollback;

begin;
update boat set title = 'Undecided' where sail = 'K101';
delete from crew where duty = 'helm';
prepare transaction 'undecided';
