preci_layer(schema
  SOURCES alteration.cpp binder.cpp catalog.cpp columns.cpp columns_parser.cpp declarations.cpp dictionary.cpp
          dictionary_formulas.cpp dictionary_images.cpp global_compiler.cpp global_printer.cpp global_schema.cpp
          local_view.cpp module.cpp name_space.cpp placement.cpp privileges.cpp relational_subschema.cpp
          sql_catalog.cpp storage_columns.cpp storage_compiler.cpp storage_compiler_areas.cpp
          storage_compiler_structures.cpp storage_printer.cpp
  USES preci_storage)
preci_grammar(schema Columns)
