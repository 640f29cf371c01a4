select $a$$a$, $a$$$a$, $$a$$, $_$ $ $_$
select $a$ $A$ $a$, $ab$ $a$ $b$ $ab$, $a$'$b$'$a$
select $é$ü$e$$é$ as text
select $x$;$y$;$x$ || $y$--$x$/*$y$
select 1 as a$b$, $b$2$b$
select $a$ never closed $b$
