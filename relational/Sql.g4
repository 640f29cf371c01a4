// One SQL statement. script.cpp has already split the text at semicolons and blanked out the comments.
// The lexer sees letters in upper case. Every keyword that is not listed under `name` is reserved, as in PostgreSQL.
grammar Sql;

oneStatement : statement EOF;
// A further stretch of a long VALUES list.
moreRows : row (',' row)* EOF;

statement
  : explain='EXPLAIN'? query                                                                    # queryStatement
  | 'INSERT' 'INTO' table=name nameList? (query | 'DEFAULT' 'VALUES')                           # insert
  | 'UPDATE' table=name ('AS'? alias=name)? 'SET' assignment (',' assignment)* ('WHERE' expression)? # update
  | 'DELETE' 'FROM' table=name ('AS'? alias=name)? ('WHERE' expression)?                        # deleteFrom
  | 'CREATE' keeping=('TEMP' | 'TEMPORARY' | 'PRIVATE')? 'TABLE' ifNotExists? name
    '(' tableElement (',' tableElement)* ')'                                                    # createTable
  | 'ALTER' 'TABLE' ifExists? 'ONLY'? name alteration (',' alteration)*                         # alterTable
  | 'CREATE' unique='UNIQUE'? 'INDEX' (ifNotExists? index=name)? 'ON' table=name ('USING' method=name)?
    '(' indexColumn (',' indexColumn)* ')'                                                      # createIndex
  | 'DROP' what=('TABLE' | 'INDEX') ifExists? name (',' name)* dropBehaviour?                   # drop
  | verb=('CREATE' | 'DROP') 'DATABASE' (~EOF)+                                                 # database
  | 'COPY' (table=name nameList? | '(' query ')') (into='FROM' | 'TO') (stream=name | file=STRING)
    'WITH'? ('(' copyOption (',' copyOption)* ')' | oldCopyOption*)                             # copy
  | 'DECLARE' name ('INSENSITIVE' | forwardOnly='NO' 'SCROLL' | 'SCROLL')* 'CURSOR'
    ((hold='WITH' | 'WITHOUT') 'HOLD')? 'FOR' query                                             # declareCursor
  | verb=('FETCH' | 'MOVE') movement? ('FROM' | 'IN')? name                                     # fetchCursor
  | 'CLOSE' (name | 'ALL')                                                                      # closeCursor
  | control                                                                                     # controlStatement
  ;

copyOption : optionName (STRING | NUMBER | name | 'TRUE' | 'FALSE' | 'ON')?;
oldCopyOption : optionName ('AS'? STRING)?;
optionName : name | 'NULL';
movement
  : way=('NEXT' | 'PRIOR' | 'FIRST' | 'LAST')
  | way=('ABSOLUTE' | 'RELATIVE') signedNumber
  | way=('FORWARD' | 'BACKWARD') (signedNumber | all='ALL')?
  | signedNumber
  | all='ALL'
  ;
signedNumber : ('+' | '-')? NUMBER;

// Statements that steer the session, its transaction or the database, and touch no record

control
  : ('START' 'TRANSACTION' | 'BEGIN' work?) transactionModes?                                   # beginWork
  | verb=('COMMIT' | 'END' | 'ROLLBACK' | 'ABORT') work? ('AND' (chain='CHAIN' | 'NO' 'CHAIN'))? # endWork
  | 'SAVEPOINT' name ('WITH' STRING)?                                                           # savePoint
  | verb='ROLLBACK' work? 'TO' 'SAVEPOINT'? name                                                # useSavePoint
  | verb='RELEASE' 'SAVEPOINT'? name                                                            # useSavePoint
  | verb='SHOW' 'SAVEPOINT' name                                                                # useSavePoint
  | (verb='PREPARE' 'TRANSACTION' | verb=('COMMIT' | 'ROLLBACK') 'PREPARED') STRING             # twoPhase
  | 'SET' (lasting='SESSION' 'CHARACTERISTICS' 'AS')? 'TRANSACTION' transactionModes            # setTransaction
  | ('ALTER' system='SYSTEM')? 'SET' ('SESSION' | local='LOCAL')? settingName ('TO' | '=')?
    ('DEFAULT' | settingValue (',' settingValue)*)                                              # setSetting
  | ('ALTER' system='SYSTEM')? 'RESET' (settingName | 'ALL')                                    # resetSetting
  | 'SHOW' (settingName | 'ALL' | 'TRANSACTION' isolation='ISOLATION' 'LEVEL' | prepared='PREPARED' 'TRANSACTIONS') # show
  | 'LOCK' ('AREA' (area=name | defaultArea='DEFAULT') | 'TABLE'? 'ONLY'? tables+=name (',' tables+=name)*)
    ('IN' modeWords+=name+ 'MODE')? noWait='NOWAIT'?                                            # lock
  | verb=('SAVE' | 'RESTORE') 'TABLE' name (',' name)*                                          # shadow
  | 'CHECKPOINT'                                                                                # checkpoint
  | 'BACKUP' 'TO' STRING                                                                        # backup
  | 'DEALLOCATE' 'PREPARE'? (name | 'ALL')                                                      # deallocate
  ;
