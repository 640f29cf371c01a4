preci_layer(precompiler
  SOURCES c_scopes.cpp c_tokens.cpp c_translator.cpp c_variables.cpp cobol_copying.cpp cobol_data.cpp cobol_frame.cpp
          cobol_modules.cpp cobol_phrases.cpp cobol_replacing.cpp cobol_sql.cpp cobol_verbs.cpp cobol_words.cpp
          compilers.cpp draft.cpp embedded_sql.cpp embedded_verbs.cpp excerpt.cpp fortran_lines.cpp fortran_scope.cpp
          fortran_statements.cpp fortran_support.cpp fortran_units.cpp listing.cpp precompiler.cpp statement_text.cpp
  USES preci_api preci_codasyl)

include(GNUInstallDirs)
file(RELATIVE_PATH library_from_command ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(preci_precompiler PRIVATE PRECI_LIBRARY_FROM_COMMAND="${library_from_command}")
