// CODASYL programs, in COBOL's free format; and the words of subschemas and the DDL.
//
// A program is parsed as a flat list: IF, ELSE, WHEN, AT END, END-IF and the like are items like any other, and
// program_parser.cpp nests them. That leaves the grammar with no dangling ELSE.
grammar Codasyl;

words : (~'.' | '.')* EOF;

program : part ('.' part)* EOF;
part : heading | item*;
// A data entry, a paragraph's name, or part of the program's frame. Their clauses are read with a WordReader.
heading : (name | NUMBER | TEXT) ~'.'*;

item
  : 'INVOKE' subschemaName=anyName ('WITHIN' schemaName=anyName)?
  | copy='COPY' name+ NUMBER?
  | control | procedure | verb
  ;

control
  : 'IF' condition 'THEN'?                                                                          # ifStart
  | 'EVALUATE' condition ('ALSO' condition)*                                                        # evaluateStart
  | 'WHEN' choice ('ALSO' choice)*                                                                  # when
  | 'PERFORM' (loop | first=procedureName (('THRU' | 'THROUGH') last=procedureName)? loop?)         # perform
  | 'GO' 'TO'? (procedureName | procedureName+ 'DEPENDING' 'ON'? operand)                           # goTo
  | negated='NOT'? ('AT' event='END' | 'ON' (event='SIZE' 'ERROR' | event='ERROR' | name))          # phrase
  | END_VERB                                                                                        # endVerb
  | 'EXIT' (what='PERFORM' cycle='CYCLE'? | what=('PARAGRAPH' | 'PROGRAM'))?                        # exit
  | ('ELSE' | 'CONTINUE' | NEXT_SENTENCE | 'STOP' 'RUN' | 'GOBACK')                                 # controlWord
  ;
choice : condition (('THRU' | 'THROUGH') arithmetic)?;
loop
  : times=operand 'TIMES'
  | ('WITH'? 'TEST' testing=('BEFORE' | 'AFTER'))? ('VARYING' identifier 'FROM' from=operand 'BY' by=operand)?
    'UNTIL' condition
  ;
procedureName : name | NUMBER;

procedure
  : 'MOVE' operand 'TO' identifier+                                                                 # move
  | ('ADD' | 'SUBTRACT' | 'MULTIPLY' | 'DIVIDE') operand+
    ( link=('TO' | 'FROM' | 'BY' | 'INTO') (target+ | last=operand giving='GIVING' target+)
    | giving='GIVING' target+)
    ('REMAINDER' identifier)?                                                                       # calculation
  | 'COMPUTE' target+ '=' arithmetic                                                                # compute
  | 'SET' identifier+ (link='TO' | link=('UP' | 'DOWN') 'BY') operand                               # set
  | 'INITIALIZE' identifier+                                                                        # initialize
  | 'DISPLAY' operand+ ('UPON' ('CONSOLE' | 'SYSOUT'))?                                             # display
  | 'ACCEPT' identifier ('FROM' anyName name*)?                                                     # acceptValue
  ;
target : identifier rounded='ROUNDED'?;

verb
  : 'BIND' anyName ('FOR' subschemaName=anyName)? ('DBNAME' database=operand)?                      # bind
  | 'READY' name* ('USAGE-MODE' 'IS'? modes+=name+)?                                                # ready
  | ('FINISH' name* | 'COMMIT' name? all='ALL'? retaining? | 'ROLLBACK' name? continues='CONTINUE'?) # ending
  | ('FIND' | 'FETCH' | 'OBTAIN') (keep='KEEP' exclusive='EXCLUSIVE'?)? selector
    ('FOR' exclusive='UPDATE')? retaining?                                                          # find
  | 'GET' identifier*                                                                               # get
  | 'STORE' anyName ('WITHIN' realm=anyName)? retaining?                                            # store
  | 'MODIFY' identifier* (how=('ONLY' | 'INCLUDING') ('ALL' | name+) 'MEMBERSHIP')? retaining?      # modify
  | 'ERASE' (name | 'ALL')*                                                                         # erase
  | ('CONNECT' record=name? ('TO' sets)? | 'DISCONNECT' record=name? ('FROM' sets)? | 'RECONNECT' record=name? 'WITHIN' sets)
    retaining?                                                                                      # membership
  | 'RETURN' result=identifier 'FROM' anyName (how=('FIRST' | 'LAST' | 'NEXT' | 'PRIOR')? 'CURRENCY'? | 'USING' operand+?)
    ('KEY' 'INTO'? into=identifier)?                                                                # returnKey
  | 'KEEP' exclusive='EXCLUSIVE'? held? ('USING' name)?                                             # keep
  | 'FREE' (all='ALL' (current='CURRENT' | 'FROM' name+)? | held)?                                  # free
  ;
sets : name+ | 'ALL';
held : how='CURRENT' name? ('WITHIN' anyName)? | (how=('FIRST' | 'LAST') | how='OFFSET' operand) 'WITHIN' anyName;

selector
  : how='OWNER' 'WITHIN' scope=anyName
  | how=('ANY' | 'CALC' | 'DUPLICATE') (record=anyName ('WITHIN' scope=anyName)? | 'WITHIN' scope=anyName) filter?
  | how='CURRENT' plainRecord=name? ('WITHIN' scope=anyName)?
  | (how=('FIRST' | 'LAST' | 'NEXT' | 'PRIOR') | how='ALL' list=name)
    (record=anyName? 'WITHIN' scope=anyName | plainRecord=name?) filter?
  | plainRecord=name? how=('DB-KEY' | 'DBKEY') ('IS'? operand)?
  | record=anyName (how='WITHIN' scope=anyName current='CURRENT'? filter? | filter)
  | ('RELATIVE' | 'OFFSET')? operand (record=anyName? 'WITHIN' scope=anyName | plainRecord=name) filter?
  ;
