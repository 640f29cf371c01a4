// One statement of the PRECI paper's relational algebra. The rules follow its Table 1, from the loosest binding to the
// tightest; note that there OR binds tighter than AND. script.cpp finds where statements end.
grammar Algebra;

statement : (target=name ':=' expression | target=name '==' original=name domain? | expression) EOF;

expression : intersection (signs+=('+' | '-') intersection)*;
intersection : projection (signs+='!' projection)*;
projection : (projected OF)* join;
projected : attribute | domain;
join : division joinStep*;
joinStep : left=domain sign='*' right=domain division;
division : selection divisionStep*;
divisionStep : '(' kept=attributes '|' common=attributes ')' sign='/' domain selection;
selection : primary (':' condition)*;
primary : name | '(' expression ')';

condition : alternatives ('AND' alternatives)*;
alternatives : test ('OR' test)*;
test : nots+='NOT'* (comparison | '(' condition ')');
// A nested projection takes all that it can, so a condition after it is its own.
comparison
  : left=tuple sign=('=' | '<>' | '!=' | '\u2260' | '<' | '<=' | '\u2264' | '>' | '>=' | '\u2265')
    (right=tuple | projected OF projection | '(' expression ')')
  ;
tuple : term | '(' term (',' term)* ')';
term : attribute | sign=('-' | '+')? NUMBER | STRING | constant=('NULL' | 'TRUE' | 'FALSE');

domain : '(' attributes ')';
attributes : attribute (',' attribute)*;
attribute : (relation=name '.')? own=name;
name : NAME | QUOTED_NAME;

OF : '\u00A3' | '%';
STRING : '"' (~'"' | '""')* '"' | '\'' (~'\'' | '\'\'')* '\'';
QUOTED_NAME : '`' (~'`' | '``')* '`';
NUMBER : ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+) ('E' [+-]? [0-9]+)?;
NAME : LETTER (LETTER | [0-9$#@])*;
COMMENT : '--' ~'\n'* -> skip;
BLANK : [ \t\r\n\f\u000B\u00A0]+ -> skip;
OTHER : .;

fragment LETTER : [A-Z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF\uF900-\uFDFF];