work : 'WORK' | 'TRANSACTION';
transactionModes : transactionMode (','? transactionMode)*;
transactionMode
  : 'ISOLATION' 'LEVEL' (level='SERIALIZABLE' | level='REPEATABLE' 'READ' | 'READ' level=('COMMITTED' | 'UNCOMMITTED'))
  | 'READ' access=('ONLY' | 'WRITE')
  | 'NOT'? 'DEFERRABLE'
  ;
settingName : IDENTIFIER zone='ZONE' | name;
settingValue : STRING | signedNumber | name | 'ON' | 'TRUE' | 'FALSE';

assignment : name '=' field;

// Definitions

tableElement : tableConstraint | columnDefinition;
columnDefinition : name typeName columnRule*;
columnRule
  : ('CONSTRAINT' name)?
    (notNull='NOT' 'NULL' | 'NULL' | 'DEFAULT' value | primaryKey='PRIMARY' 'KEY' | unique='UNIQUE' | reference)
  ;
tableConstraint
  : ('CONSTRAINT' name)?
    (primaryKey='PRIMARY' 'KEY' nameList | 'UNIQUE' nameList | 'FOREIGN' 'KEY' nameList reference)
  ;
reference : 'REFERENCES' name nameList? referentialAction*;
referentialAction
  : 'ON' event=('DELETE' | 'UPDATE')
    (effect='NO' 'ACTION' | effect=('RESTRICT' | 'CASCADE') | 'SET' effect=('NULL' | 'DEFAULT'))
  ;
alteration
  : 'ADD' tableConstraint                                                  # addConstraint
  | 'ADD' 'COLUMN'? ifNotExists? columnDefinition                          # addColumn
  | 'DROP' (constraint='CONSTRAINT' | 'COLUMN')? ifExists? name dropBehaviour? # dropPart
  | 'RENAME' ('COLUMN'? old=name)? 'TO' fresh=name                         # renamePart
  | 'ALTER' 'COLUMN'? name
    ( ('SET' 'DATA')? 'TYPE' typeName ('USING' conversion=value)?
    | verb=('SET' | 'DROP') notNull='NOT' 'NULL'
    | 'SET' 'DEFAULT' preset=value
    | 'DROP' 'DEFAULT')                                                    # alterColumn
  ;
indexColumn : name ('ASC' | descending='DESC')?;
ifExists : 'IF' 'EXISTS';
ifNotExists : 'IF' 'NOT' 'EXISTS';
dropBehaviour : cascade='CASCADE' | 'RESTRICT';
typeName
  : words+=(IDENTIFIER | 'INTERVAL') words+=('PRECISION' | 'VARYING')? ('(' sizes+=NUMBER (',' sizes+=NUMBER)? ')')?
    (words+=('WITH' | 'WITHOUT') words+=IDENTIFIER words+='ZONE')?
  ;

// Queries

query
  : intersection (setOperator intersection)* ('ORDER' 'BY' sortKey (',' sortKey)*)?
    (extent locking? | locking extent?)?
  ;
extent : limit offset? | offset limit?;
locking
  : 'FOR' ((keyStays='NO' 'KEY')? exclusive='UPDATE' | 'KEY'? 'SHARE') ('OF' name (',' name)*)?
    (noWait='NOWAIT' | skipLocked='SKIP' 'LOCKED')?
  ;
