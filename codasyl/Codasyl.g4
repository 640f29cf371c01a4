// CODASYL programs and subschemas, in COBOL's free format.
//
// A program is parsed as a flat list: IF, ELSE, END-IF, PERFORM, END-PERFORM and the full stop are items like any
// other, and program_parser.cpp nests them. That leaves the grammar with no dangling ELSE.
grammar Codasyl;

program : item* EOF;
twoNames : name name EOF;

item
  : '.' | ('PROCEDURE' 'DIVISION' | 'WORKING-STORAGE' 'SECTION') '.'
  | 'INVOKE' subschemaName=anyName ('WITHIN' schemaName=anyName)? | dataEntry | control | procedure | verb
  | unsupported=('AT' | 'CALL' | 'EVALUATE' | 'GO' | 'INITIALIZE' | 'ON' | 'STRING' | 'UPON' | 'WITH') (~'.')*
  ;

dataEntry : level=NUMBER anyName (PICTURE | usage | 'VALUE' 'IS'? literal)* '.';
usage
  : ('USAGE' 'IS'?)? kind=('COMP' | 'COMP-3' | 'COMP-4' | 'COMP-5' | 'COMPUTATIONAL' | 'COMPUTATIONAL-3' | 'BINARY' | 'PACKED-DECIMAL' | 'DB-KEY')
  | 'USAGE' 'IS'? kind='DISPLAY'
  ;

control
  : 'IF' condition 'THEN'?                                                                          # ifStart
  | 'PERFORM' ('WITH' 'TEST' testing=('BEFORE' | 'AFTER'))?
    ('VARYING' identifier 'FROM' from=operand 'BY' by=operand)? 'UNTIL' condition         # performUntil
  | 'PERFORM' operand 'TIMES'                                                                       # performTimes
  | ('ELSE' | 'END-IF' | 'END-PERFORM' | 'CONTINUE' | 'EXIT' 'PERFORM' | 'STOP' 'RUN' | 'GOBACK')              # controlWord
  ;

procedure
  : 'MOVE' operand 'TO' identifier+                                                                 # move
  | ('ADD' | 'SUBTRACT' | 'MULTIPLY' | 'DIVIDE') operand+
    ( link=('TO' | 'FROM' | 'BY' | 'INTO') (identifier+ | last=operand giving='GIVING' identifier+)
    | giving='GIVING' identifier+)
    rounded='ROUNDED'? ('END-ADD' | 'END-SUBTRACT' | 'END-MULTIPLY' | 'END-DIVIDE')?                # calculation
  | 'COMPUTE' identifier rounded='ROUNDED'? '=' arithmetic 'END-COMPUTE'?                           # compute
  | 'DISPLAY' operand+ 'END-DISPLAY'?                                                               # display
  ;

verb
  : 'READY' name* ('USAGE-MODE' 'IS'? ('SHARED' | 'CONCURRENT' | 'PROTECTED' | 'EXCLUSIVE')? access=('RETRIEVAL' | 'UPDATE'))? # ready
  | ('FINISH' | 'COMMIT' | 'ROLLBACK')                                                              # ending
  | ('FIND' | 'FETCH' | 'OBTAIN') selector retaining?                                               # find
  | 'GET' identifier*                                                                               # get
  | 'STORE' anyName retaining?                                                                      # store
  | 'MODIFY' identifier* retaining?                                                                 # modify
  | 'ERASE' (all='ALL' name? | name (all='ALL' 'MEMBERS'?)? | all='ALL' 'MEMBERS')?                 # erase
  | ('CONNECT' record=name? 'TO' | 'DISCONNECT' record=name? 'FROM' | 'RECONNECT' record=name? 'WITHIN')
    sets+=name+ retaining?                                                                          # membership
  | 'ACCEPT' identifier 'FROM' name? 'CURRENCY'                                                     # acceptKey
  ;

selector
  : how='OWNER' 'WITHIN' scope=anyName
  | how='ANY' record=anyName usingItems?
  | how='DUPLICATE' (record=anyName | 'WITHIN' scope=anyName) usingItems?
  | how='CURRENT' plainRecord=name? ('WITHIN' scope=anyName)?
  | plainRecord=name? how='DB-KEY' 'IS'? identifier
  | how=('FIRST' | 'LAST' | 'NEXT' | 'PRIOR') (record=anyName? 'WITHIN' scope=anyName | plainRecord=name?) usingItems?
  | record=anyName how='WITHIN' scope=anyName current='CURRENT'? usingItems?
  | (number=NUMBER record=anyName? | identifier record=anyName) 'WITHIN' scope=anyName
  ;
usingItems : 'USING' identifier+;
retaining : 'RETAINING' ('CURRENCY' 'FOR')? name*;

