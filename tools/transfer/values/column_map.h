#pragma once

#include "api/client/call.h"
#include "tools/transfer/files/options.h"
#include "tools/transfer/values/headings.h"

namespace preci::transfer {

/// Says which column of the relation each column of a file goes to, by the headings and by --column and --type.
class ColumnMap {
 public:
  struct MappedColumn {
    std::string heading;
    std::string handle;                   ///< What an option may call it.
    std::string given_name;               ///< By --column.
    bool is_left_out = false;             ///< Likewise.
    std::optional<Type> type;             ///< Nothing if it is to be inferred.
    std::optional<std::uint32_t> number;  ///< In a relation that exists. Only a blank heading may be without.
  };

  /// `columns` is empty for a new relation.
  ColumnMap(const TransferOptions& options, std::string file, std::string relation, const api::Columns& columns);

  const std::vector<MappedColumn>& entries() const { return entries_; }
  /// Adds those of the headings that it has not seen, which are first met on this line.
  void extend(const std::vector<std::string>& headings, std::uint64_t line);
  /// Once it has all the headings: refuses an option that has named none.
  void require_options_used() const;

 private:
  /// The new entry that an option means, if any.
  std::optional<std::size_t> entry_called(const std::string& column, std::size_t first,
                                          const std::vector<std::string>& names) const;
  void apply_options(std::size_t first, const std::vector<std::string>& names);
  void match(std::size_t first, const std::vector<std::string>& names);
  void assign(MappedColumn& entry, std::size_t number);
  void require_no_rival(const MappedColumn& entry) const;
  [[noreturn]] void fail_match(const MappedColumn& entry, SqlState state, const std::string& reason) const;

  std::string file_;
  std::string relation_;
  std::vector<std::string> column_names_;
  std::vector<Type> column_types_;
  ColumnFinder finder_;
  std::vector<MappedColumn> entries_;
  std::vector<bool> is_taken_;  ///< For each column of the relation.
  std::vector<ColumnName> unused_names_;
  std::vector<ColumnType> unused_types_;
  std::uint64_t line_ = 0;
};

std::vector<std::string> names_of(const api::Columns& columns);

}  // namespace preci::transfer
