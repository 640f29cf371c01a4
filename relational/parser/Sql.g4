// One SQL statement. script.cpp has already split the text at semicolons and blanked out the comments.
// The lexer sees letters in upper case. Every keyword that is not listed under `name` is reserved, as in PostgreSQL.
grammar Sql;
import Sequel;

// The lexer gives these only when it is reading SEQUEL (sequel_lexer.h), so the rules that have them cost SQL nothing.
tokens { AGE, AMONG, ARROW, BLOCK_LABEL, COLON, CONTAINS, DEFINE, IMPLY, MINUS, OF_CURSOR, TUPLE_OPEN, TUPLE_CLOSE }

oneStatement : statement EOF;
// A further stretch of a long VALUES list.
moreRows : row (',' row)* EOF;

// The texts of checks and defaults, and of views.
oneExpression : expression EOF;
oneQuery : query EOF;

statement
  : planned                                                                                     # plannedStatement
  | 'EXPLAIN' ('(' option (',' option)* ')' | measures=('ANALYZE' | 'ANALYSE'))? planned # explain
  | 'PREPARE' name ('(' castType (',' castType)* ')')? 'AS' planned                             # prepare
  | 'EXECUTE' name row?                                                                         # execute
  | definition                                                                                  # definitionStatement
  | (verb='CREATE' 'DATABASE' | verb='DROP' 'DATABASE' ifExists?) name (~EOF)*                  # database
  | 'ALTER' 'DATABASE' name 'OWNER' 'TO' name                                                   # databaseOwner
  | ('CREATE' 'EXTENSION' ifNotExists? name ('WITH'? 'SCHEMA' name)? | 'COMMENT' 'ON' 'EXTENSION' name 'IS' STRING) # extension
  | 'DUMP' 'DATABASE'                                                                           # dump
  | 'RESTORE' what=('STORAGE' | 'SUBSCHEMA') STRING                                             # restoreText
  | 'COPY' (tableName nameList? | '(' query ')') (into='FROM' | 'TO') (stream=name | file=STRING)
    'WITH'? ('(' option (',' option)* ')' | oldOption*)                             # copy
  | 'DECLARE' name (insensitive='INSENSITIVE' | forwardOnly='NO' 'SCROLL' | 'SCROLL')* 'CURSOR'
    ((hold='WITH' | 'WITHOUT') 'HOLD')? 'FOR' query                                             # declareCursor
  | verb=('FETCH' | 'MOVE') movement? ('FROM' | 'IN')? name                                     # fetchCursor
  | 'CLOSE' (name | 'ALL')                                                                      # closeCursor
  | control                                                                                     # controlStatement
  | sequelDefinition                                                                            # sequelStatement
  | dataControl                                                                                 # dataControlStatement
  | cursorCall                                                                                  # cursorStatement
  ;

option : optionName (STRING | NUMBER | name | 'TRUE' | 'FALSE' | 'ON')?;
oldOption : optionName ('AS'? STRING)?;
optionName : name | 'NULL' | 'ANALYZE' | 'ANALYSE';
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
  | 'SET' 'CONSTRAINTS' ('ALL' | tableName (',' tableName)*) when=('DEFERRED' | 'IMMEDIATE')    # setConstraints
  | ('ALTER' system='SYSTEM')? 'SET' ('SESSION' | local='LOCAL')? settingName ('TO' | '=')?
    ('DEFAULT' | settingValue (',' settingValue)*)                                              # setSetting
  | ('ALTER' system='SYSTEM')? 'RESET' (settingName | 'ALL')                                    # resetSetting
  | 'SHOW' (settingName | 'ALL' | 'TRANSACTION' isolation='ISOLATION' 'LEVEL' | prepared='PREPARED' 'TRANSACTIONS') # show
  | 'LOCK' ('AREA' (area=name | defaultArea='DEFAULT') | 'TABLE'? 'ONLY'? tableName (',' tableName)*)
    ('IN' modeWords+=name+ 'MODE')? noWait='NOWAIT'?                                            # lock
  | verb=('SAVE' | 'RESTORE') 'TABLE' tableName (',' tableName)*                                # shadow
  | (vacuum='VACUUM' analyze=('ANALYZE' | 'ANALYSE')? | analyze=('ANALYZE' | 'ANALYSE'))
    (tableName (',' tableName)*)?                                                               # gather
  | 'CHECKPOINT'                                                                                # checkpoint
  | 'BEGIN_TRANS' level=NUMBER?                                                                 # beginTrans
  | verb='END_TRANS'                                                                            # endWork
  | 'SAVE' name                                                                                 # savePoint
  | 'RESTORE' name?                                                                             # restore
  | 'ENFORCE' ('INTEGRITY' | 'ASSERTION' tableName)                                             # enforce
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

