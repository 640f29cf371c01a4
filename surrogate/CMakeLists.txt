preci_layer(surrogate HOT USES preci_storage)
