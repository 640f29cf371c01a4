preci_layer(core HOT ALONE definition_rights.cpp USES preci_layout)