// Queries and changes

planned : withClause? (queryBody | insert | update | deletion);
insert
  : 'INSERT' 'INTO' tableName ('AS' alias=name)? nameList? ('OVERRIDING' overriding='SYSTEM' 'VALUE')?
    (COLON? query | COLON tuples=primary | COLON sign=('+' | '-') NUMBER | 'DEFAULT' 'VALUES') onConflict? returning?
  ;
onConflict
  : 'ON' 'CONFLICT' (nameList | 'ON' 'CONSTRAINT' name)?
    'DO' ('NOTHING' | 'UPDATE' 'SET' assignment (',' assignment)* ('WHERE' expression)?)
  ;
update
  : 'UPDATE' 'ONLY'? tableName ('AS'? alias=name)? 'SET' assignment (',' assignment)*
    ('FROM' fromItem (',' fromItem)*)? choiceOfRows? returning?
  ;
deletion
  : 'DELETE' 'FROM' 'ONLY'? tableName ('AS'? alias=name)? ('USING' fromItem (',' fromItem)*)? choiceOfRows? returning?
  ;
choiceOfRows : 'WHERE' ('CURRENT' 'OF' cursor=name | expression);
assignment : name '=' field | nameList '=' ('(' query ')' | 'ROW'? row);
returning : 'RETURNING' selectItem (',' selectItem)*;

// Definitions

definition
  : 'CREATE' persistence? 'TABLE' ifNotExists? tableName '(' tableElement (',' tableElement)* ')'
    (parameters | 'WITHOUT' 'OIDS')?                                                            # createTable
  | 'CREATE' persistence? 'TABLE' ifNotExists? tableName nameList? 'AS' query
    ('WITH' empty='NO'? 'DATA')?                                                                # createTableAs
  | 'CREATE' (replace='OR' 'REPLACE')? persistence? 'VIEW' tableName nameList? 'AS' query           # createView
  | 'CREATE' persistence? 'SEQUENCE' ifNotExists? tableName sequenceOption*                         # createSequence
  | 'CREATE' 'SCHEMA' ifNotExists? (name | name? 'AUTHORIZATION' creator=name)                  # createSchema
  | 'CREATE' unique='UNIQUE'? 'INDEX' (ifNotExists? index=name)? 'ON' 'ONLY'? tableName ('USING' method=name)?
    '(' indexColumn (',' indexColumn)* ')' ('INCLUDE' included=nameList)? parameters?
    ('WHERE' partial=expression)?                                                               # createIndex
  | 'ALTER' (owned=('VIEW' | 'SEQUENCE' | 'INDEX' | 'SCHEMA' | 'LINK' | 'ASSERTION' | 'TRIGGER' | 'PROGRAM') tableName
    | owned='CONSTRAINT' part=name 'ON' tableName) 'OWNER' 'TO' user=name                       # changeOwner
  | 'RESTORE' 'SCHEMA' STRING ('WITH' nameList (',' nameList)*)?                                # restoreSchema
  | 'RESTORE' restored=('VIEW' | 'ASSERTION' | 'TRIGGER' | 'CHECK' | 'DEFAULT' | 'PROGRAM' | 'SECTION') tableName nameList?
    ('IN' language=name)? 'AS' wording=STRING ('DATA' data=STRING)? ('USING' boundName (',' boundName)*)? # restoreExpression
  | 'ALTER' what=('VIEW' | 'SEQUENCE' | 'INDEX') ifExists? tableName 'RENAME' 'TO' name         # renameObject
  | 'ALTER' 'TABLE' ifExists? 'ONLY'? tableName alteration (',' alteration)*                    # alterTable
  | 'ALTER' 'SEQUENCE' ifExists? tableName sequenceOption+                                      # alterSequence
  | 'DROP' entity ifExists? names+=tableName (',' names+=tableName)* ('ON' table=tableName)? dropBehaviour? # drop
  | 'TRUNCATE' 'TABLE'? 'ONLY'? tableName (',' tableName)* ((restart='RESTART' | 'CONTINUE') 'IDENTITY')?
    dropBehaviour?                                                                              # truncate
  | 'COMMENT' 'ON' (entity object=tableName ('ON' table=tableName)? | ('COLUMN' | 'FIELD') columnName | 'CONSTRAINT' name 'ON' object=tableName)
    ('IS' | COLON) (STRING | 'NULL')                                                            # comment
  ;
