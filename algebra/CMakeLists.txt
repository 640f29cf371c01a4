preci_layer(algebra ALONE sections.cpp USES preci_interfaces)
preci_grammar(algebra Algebra)
preci_tree_stamp(sections.cpp Algebra.g4 syntax.h *parser.cpp inline_table.cpp ../base/batch.*)
