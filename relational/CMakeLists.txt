preci_layer(relational
  SOURCES definition.cpp expression_binder.cpp from_binder.cpp manipulation.cpp parser.cpp query_binder.cpp scope.cpp
          script.cpp sql_interface.cpp tree_builder.cpp unsupported.cpp
  USES preci_interfaces)
preci_grammar(relational Sql)
