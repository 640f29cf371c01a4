preci_layer(hashtree HOT USES preci_storage)
