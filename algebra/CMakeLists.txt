preci_layer(algebra
  FOLDERS parser translation
  ALONE sections.cpp
  USES preci_interfaces)
preci_grammar(algebra parser Algebra)
preci_tree_stamp(sections.cpp parser/Algebra.g4 parser/syntax.h parser/*parser.cpp parser/inline_table.cpp
  ../base/values/batch.*)
