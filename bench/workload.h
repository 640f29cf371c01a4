#pragma once

#include <random>

#include "core/session/session.h"

namespace preci::bench {

/// A folder under the system's place for temporary files, removed with its contents.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }
  std::uint64_t bytes_in_areas() const;

 private:
  std::string path_;
};

/// A dictionary of one relation, ITEM: an identifier ID of the given type, and a text NOTE.
schema::Dictionary item_dictionary(std::string_view id_type, std::string_view storage = "RECORD SECTION\nCOPY ALL");

/// A new database with that dictionary.
struct ItemDatabase {
  ItemDatabase(const std::string& folder, schema::Dictionary dictionary, core::Options options = {});

  /// Inserts rows one by one, committing every so many.
  void fill(std::uint64_t rows, std::uint64_t rows_per_commit, FunctionRef<Row(std::uint64_t)> row_number);

  core::Database database;
  core::Session session;
  schema::RelationId item;
};

/// A different number for each `number`, spread evenly and in no order.
std::int64_t scrambled(std::uint64_t number);

}  // namespace preci::bench
