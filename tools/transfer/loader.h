#pragma once

#include <functional>

#include "tools/transfer/files/database.h"
#include "tools/transfer/files/output_file.h"
#include "tools/transfer/files/records.h"

namespace preci::transfer {

/// Stores the rows of a file, inside a transaction.
class Loader {
 public:
  /// Where the rows go, and how each is made of a record. A refusal's message goes on from the record's number.
  struct Target {
    api::Handle handle = 0;
    api::Rows shape;
    std::function<Row(const Record&)> convert;
  };

  Loader(api::Port& database, Target target, Records& records, const std::string& file,
         const std::string& rejects_file);

  /// With no file for rejects, it refuses the first bad row.
  void load();
  /// Once that is committed. `advice` is for importing the rejects.
  void report(interfaces::Output& output, const std::string& relation, const std::string& advice) const;

 private:
  struct Converted {
    Record record;  ///< Without its cells.
    Row values;
  };
  using Batch = std::vector<Converted>;

  void start();
  /// Empty at the end.
  Batch next_batch();
  void reject(const Record& record, const Error& fault);
  void append(std::span<const Converted> rows, bool begins);
  /// Stores what has been appended, or returns why a row of it cannot be.
  std::optional<Error> flush();
  void load_in_parts();
  /// A row whose owner is missing goes to `waiting`, if that is given. When that is full, the oldest have their last
  /// try.
  void store_part(std::span<const Converted> rows, Batch* waiting);

  api::Port& database_;
  Target target_;
  Records& records_;
  const std::string& file_;
  const std::string& rejects_file_;
  std::uint64_t stored_ = 0;
  std::uint64_t rejected_ = 0;
  std::vector<Error> first_faults_;
  std::optional<OutputFile> rejects_;
};

}  // namespace preci::transfer