condition : conjunction ('OR' conjunction)*;
conjunction : test ('AND' test)*;
test : nots+='NOT'* (arithmetic 'IS'? negated='NOT'? (relation arithmetic | figurative) | '(' condition ')');
relation
  : sign=('=' | '<>' | '<' | '<=' | '>' | '>=')
  | sign='EQUAL' 'TO'?
  | sign=('GREATER' | 'LESS') 'THAN'? (orEqual='OR' 'EQUAL' 'TO'?)?
  ;
arithmetic
  : operand | '(' arithmetic ')' | minus='-' arithmetic
  | arithmetic sign=('*' | '/') arithmetic | arithmetic sign=('+' | '-') arithmetic
  ;
operand : literal | identifier;
literal : NUMBER | TEXT | figurative;
figurative : 'ZERO' | 'ZEROS' | 'ZEROES' | 'SPACE' | 'SPACES' | 'NULL';
identifier : (name | 'DB-KEY') (('OF' | 'IN') anyName)?;

// Subschemas

subschema
  : 'TITLE' 'DIVISION' '.' 'SS' title=anyName ('WITHIN' within=anyName)? '.' subschemaBody
  | subschemaBody
  ;
subschemaBody
  : ('MAPPING' 'DIVISION' '.' ('ALIAS' 'SECTION' '.' alias*)?)?
    'STRUCTURE' 'DIVISION' '.'
    ('REALM' 'SECTION' '.' realmEntry* | 'SET' 'SECTION' '.' setEntry* | 'RECORD' 'SECTION' '.' recordEntry*)*
    EOF
  ;
alias : kind=('DN' | 'SN' | 'RN') original=anyName ('OF' record=anyName)? 'BECOMES' fresh=anyName '.';
realmEntry : 'RD' ('ALL' | realm=anyName ('CONTAINS' records+=anyName+)?) '.';
setEntry : 'SD' ('ALL' | anyName setClause*) '.';
setClause
  : 'SET' 'SELECTION' 'IS'? 'THRU'
    (how='DATA-BASE-KEY' | how='CURRENT' 'OF' 'SET' | keys+=anyName+ how='VALUE' 'OF' values+=anyName+?)
  | 'INSERTION' 'IS'? how=('AUTOMATIC' | 'MANUAL')
  | 'RETENTION' 'IS'? how=('OPTIONAL' | 'MANDATORY' | 'FIXED')
  ;
recordEntry : level=NUMBER anyName (PICTURE | usage)* '.';


// Names. The words listed here are not reserved.

name
  : NAME | QUOTED_NAME
  | 'ALIAS' | 'ANY' | 'AUTOMATIC' | 'BECOMES' | 'BINARY' | 'COMP' | 'CONCURRENT' | 'CONTAINS' | 'DIVISION' | 'DN' | 'DUPLICATE'
  | 'EXCLUSIVE' | 'FIRST' | 'FIXED' | 'INSERTION' | 'LAST' | 'MANDATORY' | 'MANUAL' | 'MAPPING' | 'MEMBERS' | 'NEXT'
  | 'OPTIONAL' | 'OWNER' | 'PRIOR' | 'PROTECTED' | 'RD' | 'REALM' | 'RECORD' | 'RETENTION' | 'RETRIEVAL' | 'RN' | 'RUN'
  | 'SD' | 'SECTION' | 'SELECTION' | 'SET' | 'SHARED' | 'SN' | 'SS' | 'STRUCTURE' | 'THRU' | 'TITLE' | 'UPDATE' | 'USAGE'
  | 'VALUE' | 'CURRENCY' | 'TEST' | 'BEFORE' | 'AFTER' | 'PROCEDURE'
  ;
// Where a name must come, even a verb may be one.
anyName : name | 'CALL' | 'COMMIT' | 'DISPLAY' | 'EXIT' | 'FINISH' | 'MOVE' | 'READY' | 'STOP' | 'STORE';

PICTURE : 'PIC' 'TURE'? SPACE_+ ('IS' SPACE_+)? ~[ \t\r\n.;]+ ('.' ~[ \t\r\n.;]+)*;
TEXT : '"' (~["\n] | '""')* '"' | '\'' (~['\n] | '\'\'')* '\'';
QUOTED_NAME : '`' (~'`' | '``')* '`';
NUMBER : [+-]? ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+);
NAME : [0-9]* LETTER (LETTER | [0-9] | '-'+ (LETTER | [0-9]))*;
COMMENT : ('*>' | '--') ~'\n'* -> skip;
BLANK : (SPACE_ | [,;])+ -> skip;
OTHER : .;

fragment SPACE_ : [ \t\r\n\f\u000B\u00A0];
fragment LETTER : [A-Z_$#@\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF\uF900-\uFDFF];
