preci_layer(codasyl
  SOURCES codasyl_interface.cpp network.cpp operands.cpp picture.cpp program.cpp program_parser.cpp run_unit.cpp
          run_unit_find.cpp run_unit_update.cpp status.cpp subschema_compiler.cpp subschema_parser.cpp
          subschema_printer.cpp verbs.cpp verbs_find.cpp work_area.cpp
  USES preci_interfaces)
preci_grammar(codasyl Codasyl)
