#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/session/database.h"

namespace preci::cli {

/// A database that this process has open. One that the opening has made is provisional: unless something is stored in
/// it, or keep() is called, it is removed again on closing, so that a mistyped name leaves nothing behind.
class DatabaseFolder {
 public:
  DatabaseFolder(const std::string& path, const core::Options& options);
  DatabaseFolder(const DatabaseFolder&) = delete;
  DatabaseFolder& operator=(const DatabaseFolder&) = delete;
  /// Every session must have ended.
  ~DatabaseFolder();

  core::Database& database() { return *database_; }
  bool is_provisional() const;

  /// The notice that the database was created waits for one of these.
  void keep();
  void keep_if_stored();

 private:
  class Files;

  void open(const std::string& path, core::Options options);

  storage::Notice notice_;
  std::vector<std::string> withheld_notices_;
  bool is_opening_ = true;
  std::unique_ptr<Files> files_;
  std::optional<core::Database> database_;
  std::weak_ptr<const core::SchemaVersion> empty_schema_version_;
};

}  // namespace preci::cli