entity : 'TABLE' | 'INDEX' | 'VIEW' | 'SEQUENCE' | 'SCHEMA' | 'IMAGE' | 'LINK' | 'ASSERTION' | 'TRIGGER' | 'PROGRAM';
persistence : ('GLOBAL' | 'LOCAL')? ('TEMP' | 'TEMPORARY') | shadowed='PRIVATE' | unlogged='UNLOGGED';
parameters : 'WITH' '(' storageParameter (',' storageParameter)* ')';
storageParameter : tableName ('=' settingValue)?;
// What a name in a restored text stands for. A column with FOR is one that the text does not use.
boundName : STRING 'AS' tableName ('(' boundColumn (',' boundColumn)* ')')?;
boundColumn : STRING (used='AS' | 'FOR') name;
sequenceOption
  : which='AS' typeName
  | (which='INCREMENT' 'BY'? | which='START' 'WITH'? | which=('MINVALUE' | 'MAXVALUE' | 'CACHE'
)) signedNumber
  | which='RESTART' ('WITH'? signedNumber)?
  | no='NO' which=('MINVALUE' | 'MAXVALUE' | 'CYCLE')
  | which='CYCLE'
  | which='OWNED' 'BY' columnName
  | which='SEQUENCE' called=IDENTIFIER tableName
  ;
tableElement : tableConstraint | columnDefinition;
columnDefinition : name typeName columnRule*;
columnRule
  : ('CONSTRAINT' name)?
    ( notNull='NOT' 'NULL' | 'NULL' | 'DEFAULT' value | identity | check
    | (primaryKey='PRIMARY' 'KEY' | unique='UNIQUE' | reference) timing*)
  ;
tableConstraint
  : ('CONSTRAINT' name)?
    (check | (primaryKey='PRIMARY' 'KEY' nameList | 'UNIQUE' nameList | 'FOREIGN' 'KEY' nameList reference)
    ('INCLUDE' included=nameList)? parameters? timing*)
  ;
identity : 'GENERATED' (always='ALWAYS' | 'BY' 'DEFAULT') 'AS' 'IDENTITY' ('(' sequenceOption+ ')')?;
check : 'CHECK' '(' expression ')';
timing : never='NOT'? 'DEFERRABLE' | 'INITIALLY' when=('DEFERRED' | 'IMMEDIATE');
reference : 'REFERENCES' tableName nameList? ('MATCH' ('SIMPLE' | full='FULL'))? referentialAction*;
referentialAction
  : 'ON' event=('DELETE' | 'UPDATE')
    (effect='NO' 'ACTION' | effect=('RESTRICT' | 'CASCADE') | 'SET' effect=('NULL' | 'DEFAULT') nameList?)
  ;
alteration
  : 'ADD' tableConstraint                                                                       # addConstraint
  | 'ADD' 'COLUMN'? ifNotExists? columnDefinition                                               # addColumn
  | 'DROP' (constraint='CONSTRAINT' | 'COLUMN')? ifExists? name dropBehaviour?                  # dropPart
  | 'RENAME' ((constraint='CONSTRAINT' | 'COLUMN')? old=name)? 'TO' fresh=name                  # renamePart
  | 'OWNER' 'TO' name                                                                           # newOwner
  | (what='CLUSTER' 'ON' name | what='REPLICA' 'IDENTITY' ('DEFAULT' | 'FULL' | 'NOTHING' | 'USING' 'INDEX' name)
    | 'ALTER' 'COLUMN'? name 'SET' (what='STATISTICS' signedNumber | what='STORAGE' name))      # tuning
  | 'ALTER' 'COLUMN'? name
    ( ('SET' 'DATA')? 'TYPE' typeName ('USING' conversion=value)?
    | verb=('SET' | 'DROP') notNull='NOT' 'NULL'
    | 'SET' 'DEFAULT' preset=value
    | 'DROP' 'DEFAULT'
    | 'ADD' identity
    | 'DROP' plain='IDENTITY'
    | restart='RESTART' ('WITH'? signedNumber)?)                                                # alterColumn
  ;
