#pragma once

#include "storage/page/pager.h"
#include "storage/wal/log_folder.h"

namespace preci::storage {

/// Where else the log goes. The paths are absolute, and empty for nowhere.
struct LogPlaces {
  std::string copy;
  std::string archive;
  /// The database's own folder when they were chosen. A copy of the database elsewhere must not write to them.
  std::string home;

  static void stored_fields(auto& self, auto& archive) { archive(self.copy, self.archive, self.home); }
};

/// All that restart begins from, but for the pages themselves.
struct Checkpoint {
  LogPlaces log_places;
  LogBlock replay_start = 0;
  LogBlock undo_start = 0;  ///< The log is needed from here, to undo the transactions that were open.
  PageImage pages;
  std::string state;  ///< What the structures, and the layers above, wrote.
  /// The format of `state`. It is older than the file's when a checkpoint has been passed on, as by a restore.
  FormatVersion state_version = FormatVersion::first_released;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.log_places, self.replay_start, self.undo_start, self.pages, self.state);
    archive.added(self.state_version);
  }
};

}  // namespace preci::storage
