// The column formats of the global schema, the storage schema and relational subschemas: lines of words.
// What the words mean depends on the first of the line, and is the compilers' business.
grammar Columns;

file : line (NEWLINE line)* EOF;
line : words+=(WORD | QUOTED_NAME | STRING)*;

COMMENT : ('--' | '*>') ~[\n]* -> skip;
BLANK : [ \t\r\f\u000B\u00A0]+ -> skip;
NEWLINE : '\n';
QUOTED_NAME : '"' (~'"' | '""')* '"';
STRING : '\'' (~'\'' | '\'\'')* '\'';
WORD : ~[ \t\r\n\f\u000B\u00A0"'\u2018\u2019\u201C\u201D]+;
OTHER : .;
