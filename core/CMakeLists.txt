preci_layer(core
  SOURCES counters.cpp cursor.cpp database.cpp edition.cpp integrity.cpp journal.cpp locks.cpp log_listing.cpp log_record.cpp
          media_recovery.cpp rank.cpp relation_view.cpp session_ranks.cpp temporary_index.cpp rules.cpp session.cpp session_owners.cpp session_reading.cpp
          session_records.cpp session_schema.cpp session_sequences.cpp
          session_transaction.cpp statistics.cpp
          timeline.cpp transaction.cpp upkeep.cpp versions.cpp watchdog.cpp
  USES preci_layout)
