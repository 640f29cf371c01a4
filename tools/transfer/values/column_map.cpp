#include "tools/transfer/values/column_map.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/support/text.h"
#include "base/text/names.h"

namespace preci::transfer {

std::vector<std::string> names_of(const api::Columns& columns) {
  std::vector<std::string> names;
  for (const interfaces::ResultColumn& column : columns) names.push_back(column.name);
  return names;
}

ColumnMap::ColumnMap(const TransferOptions& options, std::string file, std::string relation,
                     const api::Columns& columns)
    : file_(std::move(file)),
      relation_(std::move(relation)),
      column_names_(names_of(columns)),
      column_types_(api::types_of(columns)),
      finder_(column_names_),
      is_taken_(columns.size()),
      unused_names_(options.names),
      unused_types_(options.types) {}

void ColumnMap::extend(const std::vector<std::string>& headings, std::uint64_t line) {
  line_ = line;
  const std::size_t first = entries_.size();
  const std::span<const std::string> added = std::span(headings).subspan(first);
  const std::multiset<std::string_view> uses(added.begin(), added.end());
  for (const std::string& heading : added) {
    const bool is_typable = !heading.empty() && !heading.starts_with('-') && heading == visible(abbreviate(heading));
    const bool is_unique = std::next(uses.lower_bound(heading)) == uses.upper_bound(heading);
    entries_.push_back({heading, is_typable && is_unique ? heading : std::to_string(entries_.size() + 1)});
  }
  const std::vector<std::string> names = distinct_names(added, first + 1);
  apply_options(first, names);
  if (!column_names_.empty()) match(first, names);
}

std::optional<std::size_t> ColumnMap::entry_called(const std::string& column, std::size_t first,
                                                   const std::vector<std::string>& names) const {
  const std::string name = column_name(column);
  std::optional<std::size_t> by_name;
  std::optional<std::size_t> by_number;
  for (std::size_t i = first; i < entries_.size(); ++i) {
    if (entries_[i].heading == column || (i == 0 && entries_[i].heading == without_comment_sign(column))) return i;
    if (entries_[i].given_name == column || (!by_name && names[i - first] == name)) by_name = i;
    if (std::to_string(i + 1) == column) by_number = i;
  }
  return by_name ? by_name : by_number;
}

void ColumnMap::apply_options(std::size_t first, const std::vector<std::string>& names) {
  for (ColumnName& option : std::exchange(unused_names_, {})) {
    const std::optional<std::size_t> found = entry_called(option.column, first, names);
    if (!found) {
      unused_names_.push_back(std::move(option));
      continue;
    }
    MappedColumn& entry = entries_[*found];
    if (entry.is_left_out || !entry.given_name.empty())
      throw Error(sqlstate::invalid_parameter, "--column is given twice for \"{}\"", abbreviate(option.column));
    entry.is_left_out = option.name.empty();
    entry.given_name = std::move(option.name);
  }
  for (ColumnType& option : std::exchange(unused_types_, {})) {
    const std::optional<std::size_t> found = entry_called(option.column, first, names);
    if (!found) {
      unused_types_.push_back(std::move(option));
      continue;
    }
    MappedColumn& entry = entries_[*found];
    if (entry.type || entry.is_left_out) {
      throw Error(sqlstate::invalid_parameter, "--type is given for \"{}\", which {}", abbreviate(option.column),
                  entry.type ? "has one already" : "is left out");
    }
    entry.type = option.type;
  }
}

// The surer matches go first, so that a heading that is only like a column's name cannot take it from its owner.
void ColumnMap::match(std::size_t first, const std::vector<std::string>& names) {
  const std::span<MappedColumn> added = std::span(entries_).subspan(first);
  for (MappedColumn& entry : added) {
    if (entry.given_name.empty()) continue;
    const std::optional<std::size_t> column = finder_.find(entry.given_name);
    if (!column) {
      throw Error(sqlstate::unknown_column, "{} has no column \"{}\"", relation_, abbreviate(entry.given_name))
          .hint(suggest(entry.given_name, column_names_));
    }
    assign(entry, *column);
  }
  for (MappedColumn& entry : added) {
    const std::optional<std::size_t> column = finder_.exactly(entry.heading);
    if (!entry.number && !entry.is_left_out && column && !is_taken_[*column]) assign(entry, *column);
  }
  std::vector<const MappedColumn*> signed_entries;
  for (std::size_t i = 0; i < added.size(); ++i) {
    MappedColumn& entry = added[i];
    if (entry.number || entry.is_left_out) continue;
    const std::optional<std::size_t> namesake = finder_.find(entry.heading);
    const bool has_rival = namesake && names[i] != column_name(entry.heading);
    const std::optional<std::size_t> column = namesake && !has_rival ? namesake : finder_.find(names[i]);
    if (column) {
      assign(entry, *column);
    } else if (has_rival) {
      fail_match(entry, sqlstate::duplicate_column,
                 fmt::format("another is meant for \"{}\" too", column_names_[*namesake]));
    } else if (!entry.heading.empty()) {
      fail_match(entry, sqlstate::unknown_column, fmt::format("{} has none of that name", relation_));
    }
    if (column && drops_telling_sign(entry.heading)) signed_entries.push_back(&entry);
  }
  for (const MappedColumn* entry : signed_entries) require_no_rival(*entry);
}

void ColumnMap::assign(MappedColumn& entry, std::size_t number) {
  if (is_taken_[number])
    fail_match(entry, sqlstate::duplicate_column,
               fmt::format("another is meant for \"{}\" too", column_names_[number]));
  if (entry.type && entry.type != column_types_[number]) {
    throw Error(sqlstate::invalid_parameter, "--type cannot change {}, whose column \"{}\" is of type {}", relation_,
                column_names_[number], column_types_[number].name());
  }
  is_taken_[number] = true;
  entry.number = static_cast<std::uint32_t>(number);
  entry.type = column_types_[number];
}

/// `Item #` is the column `item`, unless there is also one like `item_no` that nothing else fills.
void ColumnMap::require_no_rival(const MappedColumn& entry) const {
  const std::string& name = column_names_[*entry.number];
  for (std::size_t other = 0; other < column_names_.size(); ++other) {
    const std::string& rival = column_names_[other];
    if (!is_taken_[other] && (rival.starts_with(name + '_') || rival.ends_with('_' + name)))
      fail_match(entry, sqlstate::ambiguous_column, fmt::format("it could be \"{}\" or \"{}\"", name, rival));
  }
}

void ColumnMap::fail_match(const MappedColumn& entry, SqlState state, const std::string& reason) const {
  const std::string advice =
      fmt::format("{} Give --column {} to say where it goes, or --column {} to leave it out.",
                  state == sqlstate::unknown_column ? suggest(column_name(entry.heading), column_names_) : "",
                  shell_word(entry.handle + "=NAME"), shell_word(entry.handle + '='));
  throw Error(state, "{}, line {}: the file has the column \"{}\", and {}", file_, line_,
              visible(abbreviate(entry.heading)), reason)
      .hint(std::string(trim(advice)));
}

void ColumnMap::require_options_used() const {
  if (unused_names_.empty() && unused_types_.empty()) return;
  const std::string& column = unused_names_.empty() ? unused_types_.front().column : unused_names_.front().column;
  std::vector<std::string> headings;
  for (const MappedColumn& entry : entries_) headings.push_back(entry.heading);
  throw Error(sqlstate::unknown_column, "{} names \"{}\", and {} has no such column",
              unused_names_.empty() ? "--type" : "--column", abbreviate(column), file_)
      .hint(suggest(column, headings));
}

}  // namespace preci::transfer
