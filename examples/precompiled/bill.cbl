000100*RETRIEVAL                                                        BILL
000200 IDENTIFICATION DIVISION.                                         BILL
000300 PROGRAM-ID. BILL.                                                BILL
000400 REMARKS. PRINTS THE DEPOT'S BILL FOR EACH SALE.                  BILL
000500 ENVIRONMENT DIVISION.                                            BILL
000600 IDMS-CONTROL SECTION.                                            BILL
000700 PROTOCOL. MODE IS BATCH-AUTOSTATUS DEBUG                         BILL
000800           IDMS-RECORDS WITHIN WORKING-STORAGE.                   BILL
000900 DATA DIVISION.                                                   BILL
001000 SCHEMA SECTION.                                                  BILL
001100 DB COUNTER WITHIN DEPOT.                                         BILL
001200 WORKING-STORAGE SECTION.                                         BILL
001300 01  HEADING-LINE PIC X(48) VALUE 'THE PARTS DEPOT THANKS YOU FOR BILL
001400-    'YOUR ORDER'.                                                BILL
001500 COPY IDMS AMOUNTS.                                               BILL
001600 PROCEDURE DIVISION.                                              BILL
001700 MAIN-LINE.                                                       BILL
001800     COPY IDMS SUBSCHEMA-BINDS.                                   BILL
001900     READY USAGE-MODE IS RETRIEVAL.                               BILL
002000     OBTAIN FIRST SALE WITHIN ORDER-AREA                          BILL
002100         ON DB-END-OF-SET DISPLAY 'NO SALES'.                     BILL
002200     PERFORM PRINT-SALE UNTIL DB-END-OF-SET.                      BILL
002300     FINISH.                                                      BILL
002400     STOP RUN.                                                    BILL
002500 PRINT-SALE.                                                      BILL
002600     DISPLAY 'SALE ' SALE-NO ' OF ' SALE-YEAR.                    BILL
002700     MOVE ZERO TO TOTAL.                                          BILL
002800     IF SALE-CONTENTS IS NOT EMPTY                                BILL
002900         PERFORM PRINT-LINE UNTIL DB-END-OF-SET.                  BILL
003000     MOVE TOTAL TO SHOWN.                                         BILL
003100     DISPLAY 'TOTAL          ' SHOWN.                             BILL
003200     DISPLAY FUNCTION TRIM (HEADING-LINE).                        BILL
003300     OBTAIN NEXT SALE WITHIN ORDER-AREA                           BILL
003400         ON DB-END-OF-SET NEXT SENTENCE.                          BILL
003500 PRINT-LINE.                                                      BILL
003600     OBTAIN NEXT SALE-LINE WITHIN SALE-CONTENTS                   BILL
003700         ON DB-END-OF-SET EXIT PARAGRAPH.                         BILL
003800*    THE SUBPROGRAM GOES ON IN THIS RUN UNIT.                     BILL
003900     CALL 'PRICING' USING SUBSCHEMA-CTRL PART SALE-LINE AMOUNTS.  BILL
004000     DISPLAY LINE-COUNT ' ' PART-NAME ' ' SHOWN.                  BILL
004100 IDMS-ABORT.                                                      BILL
004200     EXIT.                                                        BILL
004300     COPY IDMS IDMS-STATUS.                                       BILL
