preci_layer(relational ALONE packing.cpp USES preci_interfaces)
preci_grammar(relational Sql Sequel.g4)
preci_tree_stamp(packing.cpp *.g4 *syntax.h *builder.cpp parser.cpp row_lists.cpp script.h sequel_lexer.cpp
  ../query/plan.h ../schema/global_schema.h ../storage/lock_manager.h)
