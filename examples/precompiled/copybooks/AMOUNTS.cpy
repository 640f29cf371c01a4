000100 01  AMOUNTS.                                                     AMOUNTS
000200     05  TOTAL       PIC S9(7)V99 COMP-3.                         AMOUNTS
000300     05  SHOWN       PIC $$,$$9.99.                               AMOUNTS
