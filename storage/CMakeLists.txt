preci_layer(storage HOT USES preci_base Threads::Threads)
