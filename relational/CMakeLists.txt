preci_layer(relational
  FOLDERS syntax parser names binder pg_catalog changes ddl dump execution
  ALONE syntax/packing.cpp
  USES preci_interfaces)
preci_grammar(relational parser Sql Sequel.g4)
preci_tree_stamp(syntax/packing.cpp syntax/*syntax.h syntax/script.h parser/*
  ../query/plan/plan.h ../schema/dictionary/global_schema.h ../storage/sync/lock_manager.h)
