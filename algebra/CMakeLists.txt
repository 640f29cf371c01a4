preci_layer(algebra SOURCES algebra_interface.cpp concatenation.cpp parser.cpp script.cpp table.cpp translator.cpp
  USES preci_interfaces)
preci_grammar(algebra Algebra)
