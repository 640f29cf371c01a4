preci_layer(schema
  FOLDERS dictionary binding languages
  USES preci_storage)
preci_grammar(schema languages Columns)