setOperator : verb=('UNION' | 'EXCEPT') (all='ALL' | 'DISTINCT')?;
intersection : queryPrimary (intersectOperator queryPrimary)*;
intersectOperator : 'INTERSECT' (all='ALL' | 'DISTINCT')?;
queryPrimary : select | 'VALUES' row (',' row)* | '(' query ')';
row : '(' field (',' field)* ')';
// A bare literal is an expression too, but this way it costs less.
field : literal | useDefault='DEFAULT' | expression;
sortKey : expression ('ASC' | descending='DESC')? ('NULLS' nulls=('FIRST' | 'LAST'))?;
limit : 'LIMIT' (value | 'ALL') | fetch='FETCH' ('FIRST' | 'NEXT') primary? ('ROW' | 'ROWS') 'ONLY';
offset : 'OFFSET' value ('ROW' | 'ROWS')?;

select
  : 'SELECT' (distinct='DISTINCT' | 'ALL')? selectItem (',' selectItem)*
    ('FROM' fromItem (',' fromItem)*)?
    ('WHERE' where=expression)?
    ('GROUP' 'BY' groups+=expression (',' groups+=expression)*)?
    ('HAVING' having=expression)?
  ;
selectItem : (table=name '.')? '*' | expression ('AS' label | alias=name)?;
fromItem : tablePrimary join*;
join
  : 'CROSS' 'JOIN' tablePrimary
  | natural='NATURAL' joinType? 'JOIN' tablePrimary
  | joinType? 'JOIN' tablePrimary ('ON' expression | 'USING' nameList)
  ;
joinType : 'INNER' | ('LEFT' | 'RIGHT' | 'FULL') 'OUTER'?;
tablePrimary : (table=name | '(' query ')') ('AS'? alias=name nameList?)? | '(' fromItem ')';

// Expressions, from the loosest binding to the tightest

expression : conjunction ('OR' conjunction)*;
conjunction : negation ('AND' negation)*;
negation : nots+='NOT'* predicate isTest*;
isTest : 'IS' negated='NOT'? (what=('NULL' | 'TRUE' | 'FALSE' | 'UNKNOWN') | what='DISTINCT' 'FROM' value);
predicate : value comparison?;
comparison
  : sign=('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=') (quantifier=('ANY' | 'SOME' | 'ALL') '(' query ')' | value) # compare
  | negated='NOT'? 'BETWEEN' value 'AND' value                                   # between
  | negated='NOT'? 'IN' '(' (query | field (',' field)*) ')'                     # in
  | negated='NOT'? (verb=('LIKE' | 'ILIKE') | verb='SIMILAR' 'TO') value ('ESCAPE' value)? # like
  ;
value
  : primary ('::' typeName)*
  | sign=('+' | '-') value
  | value sign='AT' time=IDENTIFIER 'ZONE' value
  | value sign='^' value
  | value sign=('*' | '/' | '%') value
  | value sign=('+' | '-') value
  | value sign=('||' | '~' | '~*' | '!~' | '!~*' | '&' | '|' | '#' | '<<' | '>>') value
  | sign='~' value
  ;
primary
  : literal                                                                      # literalValue
  | PARAMETER                                                                    # parameter
  | 'INTERVAL' STRING unit=('YEAR' | 'MONTH' | 'DAY' | 'HOUR' | 'MINUTE' | 'SECOND') # intervalLiteral
  | typeName STRING                                                              # typedLiteral
  | ('CURRENT_DATE' | ('CURRENT_TIMESTAMP' | 'LOCALTIMESTAMP' | 'LOCALTIME') ('(' NUMBER ')')?) # clock
  | 'CAST' '(' expression 'AS' typeName ')'                                      # cast
  | 'CASE' subject=expression? ('WHEN' branches+=expression 'THEN' branches+=expression)+
    ('ELSE' otherwise=expression)? 'END'                                         # choice
  | 'EXISTS' '(' query ')'                                                       # exists
  | 'POSITION' '(' value 'IN' value ')'                                          # position
  | 'OVERLAY' '(' value 'PLACING' value 'FROM' value ('FOR' value)? ')'          # overlay
  | (name | 'LEFT' | 'RIGHT') '('
    ( star='*'
    | (distinct='DISTINCT' | 'ALL')? side=('LEADING' | 'TRAILING' | 'BOTH')?
      (arguments+=expression (',' arguments+=expression)*)? ('FROM' from=expression)? ('FOR' length=expression)?
    ) ')'                                                                        # call
  | name ('.' label)?                                                            # column
  | '(' query ')'                                                                # subquery
  | '(' expression (',' expression)* ')'                                         # bracketed
  ;
