preci_layer(codasyl ALONE host_verb.cpp USES preci_interfaces)
preci_grammar(codasyl Codasyl)
preci_tree_stamp(host_verb.cpp Codasyl.g4 data_entry.h modes.h syntax.h expression_parser.cpp statement_parser.cpp)
