-- Dates.
= date '4-Jul-76' ;; date 'Jul-04-26' ;; date '2026-Jul-04' ;; date '4 July 26' ;; date 'Saturday, July 4, 2026' ;; date '04JUL2026' ;; date '260704' ;; date '2026.185' ;; date '2024-366' ;; date 'J2461226' ;; date '7/24/69' ;; date '7/24/70' ;; date '0026-07-04'
= date '2026-07-04 23:00-11' ;; date '2026-07-04 25:00' ;; date '2026-13-04' ;; date '0000-01-01' ;; date '2026-07' ;; date 'July 2026' ;; date '2026-07-04 July' ;; date '' ;; date 'epoch' ;; date '2026-07-04 Moon/Base' ;; date '2026-07-04 xyzzy'
-- Times of day.
= time '0930' ;; time '093015.25' ;; time 'T093015' ;; time '9:30:15 PM' ;; time '12:00 am' ;; time '13:00 pm' ;; time '30:15.5' ;; time 'allballs' ;; time '23:59:60' ;; time '23:59:60.1' ;; time '2026-07-04 24:00' ;; time '09:30:00.0000005' ;; time '09:30:00.0000015'
= time '09:30 EDT' ;; time '093015-04' ;; time '09:30 Europe/Oslo' ;; time '09:30 Etc/GMT+3' ;; time '2026-07-04 09:30 Europe/Oslo' ;; time '2026-07-04' ;; time 'today' ;; time '9'
-- Both.
= timestamptz 'Sat, 04 Jul 2026 09:30:15 +0200' ;; timestamptz 'Sat Jul 4 09:30:15 CEST 2026' ;; timestamptz 'Saturday, 04-Jul-26 09:30:15 GMT' ;; timestamptz '20260704T093015Z' ;; timestamptz '20260704 093015-03' ;; timestamptz 'July 4, 2026 at 9:30pm' ;; timestamptz 'J2461226.75'
= timestamptz '2026-07-04 09:30 +545' ;; timestamptz '2026-07-04 09:30-03:30:15' ;; timestamptz '2026-07-04 09:30+16' ;; timestamptz '2026-07-04 09:30+01:60' ;; timestamptz '2026-07-04 09:30+01 CET' ;; timestamptz '2026-07-04 09:30 10:30' ;; timestamp '2026-07-04 24:00' ;; timestamp '2026-12-31 23:59:60'
= date 'tomorrow' - date 'yesterday' ;; timestamp 'today 10:30' - current_date
-- Years before Christ.
= date '0044-03-15 BC' ;; date 'March 15, 44 BC' ;; date '0001-01-01' - 1 ;; date '4714-11-24 BC' ;; date '0001-02-29 BC' ;; make_date(-44, 3, 15) ;; make_date(0, 1, 1) ;; timestamptz '0001-01-01 00:30+01' ;; timestamp '0001-03-31' - interval '13 months' ;; age(date '0010-01-01', date '0010-06-01 BC')
select extract(year from d), extract(decade from d), extract(century from d), extract(millennium from d), extract(isoyear from d), extract(dow from d), date_trunc('century', d), date_trunc('decade', d) from (values (timestamp '0001-12-31 BC'), ('0100-01-01 BC'), ('0101-06-01 BC'), ('0005-06-01')) v (d) order by d
-- Intervals.
= interval '2 3 hours' ;; interval '2 3' ;; interval '2 3 days' ;; interval '-1-2 3 -4:05' ;; interval '1 day, 2 hours' ;; interval '7 useconds' ;; interval '0.0000015 s' ;; interval '1.75 s 3 ms' ;; interval '1:02:03 4 us' ;; interval '1:02 3 s' ;; interval '1.5:30' ;; interval '1-12'
= interval 'P0002-03-04T05:06:07.5' ;; interval 'P00020304T050607' ;; interval 'PT5' ;; interval 'P1.5W' ;; interval 'P1D2D' ;; interval 'P-1M1e1D' ;; interval 'P' ;; interval 'P1H'
= interval '2147483648 days' ;; interval '-2147483648 days' ;; interval '-2147483648 days ago' ;; interval '178956971 years' ;; interval '9223372036854775808 us'
-- Fields.
= extract(julian from timestamp '2026-07-04 18:00') ;; date_part('julian', timestamp '2026-07-04 07:00') ;; date_part('second', time '10:00:01.118') ;; date_part('epoch', interval '14 mons 3 days 0.1 s') ;; date_part('qtr', date '2026-07-04') ;; date_trunc('hour', time '10:30') ;; date_trunc('dow', timestamp '2026-07-04') ;; date '2026-07-04' - time '01:00'