filter : 'USING' operand+ | 'WHERE' condition;
retaining : 'RETAINING' ('CURRENCY' 'FOR')? (name | 'SET' | 'ALL')*;

condition : conjunction ('OR' conjunction)*;
conjunction : test ('AND' test)*;
test : nots+='NOT'* (subject=arithmetic predicate? | relation object=arithmetic | '(' condition ')');
predicate
  : 'IS'? negated='NOT'?
    ( relation arithmetic | figurative | sort=('MATCHES' | 'CONTAINS') arithmetic
    | sort=('NUMERIC' | 'ALPHABETIC' | 'POSITIVE' | 'NEGATIVE' | 'EMPTY' | 'MEMBER' | 'OWNER' | 'TENANT'))
  ;
relation
  : sign=('=' | '<>' | '<' | '<=' | '>' | '>=')
  | sign=('EQUAL' | 'EQUALS') 'TO'?
  | sign=('GREATER' | 'LESS') 'THAN'? (orEqual='OR' 'EQUAL' 'TO'?)?
  ;
arithmetic
  : operand | '(' arithmetic ')' | minus='-' arithmetic | arithmetic sign='**' arithmetic
  | arithmetic sign=('*' | '/') arithmetic | arithmetic sign=('+' | '-') arithmetic
  ;
operand : literal | identifier;
literal : NUMBER | 'ALL'? (TEXT | HEXADECIMAL | figurative);
figurative
  : 'ZERO' | 'ZEROS' | 'ZEROES' | 'SPACE' | 'SPACES' | 'NULL' | 'HIGH-VALUE' | 'HIGH-VALUES' | 'LOW-VALUE' | 'LOW-VALUES'
  | 'QUOTES'
  ;
identifier : (name | 'DB-KEY' | 'DBKEY') (('OF' | 'IN') anyName)* brackets*;
brackets : '(' items+=arithmetic+ (colon=':' length=arithmetic?)? ')';

// Names. The words listed here are not reserved.

name
  : NAME | QUOTED_NAME
  | 'AFTER' | 'ALPHABETIC' | 'ANY' | 'BEFORE' | 'CALC' | 'CONSOLE' | 'CONTAINS' | 'CURRENCY' | 'CYCLE' | 'DBNAME' | 'DOWN'
  | 'DUPLICATE' | 'EMPTY' | 'END' | 'ERROR' | 'EXCLUSIVE' | 'FIRST' | 'KEY' | 'LAST' | 'MATCHES' | 'MEMBER'
  | 'MEMBERSHIP' | 'NEGATIVE' | 'NEXT' | 'NUMERIC' | 'OFFSET' | 'OWNER' | 'PARAGRAPH' | 'POSITIVE' | 'PRIOR' | 'PROGRAM'
  | 'RELATIVE' | 'RUN' | 'SIZE' | 'SYSOUT' | 'TENANT' | 'TEST' | 'UP' | 'UPDATE'
  ;
// Where a name must come, even a verb may be one.
anyName
  : name | 'BIND' | 'COMMIT' | 'COPY' | 'DISPLAY' | 'EXIT' | 'FINISH' | 'FREE' | 'MOVE' | 'READY' | 'RETURN' | 'SET' | 'STOP'
  | 'STORE'
  ;

END_VERB
  : 'END-' ( 'ACCEPT' | 'ADD' | 'COMMIT' | 'COMPUTE' | 'CONNECT' | 'DISCONNECT' | 'DISPLAY' | 'DIVIDE' | 'ERASE' | 'EVALUATE'
           | 'FETCH' | 'FIND' | 'FINISH' | 'FREE' | 'GET' | 'IF' | 'KEEP' | 'MODIFY' | 'MULTIPLY' | 'OBTAIN' | 'PERFORM'
           | 'READY' | 'RECONNECT' | 'RETURN' | 'ROLLBACK' | 'STORE' | 'SUBTRACT')
  ;
NEXT_SENTENCE : 'NEXT' SPACE_+ 'SENTENCE';
PICTURE : 'PIC' ('T' ('U' ('R' 'E'?)?)?)? SPACE_+ ('IS' SPACE_+)? ~[ \t\r\n.;]+ ('.' ~[ \t\r\n.;]+)*;
TEXT : '"' (~["\n] | '""')* '"' | '\'' (~['\n] | '\'\'')* '\'';
HEXADECIMAL : 'X' ('"' ([0-9A-F] [0-9A-F])* '"' | '\'' ([0-9A-F] [0-9A-F])* '\'');
QUOTED_NAME : '`' (~'`' | '``')* '`';
NUMBER : [+-]? ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+);
NAME : ([0-9] '-'?)* LETTER (LETTER | [0-9] | '-'+ (LETTER | [0-9]))*;
COMMENT : ('*>' | '*+' | '--') ~'\n'* -> skip;
COMMA : ',' -> channel(HIDDEN);
BLANK : (SPACE_ | ';')+ -> skip;
OTHER : .;

fragment SPACE_ : [ \t\r\n\f\u000B\u00A0];
fragment LETTER : [A-Z_$#@\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF\uF900-\uFDFF];