indexColumn : primary operators=tableName? ('ASC' | descending='DESC')? ('NULLS' nulls=('FIRST' | 'LAST'))?;
ifExists : 'IF' 'EXISTS';
ifNotExists : 'IF' 'NOT' 'EXISTS';
dropBehaviour : cascade='CASCADE' | 'RESTRICT';
typeName
  : words+='INTERVAL' intervalFields
  | (space=IDENTIFIER '.')? words+=(IDENTIFIER | 'INTERVAL') words+=('PRECISION' | 'VARYING')? ('(' sizes+=NUMBER (',' sizes+=NUMBER)? ')')?
    (words+=('WITH' | 'WITHOUT') words+=IDENTIFIER words+='ZONE')?
  ;
intervalFields : timeUnit ('TO' timeUnit)?;
timeUnit : 'YEAR' | 'MONTH' | 'DAY' | 'HOUR' | 'MINUTE' | 'SECOND' ('(' NUMBER ')')?;
castType : (typeName | (IDENTIFIER '.')? QUOTED_NAME) (array='[' NUMBER? ']')*;

// Queries

query : withClause? queryBody;
withClause : 'WITH' recursive='RECURSIVE'? commonTable (',' commonTable)*;
commonTable : name nameList? 'AS' (merged='NOT'? fenced='MATERIALIZED')? '(' planned ')';
queryBody : intersection (setOperator intersection)* orderBy? (extent locking? | locking extent?)?;
orderBy : 'ORDER' 'BY' sortKey (',' sortKey)*;
extent : limit offset? | offset limit?;
locking
  : 'FOR' ((keyStays='NO' 'KEY')? exclusive='UPDATE' | 'KEY'? 'SHARE') ('OF' name (',' name)*)?
    (noWait='NOWAIT' | skipLocked='SKIP' 'LOCKED')?
  ;
setOperator : verb=('UNION' | 'EXCEPT' | MINUS) (all='ALL' | 'DISTINCT')?;
intersection : queryPrimary (intersectOperator queryPrimary)*;
intersectOperator : 'INTERSECT' (all='ALL' | 'DISTINCT')?;
queryPrimary : select | 'VALUES' row (',' row)* | 'TABLE' tableName | '(' query ')';
row : '(' field (',' field)* ')';
// A bare literal is an expression too, but this way it costs less.
field : literal | useDefault='DEFAULT' | expression;
sortKey : expression ('ASC' | descending='DESC')? ('NULLS' nulls=('FIRST' | 'LAST'))?;
limit : 'LIMIT' (value | 'ALL') | fetch='FETCH' ('FIRST' | 'NEXT') primary? ('ROW' | 'ROWS') ('ONLY' | 'WITH' ties='TIES');
offset : 'OFFSET' value ('ROW' | 'ROWS')?;

select
  : BLOCK_LABEL? 'SELECT' (distinct='DISTINCT' ('ON' expressionList)? | 'ALL')? selectItem (',' selectItem)*
    ('FROM' fromItem (',' fromItem)*)?
    ('WHERE' where=expression)?
    ('GROUP' 'BY' groupItem (',' groupItem)*)?
    ('HAVING' having=expression)?
    ('WINDOW' name 'AS' window (',' name 'AS' window)*)?
  ;
expressionList : '(' expression (',' expression)* ')';
selectItem : ((name '.')? table=name '.')? '*' | expression ('AS' label | alias=name | COLON host=name)?;
groupItem : '(' ')' | 'GROUPING' sets='SETS' '(' groupItem (',' groupItem)* ')' | expression;
fromItem : tablePrimary join*;
join
  : ('CROSS' | natural='NATURAL' joinType?) 'JOIN' tablePrimary
  | joinType? 'JOIN' fromItem ('ON' expression | 'USING' nameList ('AS' alias=name)?)
  ;
joinType : 'INNER' | ('LEFT' | 'RIGHT' | 'FULL') 'OUTER'?;
tablePrimary
  : ( 'ONLY'? table=tableName
    | lateral='LATERAL'? ('(' query ')' | function=tableName expressionList ('WITH' ordinality='ORDINALITY')?)
    | '(' fromItem ')'
    ) ('AS'? alias=name nameList?)?
  ;
