= '1e-46'::real ;; '1e-45'::real ;; 1e-50::float8::real ;; 1e-50::real ;; '1.00000005960464477540'::real ;; 1.00000005960464477540::real ;; 9007199791611905::real ;; '+-1'::float8 ;; '1e+-2'::numeric ;; 'of'::boolean
= 1e-30::real * 1e-30::real ;; '1e-300'::float8 / '1e300'::float8 ;; 1 / 'Infinity'::float8 ;; 'NaN'::float8 / 0 ;; abs('-0'::float8) ;; degrees('1e308'::float8) ;; radians('5e-324'::float8) ;; width_bucket(1, 0, 'Infinity'::float8, 2)
= '1e23'::float8 ;; '-5e22'::float8 ;; '1e22'::float8 ;; '9e9'::real ;; '3.355445e7'::real
= exp(-100.0) ;; sqrt(2e-70) ;; 0.5 ^ 17 ;; (-1) ^ 10000000001.0 ;; (-2) ^ 100000000000000000000.5 ;; ln(1.0000000000000000000000000000000000001) ;; div(1e37, 0.3) ;; 1e-50 * 1e-50
select variance(x), stddev(x), var_pop(x) from (values (100000000000000000001), (100000000000000000002), (100000000000000000004)) v (x)
select round(variance(x) * 1e20 * 1e20, 2) from (values (1.00000000000000000001), (1.00000000000000000003)) v (x)
select sum(x), avg(x) from (values (16777216::real), (1::real), (1::real)) v (x)
select sum(x), avg(x) from (values (1e20), (1e-20), (-1e20)) v (x)
select sum(distinct x), avg(distinct x) from (values (1e20), (1e-20), (-1e20)) v (x)
select k, sum(x) over (order by k rows between 2 preceding and 2 following) from (values (1, 1e20), (2, 1e-20), (3, -1e20)) v (k, x) order by k
select sum(x), avg(x) from (values ('-0'::float8)) v (x)
select min(x), max(x) from (values (1.0), (1.00)) v (x)
select variance(x) from (values ('1e200'::float8), ('-1e200')) v (x)
select var_pop(x), covar_pop(x, 1) from (values ('Infinity'::float8)) v (x)
= to_char(42, '99.') ;; to_char(42, 'FM99.9') ;; to_char(0, 'FM9.9') ;; to_char(-0.5, 'S9.9') ;; to_char(0.5, '.9') ;; to_char(1.5, 'FM9.909') ;; to_char(5, '90999') ;; to_char(1234, '9,99.9') ;; to_char(-5, '9PR" due"') ;; to_char(-5, '9" due"S') ;; to_char(-0.004, '0.99') ;; to_char(-0.004::float8, '0.99')
= to_char(5, 'PL9') ;; to_char(-5, 'SG99') ;; to_char(5, 'Fm9') ;; to_char(5, '"a\"b"9\"') ;; to_char(5, 'S9S') ;; to_char(5, 'PR9') ;; to_char(5, 'S9MI') ;; to_char(5, '9.9.') ;; to_char(5, '') ;; to_char(1234.5678::real, '9999.9999') ;; to_char(1e17::float8, '999999999999999999.9') ;; to_char(1, '9.9999999999999999')
= to_number('12345', '999') ;; to_number('1.239', '9.99') ;; to_number('1.5', '999') ;; to_number('12-34', '99999') ;; to_number('No 1: 25', '"No 1: "99') ;; to_number('<12>', '99PR') ;; to_number('1.5-', '9.9S') ;; to_number('$1,200', 'L9,999') ;; to_number('123', '9.9') ;; to_number('1', '')
= initcap('東京abc o''neil ßeta') ;; quote_ident('over') ;; quote_ident('none') ;; format('%I', 'xmltable') ;; overlay('a' placing 'b' from 2147483647 for 1) ;; decode('\x41', 'escape') ;; decode('Y=Q=', 'base64') ;; decode(E'41\f42', 'hex') ;; json_build_object('a', E'\n\t\b\001')
-- Results that are too small to keep all their digits.
= round(exp(-300.0), 4) ;; round(exp(-200.0), 6) ;; 1 / (1 + exp(-240.0)) > 0.5 ;; round(1e-60 * 1e-60, 2) ;; round(1e-90 / 3, 95) ;; round(power(0.5, 1000.5), 3)
= round(exp(-200::float8)::numeric, 6) ;; exp(-300::float8)::numeric(5,2) ;; round(1.5e-95::float8::numeric, 97)
