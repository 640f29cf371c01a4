#pragma once

#include "tools/transfer/values/csv_cells.h"

namespace preci::transfer {

/// Looks for signs that the quotes of a file are part of its text, though they can be read as enclosing fields. Many
/// programs write TSV with no quoting, and people type a quote for "the same again".
class QuoteChecker {
 public:
  QuoteChecker(std::string file, char separator, bool is_tsv, const InputRecord& header);

  /// Each refuses a file that is in doubt.
  void observe(const InputRecord& record);
  void finish() const;

 private:
  /// Of one column of TSV.
  struct ColumnQuoting {
    std::uint64_t needless_line = 0;  ///< The first with quotes around a text that no program would need them for.
    std::uint64_t quoted_cells = 0;
    bool has_bare_word = false;
  };

  bool could_be_several_rows(const InputRecord& record) const;
  [[noreturn]] void fail(std::uint64_t line, std::string_view reason) const;

  std::string file_;
  char separator_;
  std::size_t width_;
  std::vector<ColumnQuoting> columns_;  ///< None unless it is TSV with a bare header.
  std::uint64_t first_quoted_line_ = 0;
  bool has_bare_quote_ = false;
};

}  // namespace preci::transfer
