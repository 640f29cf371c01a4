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
  struct Destination {
    api::Handle handle = 0;
    api::Rows shape;
    std::function<Row(const InputRecord&)> convert;
  };

  Loader(api::Port& database, Destination destination, RecordReader& records, const std::string& file,
         const std::string& rejects_file);

  /// With no file for rejects, it refuses the first bad row.
  void load();
  /// Once that is committed. `advice` is for importing the rejects.
  void report(interfaces::Output& output, const std::string& relation, const std::string& advice) const;

 private:
  struct ConvertedRow {
    InputRecord record;  ///< Without its cells.
    Row values;
  };
  using ConvertedRows = std::vector<ConvertedRow>;

  void start();
  /// Empty at the end.
  ConvertedRows next_batch();
  void reject(const InputRecord& record, const Error& fault);
  void append(std::span<const ConvertedRow> rows, bool begins);
  /// Stores what has been appended, or returns why a row of it cannot be.
  std::optional<Error> flush();
  void load_in_parts();
  /// A row whose owner is missing goes to `waiting`, if that is given. When that is full, the oldest have their last
  /// try.
  void store_part(std::span<const ConvertedRow> rows, ConvertedRows* waiting);

  api::Port& database_;
  Destination destination_;
  RecordReader& records_;
  const std::string& file_;
  const std::string& rejects_file_;
  std::uint64_t stored_ = 0;
  std::uint64_t rejected_ = 0;
  std::vector<Error> first_faults_;
  std::optional<OutputFile> rejects_;
};

}  // namespace preci::transfer
