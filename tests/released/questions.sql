select * from member order by 1;
select * from boat order by 1;
select * from trip order by 1, 2;
select * from crew order by 1, 2, 3;
select * from sample order by 1;
select * from reading order by 1;
select * from lab.remark order by 1, 2;
select * from tally order by 1, 2;
select * from busy order by 1;
