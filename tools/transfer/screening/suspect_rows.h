#pragma once

#include <optional>

#include "tools/transfer/files/line_set.h"

namespace preci::transfer {

/// The lines below a header that may be no rows of the table.
class SuspectRows {
 public:
  enum class Kind : std::uint8_t { total, note, footer, units, header, blank };

  /// A row that is to be passed over, or else loaded. No other line depends on which.
  void add_doubtful(LineRange lines, Kind kind);
  /// The header once more, above values that show it to be no row.
  void add_repeated_header(LineRange lines) { repeated_headers_.add(lines); }
  /// A row that may be the true header. `opening` goes from the first row to this one.
  void add_rival_header(LineRange lines, LineRange opening);
  /// A row that may be the header of a second table.
  void add_second_table(LineRange lines);

  const LineSet& doubtful() const { return doubtful_; }
  std::uint64_t first_doubtful() const { return first_line_; }
  const LineSet& repeated_headers() const { return repeated_headers_; }
  bool empty() const { return doubtful_.empty() && repeated_headers_.empty(); }

  /// Each refuses the file, and names the options that settle it.
  void require_one_header(const std::string& file) const;
  /// `place` says where the first doubtful row is.
  void require_no_doubt(const std::string& place) const;

 private:
  struct SuspectHeader {
    LineRange lines;
    std::optional<LineRange> opening;  ///< Nothing for a second table.
  };

  void add_header(SuspectHeader header);

  LineSet doubtful_;
  std::uint64_t first_line_ = 0;  ///< Of those.
  Kind first_kind_ = Kind::total;
  LineSet repeated_headers_;
  std::optional<SuspectHeader> first_header_;
};

}  // namespace preci::transfer