literal : NUMBER | STRING | 'NULL' | 'TRUE' | 'FALSE';

nameList : '(' name (',' name)* ')';
name
  : IDENTIFIER | QUOTED_NAME
  | 'ABORT' | 'ABSOLUTE' | 'ACTION' | 'ADD' | 'ALTER' | 'AREA' | 'BACKUP' | 'BACKWARD' | 'BEGIN' | 'CASCADE' | 'CHAIN'
  | 'CHARACTERISTICS' | 'CHECKPOINT' | 'CLOSE' | 'COMMIT' | 'COMMITTED' | 'COPY' | 'CURSOR' | 'DATA' | 'DATABASE'
  | 'DEALLOCATE' | 'DECLARE' | 'DELETE' | 'DROP' | 'ESCAPE' | 'EXPLAIN' | 'FIRST' | 'FORWARD' | 'HOLD' | 'IF' | 'INDEX'
  | 'INSENSITIVE' | 'INSERT' | 'ISOLATION' | 'KEY' | 'LAST' | 'LEVEL' | 'LOCAL' | 'LOCK' | 'LOCKED' | 'MODE' | 'MOVE'
  | 'NEXT' | 'NO' | 'NOWAIT' | 'NULLS' | 'OF' | 'POSITION' | 'PRECISION' | 'PREPARE' | 'PREPARED' | 'PRIOR' | 'PRIVATE'
  | 'READ' | 'RELATIVE' | 'RELEASE' | 'RENAME' | 'REPEATABLE' | 'RESET' | 'RESTORE' | 'RESTRICT' | 'ROLLBACK' | 'ROW'
  | 'ROWS' | 'SAVE' | 'SAVEPOINT' | 'SCROLL' | 'SERIALIZABLE' | 'SESSION' | 'SET' | 'SHARE' | 'SHOW' | 'SKIP' | 'START'
  | 'SYSTEM' | 'TEMP' | 'TEMPORARY' | 'TRANSACTION' | 'TRANSACTIONS' | 'TYPE' | 'UNCOMMITTED' | 'UNKNOWN' | 'UPDATE'
  | 'VARYING' | 'WITHOUT' | 'WORK' | 'WRITE' | 'ZONE'
  | 'AT' | 'DAY' | 'HOUR' | 'INTERVAL' | 'MINUTE' | 'MONTH' | 'OVERLAY' | 'PLACING' | 'SECOND' | 'SIMILAR' | 'YEAR'
  ;
// After AS or a dot, nothing else could be meant.
label
  : name | 'ALL' | 'ASC' | 'BY' | 'CASE' | 'CHECK' | 'COLUMN' | 'DEFAULT' | 'DESC' | 'END' | 'EXISTS' | 'FROM' | 'FULL'
  | 'GROUP' | 'IN' | 'LEFT' | 'LIMIT' | 'OFFSET' | 'ORDER' | 'OVER' | 'PRIMARY' | 'RIGHT' | 'TABLE' | 'TO' | 'UNIQUE'
  | 'VALUES'
  ;

// Reserved, though no rule uses them, so that they are refused by name and never taken for an alias.
RESERVED : 'COLLATE' | 'LATERAL' | 'RETURNING' | 'WINDOW';

STRING : 'N'? '\'' (~'\'' | '\'\'')* '\'' | 'E\'' (~['\\] | '\\' . | '\'\'')* '\'';
PARAMETER : '$' [0-9]+;
QUOTED_NAME : '"' (~'"' | '""')* '"';
NUMBER : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ('E' [+-]? [0-9]+)?;
// A number that runs into a word is refused, not read as a number and an alias.
MALFORMED_NUMBER : NUMBER LETTER+;
IDENTIFIER : LETTER (LETTER | [0-9$])*;
BLANK : [ \t\r\n\f\u000B\u00A0]+ -> skip;
OTHER : .;

fragment LETTER : [A-Z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF\uF900-\uFDFF];
