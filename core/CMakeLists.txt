preci_layer(core
  SOURCES cursor.cpp database.cpp integrity.cpp journal.cpp log_record.cpp session.cpp session_records.cpp
          session_schema.cpp
  USES preci_layout)
