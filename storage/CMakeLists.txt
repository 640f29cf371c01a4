preci_layer(storage HOT
  FOLDERS io sync page wal checkpoint work contract access record
  USES preci_base Threads::Threads)
