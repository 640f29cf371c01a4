preci_layer(relational
  SOURCES active_rules.cpp call_binder.cpp catalog_functions.cpp catalog_index.cpp catalog_rows.cpp catalog_types.cpp
          common_tables.cpp control.cpp control_builder.cpp copy.cpp copy_format.cpp cursor_calls.cpp cursors.cpp
          definition.cpp definition_builder.cpp definition_privileges.cpp definition_restoring.cpp
          definition_sequences.cpp definition_system_r.cpp definition_tables.cpp dump.cpp dump_authority.cpp
          dump_formulas.cpp executor.cpp explaining.cpp expression_binder.cpp formulas.cpp from_binder.cpp
          grouping.cpp information_schema.cpp lifting.cpp manipulation.cpp name_builder.cpp object_functions.cpp
          output_names.cpp
          own_changes.cpp parser.cpp pg_catalog.cpp planning.cpp prepared.cpp query_binder.cpp query_builder.cpp
          quoting.cpp resolver.cpp row_lists.cpp scope.cpp script.cpp select_binder.cpp sequel_builder.cpp
          sequel_lexer.cpp set_binder.cpp shapes.cpp sql_interface.cpp sql_spelling.cpp target.cpp tree_builder.cpp
          unsupported.cpp windows.cpp
  ALONE packing.cpp
  USES preci_interfaces)
preci_grammar(relational Sql Sequel.g4)
preci_tree_stamp(packing.cpp *.g4 *syntax.h *builder.cpp parser.cpp row_lists.cpp script.h sequel_lexer.cpp
  ../query/plan.h ../schema/global_schema.h ../storage/lock_manager.h)
