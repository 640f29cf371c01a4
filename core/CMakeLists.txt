preci_layer(core HOT
  FOLDERS mvcc recovery locking auth rules monitoring session access admin
  USES preci_layout)
