-- In a literal and in a function, an abbreviation comes before a zone of that name.
select z, ('2024-07-01 12:00 ' || z)::timestamptz, timestamp '2024-07-01 12:00' at time zone z, timestamptz '2024-07-01 12:00+00' at time zone z, date_trunc('day', timestamptz '2024-07-01 22:30+00', z), make_timestamptz(2024, 7, 1, 12, 0, 0, z) from (values ('CET'), ('eet'), ('Wet'), ('IST'), ('NZST'), ('acdt'), ('NPT'), ('SGT'), ('Japan'), ('AMERICA/ST_JOHNS'), ('America/Port-au-Prince'), ('Etc/GMT+5'), ('EST5EDT'), ('UTC+3'), ('gmt-3:30')) v (z) order by 2, 3, length(z), lower(z)
-- Some abbreviations have changed.
select y, (y || '-01-15 12:00 MSK')::timestamptz, (y || '-07-15 12:00')::timestamp at time zone 'msk', (y || '-07-15 12:00 VET')::timestamptz, date_trunc('day', (y || '-07-15 12:00')::timestamptz, 'MSK') from (values (1900), (2005), (2013), (2020)) v (y) order by y
= timestamptz '2024-07-01 12:00 CET DST' ;; timestamptz '2024-07-01 12:00 CEST DST' ;; timestamptz '2024-07-01 12:00 Europe/Oslo DST' ;; timestamptz '2024-07-01 12:00 DST'
-- A number counts east in a literal, in make_timestamptz and as an interval; and west in AT TIME ZONE.
= make_timestamptz(2024, 7, 1, 12, 0, 0, '+0530') ;; make_timestamptz(2024, 7, 1, 12, 0, 0, '-3:30') ;; make_timestamptz(2024, 7, 1, 12, 0, 0, '3') ;; make_timestamptz(2024, 7, 1, 12, 0, 0, '+17') ;; timestamp '2024-07-01 12:00' at time zone '+05:30' ;; timestamp '2024-07-01 12:00' at time zone 'UTC+0200'
= timestamp '2024-07-01 12:00' at time zone interval '-03:30' ;; timestamptz '2024-07-01 12:00+00' at time zone interval '2 hours' ;; timestamp '2024-07-01 12:00' at time zone interval '1 day'
-- As a setting, a name comes first.
set timezone = 'met'
show timezone
= timestamptz '2024-07-01 12:00+00' ;; timestamptz '2024-07-01 12:00 MET' ;; timestamptz '2024-03-31 02:30' ;; timestamptz '2024-10-27 02:30' ;; timestamptz '2024-01-31 02:30' + interval '2 months 1 day' ;; age(timestamptz '2024-10-27 01:10+00', timestamptz '2024-10-27 00:40+00')
set timezone = 'Europe/Dublin'
= timestamptz '1800-01-01 12:00' ;; timestamptz '2024-10-27 01:30' ;; timestamptz '3000-07-01 12:00' ;; timestamptz '0001-01-01 00:00+00'
-- POSIX rules.
set timezone = 'aaa-10bbb,M10.1.0,M4.1.0/3'
show timezone
= timestamptz '2024-01-01 00:00+00' ;; timestamptz '2024-07-01 00:00+00' ;; timestamptz '2024-10-06 02:30' ;; timestamptz '2024-04-07 02:30' ;; to_char(timestamptz '2024-01-01', 'TZ tz OF')
set timezone = '<-03>3<-01>1,J60/1:30,300/-2'
= timestamptz '2024-02-29 12:00' ;; timestamptz '2024-03-01 12:00' ;; timestamptz '2024-10-26 12:00' ;; timestamptz '2023-10-27 12:00' ;; timestamptz '2023-10-28 12:00'
set timezone = 'XST6XDT'
= timestamptz '1990-03-20 12:00' ;; timestamptz '1990-11-20 12:00'
set timezone = 'XST6XDT,M3.2.0'
set timezone = 'XST6XDT,M13.2.0,M11.1.0'
set time zone -0.5
show timezone
= to_char(timestamptz '2024-01-01', 'TZ OF TZH TZM')
