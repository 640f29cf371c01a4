#include "tools/transfer/screening/suspect_rows.h"

#include "base/support/error.h"

namespace preci::transfer {
namespace {

std::string_view describe_stray(SuspectRows::Kind kind) {
  switch (kind) {
    case SuspectRows::Kind::total: return "this looks like a row of totals, and not like data";
    case SuspectRows::Kind::note: return "this looks like a note, and not like data";
    case SuspectRows::Kind::footer: return "this looks like a footer, and not like data";
    case SuspectRows::Kind::units: return "this looks like a row of units, or more of the header, and not like data";
    case SuspectRows::Kind::header: return "this looks like the header again, and not like data";
    case SuspectRows::Kind::blank: return "in a file of one column, a blank line could be a gap or a NULL";
  }
  PRECI_UNREACHABLE();
}

}  // namespace

void SuspectRows::add_doubtful(LineRange lines, Kind kind) {
  doubtful_.add(lines);
  if (first_line_ != 0 && first_line_ < lines.first) return;
  first_line_ = lines.first;
  first_kind_ = kind;
}

void SuspectRows::add_rival_header(LineRange lines, LineRange opening) {
  add_header({lines, opening});
}

void SuspectRows::add_second_table(LineRange lines) {
  add_header({lines, std::nullopt});
}

void SuspectRows::add_header(SuspectHeader header) {
  if (!first_header_ || header.lines.first < first_header_->lines.first) first_header_ = header;
}

void SuspectRows::require_one_header(const std::string& file) const {
  if (!first_header_) return;
  const std::uint64_t line = first_header_->lines.first;
  if (const std::optional<LineRange>& opening = first_header_->opening) {
    throw Error(sqlstate::bad_copy_format, "{}, line {}: this looks like a header or a row of units, and not like data",
                file, line)
        .hint(fmt::format("Give --header {0} if it is the header, --skip {1} if it is no data, or --keep {1} if it is.",
                          line, opening->text()));
  }
  throw Error(sqlstate::bad_copy_format, "{}, line {}: this looks like the header of another table", file, line)
      .hint(fmt::format(
          "Give --header {0} for the table below it, --skip {0}- for the one above, or --keep {0} if it is a row.",
          line));
}

void SuspectRows::require_no_doubt(const std::string& place) const {
  constexpr std::size_t most_listed_ranges = 40;
  if (doubtful_.empty()) return;
  const std::string reason = fmt::format("{}: {}", place, describe_stray(first_kind_));
  if (doubtful_.range_count() > most_listed_ranges) {
    throw Error(sqlstate::bad_copy_format, "{}; lines in {} other places are in doubt too", reason,
                doubtful_.range_count() - 1)
        .hint("Give --rejects FILE to set them all aside, or --keep 1- to load them as rows.");
  }
  throw Error(sqlstate::bad_copy_format, "{}", reason)
      .hint(fmt::format("Give --skip {0} to pass over what is in doubt, or --keep {0} to load it.", doubtful_.text()));
}

}  // namespace preci::transfer
