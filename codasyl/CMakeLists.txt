preci_layer(codasyl
  SOURCES byte_area.cpp byte_variable.cpp card_format.cpp codasyl_interface.cpp code_page.cpp conditions.cpp
          data_entry.cpp data_layout.cpp ddl.cpp ddl_clauses.cpp ddl_parser.cpp diagram.cpp expression_parser.cpp
          headings.cpp host_area.cpp host_description.cpp host_format.cpp host_registers.cpp host_run_unit.cpp
          item_area.cpp item_format.cpp keep_list.cpp lexing.cpp network.cpp operands.cpp picture.cpp program.cpp
          program_data.cpp program_parser.cpp program_verbs.cpp record_columns.cpp record_image.cpp registers.cpp
          run_unit.cpp run_unit_currency.cpp run_unit_erase.cpp run_unit_find.cpp run_unit_update.cpp
          selection_path.cpp set_selection.cpp statement_parser.cpp status.cpp subschema_compiler.cpp
          subschema_parser.cpp subschema_printer.cpp unload_format.cpp variable.cpp verbs.cpp verbs_find.cpp
          verbs_keys.cpp verbs_search.cpp verbs_update.cpp words.cpp work_area.cpp
  ALONE host_verb.cpp
  USES preci_interfaces)
preci_grammar(codasyl Codasyl)
preci_tree_stamp(host_verb.cpp Codasyl.g4 data_entry.h modes.h syntax.h expression_parser.cpp statement_parser.cpp)