window : '(' name? ('PARTITION' 'BY' expression (',' expression)*)? orderBy? frame? ')';
frame
  : unit=('ROWS' | 'RANGE' | 'GROUPS') (frameBound | 'BETWEEN' frameBound 'AND' frameBound)
    ('EXCLUDE' (excluded='CURRENT' 'ROW' | excluded=('GROUP' | 'TIES') | 'NO' 'OTHERS'))?
  ;
frameBound : 'CURRENT' 'ROW' | ('UNBOUNDED' | value) way=('PRECEDING' | 'FOLLOWING');

// Expressions, from the loosest binding to the tightest

expression : conjunction ('OR' conjunction)*;
conjunction : negation ('AND' negation)*;
negation : nots+='NOT'* (predicate isTest* | IMPLY premise=expression 'THEN' negation);
isTest
  : 'IS' negated='NOT'? (what=('NULL' | 'TRUE' | 'FALSE' | 'UNKNOWN') | what='DISTINCT' 'FROM' value)
  | 'ISNULL' | negated='NOTNULL'
  ;
predicate : value comparison?;
comparison
  : sign=('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=')
    (quantifier=('ANY' | 'SOME' | 'ALL') '(' (query | value) ')' | value)        # compare
  | negated='NOT'? 'BETWEEN' symmetric='SYMMETRIC'? value 'AND' value            # between
  | negated='NOT'? 'IN' '(' (query | field (',' field)*) ')'                     # in
  | negated='NOT'? verb=('LIKE' | 'ILIKE') quantifier=('ANY' | 'SOME' | 'ALL') '(' value ')' # likeAny
  | negated='NOT'? verb=(AMONG | CONTAINS) value                                 # inclusion
  | negated='NOT'? (verb=('LIKE' | 'ILIKE') | verb='SIMILAR' 'TO') value ('ESCAPE' value)? # like
  ;
value
  : primary ('[' subscripts+=expression ']')* ('::' castType)* ('COLLATE' collation=tableName)?
  | sign=('+' | '-') value
  | value sign='AT' time=IDENTIFIER 'ZONE' value
  | value sign='^' value
  | value sign=('*' | '/' | '%') value
  | value sign=('+' | '-') value
  | value sign=('||' | '~' | '~*' | '!~' | '!~*' | '~~' | '~~*' | '!~~' | '!~~*' | '&' | '|' | '#' | '<<' | '>>') value
  | value 'OPERATOR' '(' (space=IDENTIFIER '.')?
    sign=('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%' | '||' | '~' | '~*' | '!~' | '!~*' | '~~' | '!~~')
    ')' value
  | sign='~' value
  ;
primary
  : literal                                                                      # literalValue
  | PARAMETER                                                                    # parameter
  | 'INTERVAL' STRING intervalFields                                             # intervalLiteral
  | typeName STRING                                                              # typedLiteral
  | ('CURRENT_DATE' | 'CURRENT_USER' | 'SESSION_USER' | 'CURRENT_SCHEMA' ('(' ')')?
    | ('CURRENT_TIMESTAMP' | 'LOCALTIMESTAMP' | 'LOCALTIME') ('(' NUMBER ')')?) # clock
  | 'CAST' '(' expression 'AS' castType ')'                                      # cast
  | 'CASE' subject=expression? ('WHEN' branches+=expression 'THEN' branches+=expression)+
    ('ELSE' otherwise=expression)? 'END'                                         # choice
  | 'EXISTS' '(' query ')'                                                       # exists
  | 'POSITION' '(' value 'IN' value ')'                                          # position
  | 'OVERLAY' '(' value 'PLACING' value 'FROM' value ('FOR' value)? ')'          # overlay
  | 'ARRAY' ('[' (field (',' field)*)? ']' | '(' query ')')                      # array
  | (tableName | 'LEFT' | 'RIGHT') '('
    ( (table=name '.')? star='*'
    | (distinct='DISTINCT' | 'ALL')? side=('LEADING' | 'TRAILING' | 'BOTH')?
      (arguments+=expression (',' arguments+=expression)* order=orderBy?)?
      ('FROM' from=expression)? ('FOR' length=expression)?
    ) ')' ('WITHIN' 'GROUP' '(' within=orderBy ')')? ('FILTER' '(' 'WHERE' filter=expression ')')?
    ('OVER' (over=name | window))?                                               # call
  | AGE? columnName                                                              # column
  | name OF_CURSOR cursor=name ('ON' tableName)?                                 # cursorField
  | TUPLE_OPEN value (',' value)* TUPLE_CLOSE                                    # tuple
  | '(' query ')'                                                                # subquery
  | '(' expression (',' expression)* ')' ('.' member=name)?                      # bracketed
  ;
