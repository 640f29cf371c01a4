#pragma once

#include "tools/transfer/database.h"
#include "tools/transfer/field.h"
#include "tools/transfer/output_file.h"

namespace preci::transfer {

/// Stores the rows of a file, inside a transaction.
class Loader {
 public:
  struct Column {
    std::size_t cell = 0;
    const Field* field = nullptr;
    std::uint32_t number = 0;  ///< In the relation.
  };

  Loader(api::Port& database, api::Handle relation, std::vector<Column> columns, Records& records,
         const std::string& file, const std::string& rejects_file);

  /// With no file for rejects, it refuses the first bad row.
  void load();

  std::uint64_t stored = 0;
  std::uint64_t rejected = 0;
  std::vector<Error> first_faults;
  /// Open until the caller finishes it.
  std::optional<OutputFile> rejects;

 private:
  struct Converted {
    Record record;  ///< Without its cells.
    Row values;
  };
  using Batch = std::vector<Converted>;

  void start();
  /// Empty at the end.
  Batch next_batch();
  Row convert(const Record& record) const;
  void reject(const Record& record, const Error& fault);
  void append(std::span<const Converted> rows, bool begins);
  /// Stores what has been appended, or returns why a row of it cannot be.
  std::optional<Error> flush();
  void load_in_parts();
  /// A row whose owner is missing goes to `waiting`, if that is given.
  void store_part(std::span<const Converted> rows, Batch* waiting);

  api::Port& database_;
  api::Handle relation_;
  std::vector<Column> columns_;
  Records& records_;
  const std::string& file_;
  const std::string& rejects_file_;
};

}  // namespace preci::transfer
