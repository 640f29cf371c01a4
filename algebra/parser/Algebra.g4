// One statement of relational algebra, in the notation of the PRECI paper, of the textbooks, or both. The rules run from
// the loosest binding to the tightest. script.cpp finds where statements end.
grammar Algebra;

statement
  : ( command
    | ('CREATE' target_kind=('RELATION' | 'TABLE' | 'VIEW'))? target=name (':=' | '=' | '<-' | '\u2190') expression
    | target=name '==' original=name domain?
    | 'BAGS' bags=('ON' | 'OFF')
    | explain='EXPLAIN' dot='DOT'? expression
    | expression
    ) EOF
  ;

command
  : verb='OPEN' name ('BY' items)?
  | verb=('CLOSE' | 'GETF' | 'GETL' | 'GETN' | 'GETP' | 'DELE') name?
  | verb='HOLDS' NUMBER name?
  | verb=('GETS' | 'RELE') NUMBER
  | verb=('INSE' | 'REPL') name? '(' field (',' field)* ')'
  | verb=('CHECKPOINT' | 'COMMIT' | 'ROLLBACK')
  ;
field : (name ('=' | ':=' | '<-' | '\u2190'))? value;

expression : intersection (signs+=('+' | '\u222A' | 'UNION' | '-' | '\u2212' | '\\' | 'EXCEPT') intersection)*;
intersection : projection (signs+=('!' | '\u2229' | 'INTERSECT') projection)*;
projection : (projected ('\u00A3' | '%'))* join;
projected : attribute | domain;
join : division joinStep*;
joinStep
  : left=domain '*' right=domain division
  | (cross=('\u2A2F' | '\u00D7' | 'X') | cross='CROSS' 'JOIN' | quotient=('\u00F7' | '/')) division
  | joinSign (division | value division)
  ;
joinSign
  : kind=('\u22C8' | '\u2A1D' | '\u27D5' | '\u27D6' | '\u27D7' | '\u22C9' | '\u22CA' | '\u25B7')
  | natural='NATURAL'? (kind='INNER' | kind=('LEFT' | 'RIGHT' | 'FULL') 'OUTER'?
                       | kind=('LEFT' | 'RIGHT')? semi='SEMI' | kind='ANTI' 'SEMI'?)? 'JOIN'
  ;
division : selection divisionStep*;
divisionStep : '(' kept=attributes '|' common=attributes ')' sign='/' domain selection;
selection : unary (':' condition)*;
unary
  : ('\u03C3' | 'SIGMA') value unary                                           # sigma
  | ('\u03C0' | '\u03A0' | 'PI') items unary                                   # pi
  | ('\u03C1' | 'RHO') (name | items) unary                                    # rho
  | ('\u03B3' | 'GAMMA') (groups=items? ';')? calls=items unary                # gamma
  | ('\u03C4' | 'TAU') items unary                                             # tau
  | name                                                                       # named
  | ('\u03B4' | '\u2202' | 'DELTA') unary                                      # delta
  | INLINE                                                                     # inlineTable
  | '(' expression ')'                                                         # bracketed
  ;

// The paper's conditions, in which OR binds tighter than AND.

condition : alternatives ('AND' alternatives)*;
alternatives : test ('OR' test)*;
test : nots+='NOT'* (comparison | '(' condition ')');
// A nested projection takes all that it can, so a condition after it is its own.
comparison
  : left=tuple (relator (right=tuple | projected ('\u00A3' | '%') projection | '(' expression ')') | below='<-' NUMBER)
  ;
relator : '=' | '<>' | '!=' | '\u2260' | '<' | '<=' | '\u2264' | '>' | '>=' | '\u2265';
tuple : term | '(' term (',' term)* ')';
term : attribute | sign=('-' | '+')? NUMBER | STRING | PARAMETER | constant=('NULL' | 'TRUE' | 'FALSE');

// The textbooks' values, in which AND binds tighter than OR.

items : item (',' item)*;
item
  : name ('<-' | '\u2190') value
  | value (('->' | '\u2192') name | direction=('ASC' | 'DESC'))?
  | (relation=name '.')? all='*'
  ;
value : exclusive (('OR' | '\u2228') exclusive)*;
exclusive : conjunction (('XOR' | '\u22BB' | '\u2295') conjunction)*;
conjunction : predicate (('AND' | '\u2227') predicate)*;
predicate
  : nots+=('NOT' | '!' | '\u00AC')* sum
    ( relator sum | below='<-' sum | is='IS' negated='NOT'? 'NULL'
    | negated='NOT'? (word=('LIKE' | 'ILIKE' | 'REGEXP' | 'RLIKE') sum | word='BETWEEN' sum 'AND' sum
                     | word='IN' '(' sum (',' sum)* ')'))?
  ;
sum : product (signs+=('+' | '-' | '||') product)*;
product : factor (signs+=('*' | '/' | '%') factor)*;
factor
  : minus+='-'*
    ( attribute | NUMBER | STRING | PARAMETER | constant=('NULL' | 'TRUE' | 'FALSE') | '(' inner=value ')'
    | function=name '(' (all='*' | distinct='DISTINCT'? value (',' value)*)? ')'
    | choice='CASE' ('WHEN' value 'THEN' value)+ ('ELSE' value)? 'END')
  ;

domain : '(' attributes ')';
attributes : attribute (',' attribute)*;
attribute : (relation=name '.')? (own=name | '[' NUMBER ']');

// The words listed here are not reserved.
name
  : NAME | QUOTED_NAME
  | 'ANTI' | 'ASC' | 'BAGS' | 'BETWEEN' | 'BY' | 'CHECKPOINT' | 'CLOSE' | 'COMMIT' | 'CREATE' | 'CROSS' | 'DELE' | 'DELTA'
  | 'DESC' | 'DOT' | 'ELSE' | 'END' | 'EXPLAIN' | 'FULL' | 'GETF' | 'GETL' | 'GETN' | 'GETP' | 'GETS' | 'HOLDS' | 'ILIKE' | 'IN'
  | 'INNER' | 'INSE' | 'IS' | 'LEFT' | 'LIKE' | 'NATURAL' | 'OFF' | 'ON' | 'OPEN' | 'OUTER' | 'REGEXP' | 'RELATION' | 'RELE'
  | 'REPL' | 'RIGHT' | 'RLIKE' | 'ROLLBACK' | 'SEMI' | 'TABLE' | 'THEN' | 'VIEW' | 'WHEN' | 'X' | 'XOR'
  ;

// inline_table.cpp reads what is inside.
INLINE : '{' (STRING | '--' ~[\n}]* | '/*' .*? '*/' | ~[}'"])* '}';
STRING : '"' (~'"' | '""')* '"' | '\'' (~'\'' | '\'\'')* '\'';
QUOTED_NAME : '`' (~'`' | '``')* '`';
NUMBER : ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+) ('E' [+-]? [0-9]+)?;
PARAMETER : '$' [0-9]+;
NAME : FIRST (FIRST | [0-9$#@\u03A0\u03B3\u03B4\u03C0\u03C1\u03C3\u03C4])*;
COMMENT : ('--' ~'\n'* | '/*' .*? '*/') -> skip;
BLANK : [ \t\r\n\f\u000B\u00A0]+ -> skip;
OTHER : .;

// Any letter but the Greek ones that are operators.
fragment FIRST
  : [A-Z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u039F\u03A1-\u03B2\u03B5-\u03BF\u03C2\u03C5-\u1FFF\u3040-\uD7FF\uF900-\uFDFF]
  ;
