// System R's statements, and SQL's for the same ends. Sql.g4 imports these rules, and has SEQUEL's queries and changes.
parser grammar Sequel;

sequelDefinition
  : tableName nameList? ARROW query                                                             # assign
  | 'CREATE' permanence? sharing=('SHARED' | 'PRIVATE')? 'TABLE' tableName COLON
    fieldDefinition (',' fieldDefinition)*                                                      # defineTable
  | 'EXPAND' 'TABLE' tableName 'ADD' 'FIELD' fieldDefinition                                    # expandTable
  | 'KEEP' 'TABLE' tableName                                                                    # keepTable
  | 'CREATE' (unique='UNIQUE' | clustering='CLUSTERING')* 'IMAGE' image=tableName 'ON' table=tableName
    '(' orderedField (',' orderedField)* ')'                                                    # createImage
  | 'CREATE' clustering='CLUSTERING'? 'LINK' link=tableName 'FROM' owner=tableName ownerFields=nameList
    'TO' member=tableName memberFields=nameList ('ORDER' 'BY' orderedField (',' orderedField)*)? # createLink
  | DEFINE permanence? 'VIEW' tableName nameList? 'AS' query                                    # defineView
  ;
orderedField : columnName ('ASC' | descending='DESC')?;
permanence : 'PERMANENT' | temporary=('TEMPORARY' | 'TEMP');
fieldDefinition : name '(' (varying=IDENTIFIER '(' '*' ')' | typeName) (',' nonNull='NONNULL')? ')';

dataControl
  : 'ASSERT' called=tableName? immediate='IMMEDIATE'?
    ('ON' (action (',' action)* | table=tableName variable=name?))? COLON expression            # assertion
  | 'CREATE' 'ASSERTION' tableName check timing*                                                # createAssertion
  | DEFINE 'TRIGGER' tableName 'ON' action COLON statementList                                  # defineTrigger
  | 'CREATE' 'TRIGGER' called=tableName when=('AFTER' | 'BEFORE') occasion ('OR' occasion)* 'ON' table=tableName
    ('FOR' each='EACH' 'ROW')? ('WHEN' '(' expression ')')?
    ('BEGIN' 'ATOMIC'? (planned ';')+ 'END' | statementList | planned)                          # createTrigger
  | 'GRANT' (rights 'ON')? grantTarget 'TO' userList (withOption='WITH' 'GRANT' 'OPTION')?
    ('GRANTED' 'BY' grantor=name)?                                                              # grant
  | 'REVOKE' (withOption='GRANT' 'OPTION' 'FOR')? (rights 'ON')? grantTarget 'FROM' userList dropBehaviour? # revoke
  | 'CREATE' 'USER' name password?                                                              # createUser
  | 'ALTER' 'USER' (name | 'CURRENT_USER') password                                             # alterUser
  | 'DROP' 'USER' ifExists? userList                                                            # dropUser
  ;
action : verb=('INSERTION' | 'DELETION' | 'UPDATE' | 'READ') ('OF' | 'TO') tableName variable=name? nameList?;
occasion : verb=('INSERT' | 'DELETE' | 'READ' | 'SELECT') | verb='UPDATE' ('OF' name (',' name)*)?;
statementList : '(' triggered (';' triggered)* ';'? ')';
triggered : planned | definition | sequelDefinition | dataControl | control;
rights : all='ALL' (everyRight='RIGHTS' | 'PRIVILEGES')? | (all='ALL' 'BUT')? operation (',' operation)*;
operation : (name | 'SELECT' | 'REFERENCES' | 'CREATE') nameList?;
grantTarget
  : kind=('TABLE' | 'VIEW' | 'SEQUENCE' | 'SUBSCHEMA' | 'PROGRAM' | 'SCHEMA')? tableName (',' tableName)*
  | 'ALL' 'TABLES' 'IN' 'SCHEMA' space=name
  ;
userList : name (',' name)*;
password : 'WITH'? 'PASSWORD' (STRING | 'NULL');

// The operators of System R's interface to programs
cursorCall
  : 'OPEN' name ('ON' tableName | 'FOR' query)                                                  # openCursor
  | 'FETCH_HOLD' 'FROM'? name                                                                   # fetchHold
  | 'RELEASE' ('CURSOR' name)?                                                                  # releaseHold
  | 'KEEP' 'CURSOR'? name 'AS' tableName nameList?                                              # keepCursor
  | 'DESCRIBE' name                                                                             # describeCursor
  | 'BIND' name '=' value                                                                       # bindVariable
  ;
