000100 IDENTIFICATION DIVISION.                                         PRICING
000200 PROGRAM-ID. PRICING.                                             PRICING
000300 ENVIRONMENT DIVISION.                                            PRICING
000400 IDMS-CONTROL SECTION.                                            PRICING
000500 PROTOCOL. MODE IS BATCH IDMS-RECORDS MANUAL.                     PRICING
000600 DATA DIVISION.                                                   PRICING
000700 SCHEMA SECTION.                                                  PRICING
000800 DB COUNTER WITHIN DEPOT.                                         PRICING
000900 LINKAGE SECTION.                                                 PRICING
001000 COPY IDMS SUBSCHEMA-CTRL.                                        PRICING
001100 COPY IDMS RECORD PART.                                           PRICING
001200 COPY IDMS RECORD SALE-LINE.                                      PRICING
001300 COPY IDMS AMOUNTS.                                               PRICING
001400 PROCEDURE DIVISION USING SUBSCHEMA-CTRL PART SALE-LINE AMOUNTS.  PRICING
001500     OBTAIN OWNER WITHIN PART-LINES.                              PRICING
001600     PERFORM IDMS-STATUS.                                         PRICING
001700     COMPUTE SHOWN = LINE-COUNT * PART-PRICE.                     PRICING
001800     COMPUTE TOTAL = TOTAL + LINE-COUNT * PART-PRICE.             PRICING
001900     GOBACK.                                                      PRICING
002000     COPY IDMS IDMS-STATUS.                                       PRICING