literal : NUMBER | STRING | 'NULL' | 'TRUE' | 'FALSE';

tableName : name ('.' label)?;
columnName : name ('.' label ('.' label)?)?;
nameList : '(' name (',' name)* ')';
name
  : IDENTIFIER | QUOTED_NAME
  | 'ABORT' | 'ABSOLUTE' | 'ACTION' | 'ADD' | 'AFTER' | 'ALTER' | 'ALWAYS' | 'AREA' | 'ASSERT' | 'ASSERTION' | 'AT'
  | 'ATOMIC' | 'BACKUP' | 'BACKWARD' | 'BEFORE' | 'BEGIN' | 'BEGIN_TRANS' | 'BIND' | 'BUT' | 'BY' | 'CACHE' | 'CASCADE'
  | 'CHAIN' | 'CHARACTERISTICS' | 'CHECKPOINT' | 'CLOSE' | 'CLUSTERING' | 'COMMENT' | 'COMMIT' | 'COMMITTED'
  | 'CONFLICT' | 'CONSTRAINTS' | 'CONTINUE' | 'COPY' | 'CURRENT' | 'CURSOR' | 'CYCLE' | 'DATA' | 'DATABASE' | 'DAY'
  | 'DEALLOCATE' | 'DECLARE' | 'DEFERRED' | 'DELETE' | 'DELETION' | 'DESCRIBE' | 'DROP' | 'EACH' | 'END_TRANS'
  | 'ENFORCE' | 'ESCAPE' | 'EXCLUDE' | 'EXECUTE' | 'EXPAND' | 'EXPLAIN' | 'FETCH_HOLD' | 'FIELD' | 'FILTER' | 'FIRST'
  | 'FOLLOWING' | 'FORWARD' | 'GENERATED' | 'GLOBAL' | 'GRANT' | 'GROUPING' | 'GROUPS' | 'HOLD' | 'HOUR' | 'IDENTITY'
  | 'IF' | 'IMAGE' | 'IMMEDIATE' | 'INCREMENT' | 'INDEX' | 'INSENSITIVE' | 'INSERT' | 'INSERTION' | 'INTEGRITY'
  | 'INTERVAL' | 'ISOLATION' | 'KEEP' | 'KEY' | 'LAST' | 'LEVEL' | 'LINK' | 'LOCAL' | 'LOCK' | 'LOCKED' | 'MATCH'
  | 'MATERIALIZED' | 'MAXVALUE' | 'MINUTE' | 'MINVALUE' | 'MODE' | 'MONTH' | 'MOVE' | 'NEXT' | 'NO' | 'NONNULL'
  | 'NOTHING' | 'NOWAIT' | 'NULLS' | 'OF' | 'OPEN' | 'OPTION' | 'ORDINALITY' | 'OTHERS' | 'OVER' | 'OVERLAY'
  | 'OVERRIDING' | 'OWNED' | 'PARTITION' | 'PASSWORD' | 'PERMANENT' | 'PLACING' | 'POSITION' | 'PRECEDING' | 'PRECISION'
  | 'PREPARE' | 'PREPARED' | 'PRIOR' | 'PRIVATE' | 'PRIVILEGES' | 'PROGRAM' | 'RANGE' | 'READ' | 'RECURSIVE'
  | 'RELATIVE' | 'RELEASE' | 'RENAME' | 'REPEATABLE' | 'REPLACE' | 'RESET' | 'RESTART' | 'RESTORE' | 'RESTRICT'
  | 'REVOKE' | 'RIGHTS' | 'ROLLBACK' | 'ROW' | 'ROWS' | 'SAVE' | 'SAVEPOINT' | 'SCHEMA' | 'SCROLL' | 'SECOND' | 'SEQUENCE'
  | 'SERIALIZABLE'
  | 'SESSION' | 'SET' | 'SETS' | 'SHARE' | 'SHARED' | 'SHOW' | 'SIMILAR' | 'SIMPLE' | 'SKIP' | 'START' | 'SUBSCHEMA'
  | 'SYSTEM' | 'TABLES' | 'TEMP' | 'TEMPORARY' | 'TIES' | 'TRANSACTION' | 'TRANSACTIONS' | 'TRIGGER' | 'TRUNCATE'
  | 'TYPE' | 'UNBOUNDED' | 'UNCOMMITTED' | 'UNKNOWN' | 'UPDATE' | 'USER' | 'VACUUM' | 'VALUE' | 'VARYING' | 'VIEW'
  | 'WITHIN' | 'WITHOUT' | 'WORK' | 'WRITE' | 'YEAR' | 'ZONE'
  | 'CLUSTER' | 'DUMP' | 'EXTENSION' | 'GRANTED' | 'INCLUDE' | 'OPERATOR' | 'OWNER' | 'REPLICA' | 'SECTION' | 'STATISTICS'
  | 'STORAGE' | 'UNLOGGED' | 'AUTHORIZATION' | 'OIDS'
  ;
