preci_layer(algebra
  SOURCES algebra_interface.cpp binary_operations.cpp catalog.cpp concatenation.cpp data_set.cpp explaining.cpp
          inline_table.cpp moment.cpp open_result.cpp open_stored.cpp parser.cpp scalars.cpp script.cpp table.cpp
          translator.cpp tuples.cpp unary_operations.cpp value_parser.cpp workspace.cpp
  ALONE sections.cpp
  USES preci_interfaces)
preci_grammar(algebra Algebra)
preci_tree_stamp(sections.cpp Algebra.g4 syntax.h *parser.cpp inline_table.cpp ../base/batch.*)
