preci_layer(relational
  SOURCES call_forms.cpp control.cpp control_builder.cpp copy.cpp copy_format.cpp cursors.cpp definition.cpp executor.cpp
          expression_binder.cpp from_binder.cpp manipulation.cpp parser.cpp query_binder.cpp quoting.cpp scope.cpp script.cpp
          sql_interface.cpp tree_builder.cpp unsupported.cpp
  USES preci_interfaces)
preci_grammar(relational Sql)