// After AS or a dot, nothing else could be meant.
label
  : name
  | 'ALL' | 'ANALYSE' | 'ANALYZE' | 'AND' | 'ANY' | 'ARRAY' | 'AS' | 'ASC' | 'BETWEEN' | 'BOTH' | 'CASE' | 'CAST'
  | 'CHECK' | 'COLLATE' | 'COLUMN' | 'CONSTRAINT' | 'CREATE' | 'CROSS' | 'CURRENT_DATE' | 'CURRENT_SCHEMA'
  | 'CURRENT_TIMESTAMP' | 'CURRENT_USER' | 'DEFAULT' | 'DEFERRABLE' | 'DESC' | 'DISTINCT' | 'DO' | 'ELSE' | 'END'
  | 'EXCEPT' | 'EXISTS' | 'FALSE' | 'FETCH' | 'FOR' | 'FOREIGN' | 'FROM' | 'FULL' | 'GROUP' | 'HAVING' | 'ILIKE' | 'IN'
  | 'INITIALLY' | 'INNER' | 'INTERSECT' | 'INTO' | 'IS' | 'ISNULL' | 'JOIN' | 'LATERAL' | 'LEADING' | 'LEFT' | 'LIKE'
  | 'LIMIT' | 'LOCALTIME' | 'LOCALTIMESTAMP' | 'NATURAL' | 'NOT' | 'NOTNULL' | 'NULL' | 'OFFSET' | 'ON' | 'ONLY' | 'OR'
  | 'ORDER' | 'OUTER' | 'PRIMARY' | 'REFERENCES' | 'RETURNING' | 'RIGHT' | 'SELECT' | 'SESSION_USER' | 'SOME'
  | 'SYMMETRIC' | 'TABLE' | 'THEN' | 'TO' | 'TRAILING' | 'TRUE' | 'UNION' | 'UNIQUE' | 'USING' | 'VALUES' | 'WHEN'
  | 'WHERE' | 'WINDOW' | 'WITH'
  ;

// Reserved, though no rule uses them, so that they are refused by name and never taken for an alias.
RESERVED : 'CURRENT_TIME' | 'TABLESAMPLE';

// Of a dollar quote this matches only the opening tag. SequelLexer::emit() takes the rest.
STRING : 'N'? '\'' (~'\'' | '\'\'')* '\'' | 'E\'' (~['\\] | '\\' . | '\'\'')* '\'' | DOLLARS;
PARAMETER : '$' [0-9]+;
QUOTED_NAME : '"' (~'"' | '""')* '"';
NUMBER : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ('E' [+-]? [0-9]+)?;
// A number that runs into a word is refused, not read as a number and an alias.
MALFORMED_NUMBER : NUMBER LETTER+;
IDENTIFIER : LETTER (LETTER | [0-9$])*;
BLANK : [ \t\r\n\f\u000B\u00A0]+ -> skip;
OTHER : .;

fragment DOLLARS : '$' ([A-Z_\u0080-\uFFFF] [A-Z_0-9\u0080-\uFFFF]*)? '$';
fragment LETTER : [A-Z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF\uF900-\uFDFF];
