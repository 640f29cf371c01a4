preci_layer(core HOT
  SOURCES advisor.cpp counters.cpp cursor.cpp cursor_searches.cpp data_loss.cpp database.cpp edition.cpp enforcer.cpp guard.cpp
          integrity.cpp journal.cpp locks.cpp log_listing.cpp log_record.cpp media_recovery.cpp member_watch.cpp
          progress.cpp rank.cpp relation_view.cpp rules.cpp scan_ahead.cpp session.cpp session_owners.cpp session_ranks.cpp
          session_reading.cpp session_records.cpp session_schema.cpp session_sequences.cpp session_transaction.cpp
          statistics.cpp storage_report.cpp temporary_index.cpp timeline.cpp tracer.cpp transaction.cpp upkeep.cpp
          usage.cpp versions.cpp watchdog.cpp
  ALONE definition_rights.cpp
  USES preci_layout)
