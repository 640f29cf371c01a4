-- Reading and writing.
= interval '1 year 2 months 3 days 04:05:06.5' ;; interval '1 day ago' ;; interval '-1 day +2 hours' ;; interval '1-2' ;; interval '3 4:05' ;; interval '0'
= interval 'P1Y2M3DT4H5M6S' ;; interval 'PT90M' ;; interval 'P2W' ;; interval '@ 5 mins' ;; interval '1.5 years' ;; interval '1.5 months' ;; interval '1.5 weeks' ;; interval '0.25 days'
= interval '100 hours' ;; interval '-00:00:01' ;; interval '1 mon -1 day' ;; interval '-1 mon 1 day -1 second' ;; interval '2 decades' ;; interval '1500 ms' ;; interval '1h30m' ;; interval '90'
= interval '' ;; interval 'soon' ;; interval '1 day 2 days' ;; interval '1:61' ;; interval '1 fortnight'
= interval '3' month ;; interval '90' day ;; interval '1' year ;; interval '1.9' hour ;; interval '1.5' second ;; interval '-2' minute ;; '1.23456 s'::interval(2)
-- Arithmetic.
= interval '1 day' + interval '2 hours' ;; interval '1 month' - '1 day' ;; -interval '1 month 2 days' ;; interval '1 month' * 1.5 ;; 3 * interval '20 min' ;; interval '3 months' / 3 ;; interval '1 month' / 7
= interval '1 day' / 0 ;; interval '2000000000 days' * 2 ;; interval '1 day' + 1 ;; interval '1 day' = interval '24 hours' ;; interval '1 mon' > interval '29 days' ;; interval '1 year' = '360 days'
= justify_hours(interval '50 hours') ;; justify_days(interval '65 days') ;; justify_interval(interval '1 mon -1 hour') ;; justify_hours(interval '1 day -1 hour') ;; justify_days(interval '1 mon -1 day')
= make_interval(1, 2, 3, 4, 5, 6, 7.5) ;; make_interval(0, 1) ;; make_interval()
= date '2024-01-31' + interval '1 month' ;; timestamp '2024-02-29 12:00' - interval '1 year' ;; interval '1 hour' + date '2024-01-01' ;; timestamp '2024-03-01' - timestamp '2023-12-31 23:00' ;; timestamp '2024-03-01' + '1 day'
= date '1998-12-01' - interval '90' day ;; date '2024-03-01' - '2024-02-01' ;; date '2024-03-01' + 30 ;; date '2024-01-01' + time '10:30'
= age(timestamp '2024-03-01', timestamp '1990-07-31 10:00') ;; age(date '2020-01-01', date '2024-05-17') ;; age(current_date) ;; age(timestamp '2001-04-10', timestamp '1957-06-13')
= extract(epoch from interval '1 year 1 month 1 day 1.5 s') ;; extract(year from interval '30 months') ;; extract(month from interval '30 months') ;; extract(hour from interval '50 hours') ;; extract(second from interval '-61.25 s') ;; date_part('day', interval '45 days')
= date_trunc('hour', interval '2 days 3:40:10') ;; date_trunc('year', interval '30 months 2 days') ;; interval '26:30'::time ;; time '10:30'::interval ;; interval '1 day'::text ;; interval '1 day'::int
-- Stored, indexed, grouped and joined.
create table span (k int primary key, i interval, j interval(0))
create index on span (i)
insert into span values (1, '1 day', '1.6 s'), (2, '24 hours', null), (3, '-5 min', '1 year'), (4, null, '0'), (5, '1 mon', '2 days'), (6, '31 days', '2 days')
select * from span order by i, k
select k, i from span where i = '1 day' order by k
select k from span where i > '1 day' order by k
select count(*) from span group by i order by i
select sum(i), avg(i), min(i), max(i), count(distinct i) from span
select sum(i), avg(i) from span where k > 10
select a.k, b.k from span a join span b on a.i = b.i and a.k < b.k
select k from span where i in ('24:00', '30 days') order by k
update span set i = i * 2 where k < 3
select * from span order by k
create table once (i interval primary key)
insert into once values ('1 day')
insert into once values ('24 hours')
-- A unit after the type of a cast is no alias.
= '3'::interval day ;; '3'::interval month ;; '1.5'::interval year ;; '-3'::interval hour ;; cast('90' as interval minute) ;; '1.25'::interval second ;; '3'::interval day + '2'::interval hour
