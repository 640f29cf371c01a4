preci_layer(codasyl
  FOLDERS cobol engine parser verbs interpreter host ddl
  ALONE host/verb_packing.cpp
  USES preci_interfaces)
preci_grammar(codasyl parser Codasyl)
preci_tree_stamp(host/verb_packing.cpp cobol/data_entry.h engine/modes.h parser/Codasyl.g4 parser/syntax.h
  parser/expression_parser.cpp parser/statement_parser.cpp)
