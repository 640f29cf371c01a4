#include "tools/precompiler/cobol/cobol_data.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/values/binary.h"

namespace preci::precompiler {
namespace {

using codasyl::DataEntry;
using codasyl::Usage;
using DataItem = CobolData::DataItem;
using HostKind = HostFormat::Kind;

constexpr std::uint32_t most_elements = 2000;

constexpr std::uint32_t constant_level = 78;

/// Whether the database can read and write a variable of this usage.
bool may_be_variable(Usage usage) {
  return usage <= Usage::database_key || codasyl::fixed_binary_bytes(usage);
}

HostFormat format_of(const DataItem& item, codasyl::Notation notation = {}) {
  DataEntry entry = item.entry;
  if (entry.level == DataEntry::renames_level)
    throw Error(sqlstate::not_supported, "RENAMES is not supported in a statement");
  if (entry.usage && !may_be_variable(*entry.usage))
    throw Error(sqlstate::not_supported, "{} is not supported in a statement", codasyl::usage_word(*entry.usage));
  entry.name = {ascii_lower(item.name())};
  if (entry.picture) entry.picture = Name{notation.exchanged(item.picture())};
  if (item.is_stored) entry.is_justified = false;  // The column of a record's item has its leading blanks too.
  return codasyl::host_format(entry).in(notation);
}

/// A length and a text, both at level 49.
bool is_varying(const DataItem& item) {
  return item.parts.size() == 2 && item.parts[0]->entry.level == 49 && item.parts[1]->entry.level == 49;
}

HostFormat varying_format(const DataItem& item) {
  HostFormat format = format_of(*item.parts[0]);
  if (format.kind != HostKind::binary || format.usual_bytes != 2 || !format_of(*item.parts[1]).is_text())
    throw Error(sqlstate::type_mismatch, "two items of level 49 must be a length of PIC S9(4) COMP, and a text");
  format.kind = HostKind::varying;
  return format;
}

/// How many elements a table stands for when it has no subscript. Of OCCURS 2 TO 5, only two are sure to exist.
std::uint32_t occurrences(const DataItem& item) {
  return item.entry.least_occurs > 0 ? item.entry.least_occurs : item.entry.occurs;
}

std::string qualified(const DataItem& item) {
  std::string text = item.name();
  for (const DataItem* group = item.parent; group != nullptr; group = group->parent)
    text += group->name().empty() ? "" : " OF " + group->name();
  return text;
}

bool is_within(const DataItem& item, std::span<const std::string> qualifiers) {
  for (const DataItem* group = item.parent; group != nullptr && !qualifiers.empty(); group = group->parent) {
    if (group->name() == qualifiers.front()) qualifiers = qualifiers.subspan(1);
  }
  return qualifiers.empty();
}

/// `brackets` are those that follow its name.
HostFormat whole_format(const DataItem& item, std::string_view brackets, codasyl::Notation notation) {
  if (brackets.find(':') != brackets.npos) return {HostKind::padded};
  if (is_varying(item)) return varying_format(item);
  return item.parts.empty() ? format_of(item, notation) : HostFormat{HostKind::group};
}

}  // namespace

const DataItem& CobolData::read_entry(CobolScanner& words, bool is_stored) {
  const std::size_t first = words.position();
  words.take();
  while (!words.at_stop() && !words.at_embedded() && !words.is("COPY")) words.take();
  DataItem item{.entry = DataEntry::read_leniently(words.words_since(first)), .is_stored = is_stored};
  const std::uint32_t level = item.entry.level;
  if (level == DataEntry::condition_level && !open_.empty()) item.parent = open_.back();
  if (level == DataEntry::condition_level || level == constant_level) {
    condition_ = std::move(item);
    return condition_;
  }
  if (level == DataEntry::independent_level || level == DataEntry::renames_level) open_.clear();
  while (!open_.empty() && open_.back()->entry.level >= level) open_.pop_back();
  DataItem& added = items_.emplace_back(std::move(item));
  if (!open_.empty()) {
    added.parent = open_.back();
    added.entry.inherit_from(added.parent->entry);
    open_.back()->parts.push_back(&added);
  }
  open_.push_back(&added);
  if (!added.name().empty()) by_name_.emplace(added.name(), &added);
  return added;
}

void CobolData::clear() {
  by_name_.clear();
  open_.clear();
  items_.clear();
  notation = {};
}

std::optional<CobolData::Reference> CobolData::reference(const Excerpt& text, std::size_t& at) const {
  const std::string_view source = text.text;
  std::size_t end = at;
  const auto word = [&](std::size_t from) {
    end = word_end(source, from, true);
    return ascii_upper(source.substr(from, end - from));
  };
  std::vector<std::string> names{word(at)};
  while (end + 1 < source.size() && source[end] == '.' && is_word_byte(source[end + 1]))
    names.insert(names.begin(), word(end + 1));
  if (!has(names.front())) return std::nullopt;
  std::size_t last = end;
  while (is_among(word(blanks_end(source, last)), {"OF", "IN"}) && has(word(blanks_end(source, end)))) {
    names.push_back(word(source.find_last_of(" \n\t", end - 1) + 1));
    last = end;
  }
  Reference result{.written = std::string(source.substr(at, last - at))};
  for (auto [next, stop] = by_name_.equal_range(names.front()); next != stop; ++next) {
    if (!is_within(*next->second, std::span(names).subspan(1))) continue;
    if (std::exchange(result.item, next->second) != nullptr)
      text.fail(at, Error(sqlstate::ambiguous_column, "two items have the name {}", names.front())
                        .hint("Qualify it with the name of its group."));
  }
  if (result.item == nullptr) fail_undeclared(text, at, result.written, "");
  for (std::size_t open = blanks_end(source, last); open < source.size() && source[open] == '(';
       open = blanks_end(source, last)) {
    last = bracket_end(source, open);
    result.brackets += ' ' + std::string(source.substr(open, last - open));
  }
  at = last;
  return result;
}

std::string CobolData::passing(std::string_view expression, std::uint32_t size) {
  return fmt::format("CALL STATIC \"preci_host_pass\" USING BY REFERENCE {}\n  BY VALUE {} RETURNING OMITTED END-CALL",
                     expression, size > 0 ? std::to_string(size) : fmt::format("LENGTH OF {}", expression));
}

ProgramVariable CobolData::whole(const Reference& named, const Excerpt& text, std::size_t at) const {
  const DataItem& item = *named.item;
  try {
    return {item.name(), whole_format(item, named.brackets, notation), passing(qualified(item) + named.brackets)};
  } catch (Error& fault) {
    text.fail(at, std::move(fault).in("variable " + item.name()));
  }
}

void CobolData::add_elements(const Reference& named, const Excerpt& text, std::size_t at,
                             std::vector<ProgramVariable>& operands) const {
  const DataItem& item = *named.item;
  const bool is_single = item.parts.empty() || is_varying(item) || named.brackets.find(':') != std::string::npos;
  if (const std::uint32_t count = named.brackets.empty() ? occurrences(item) : 0; count > 0) {
    if (count > most_elements || !is_single) fail_unusable(text, at, item.name(), "is a table, and needs a subscript");
    for (std::uint32_t i = 1; i <= count; ++i)
      operands.push_back(whole({&item, "", fmt::format(" ({})", i)}, text, at));
    return;
  }
  if (is_single) return operands.push_back(whole(named, text, at));
  for (const DataItem* part : item.parts) {
    if ((!part->name().empty() || !part->parts.empty()) && !part->entry.redefines)
      add_elements({part, "", named.brackets}, text, at, operands);
  }
}

std::vector<ProgramVariable> CobolData::variable(const Excerpt& text, std::size_t& at, VariableUse use) {
  const std::size_t start = at;
  const std::optional<Reference> named = reference(text, at);
  if (!named) {
    const std::string name = ascii_upper(text.text.substr(start, word_end(text.text, start, true) - start));
    std::vector<std::string> names;
    for (const auto& [known, item] : by_name_) names.push_back(known);
    fail_undeclared(text, start, name, suggest(name, names));
  }
  std::vector<ProgramVariable> operands;
  if (use == VariableUse::text || use == VariableUse::descriptor) {
    operands.push_back(whole(*named, text, start));
  } else {
    add_elements(*named, text, start, operands);
  }
  if (operands.empty()) fail_unusable(text, start, named->written, "has no items with names");
  return operands;
}

ProgramVariable CobolData::literal(std::string_view text) {
  const std::string name = fmt::format("PRECI-TEXT-{}", ++literal_count_);
  const std::string value = text.empty() ? " " : std::string(text);
  constexpr std::size_t bytes_in_a_line = 100;
  literals += fmt::format("01 {} PIC X({}) VALUE", name, value.size());
  for (std::size_t at = 0; at < value.size(); at += bytes_in_a_line)
    literals += fmt::format("{}\n  X\"{}\"", at > 0 ? " &" : "", to_hex(value.substr(at, bytes_in_a_line)));
  literals += ".\n";
  return {name, {}, passing(name)};
}

}  // namespace preci::precompiler
