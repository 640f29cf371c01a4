preci_layer(schema USES preci_storage)
preci_grammar(schema Columns)
