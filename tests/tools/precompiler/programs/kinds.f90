! Free form: verbs on described records, SQL in both forms, and changes by the algebra.
module totals
  implicit none
  type line
    character(len=10) :: title
    real(8) :: price
  end type
  integer(8) :: parts
end module

program kinds
  use totals
  implicit none
  invoke counter within depot
  type(line) :: dearest
  integer :: key, loc, sold(2)
  integer(2) :: missing
  logical :: is_dear
  character(len=60) :: text

  part_no = 'W-200'; ready usage-mode is update
  fetch any part
  print '(a, f7.2)', part_name, part_price
  accept key from part currency
  part_sold(3) = 12
  if (part_price > 100) modify part
  if (part-lines is not empty) print '(a)', 'has lines'
  part_no = 'N-300'; part_name = 'NUT'; part_price = 0.15d0
  store part
  store part, err=10
  print '(a)', 'not reached'
10 print '(a)', db_status
  call count_parts()
  exec sql select part_name, part_price, part_price > 100, part_sold_03, null::int &
       into :dearest%title, :dearest%price, :is_dear, :sold(2), :loc:missing &
       from part order by part_price desc limit 1
  print '(i2, 1x, a, f7.2, l2, 2i3)', parts, dearest%title, dearest%price, is_dear, sold(2), missing
  fetch part db-key is key
  print '(a)', part_no
  text = 'delete from part where part_price < ?'
  $prepare cheap as text;
  loc = 1
  $execute cheap using $loc;
  print '(i5, 1x, a)', syr_code, sqlstate

  all_sold := part_no % part ! part_no % (part : part_price > $loc)
  open all_sold
  getf all_sold into $text
  print '(a)', trim(text)
  open sale
  inse sale (sale_no = 2, sale_year = $loc, sale_day = 9)
  repl sale (sale_day = sale_day + $loc)
  holds 1
  getn sale, end=20
20 gets 1 into $key, $loc, $sold(1)
  print '(3i3)', key, loc, sold(1)
  rollback
  finish
contains
  subroutine count_parts()
    exec sql select count(*) into :parts from part
  end subroutine
end program
