#include "tools/precompiler/cobol/cobol_data.h"

#include <algorithm>
#include <charconv>

#include "base/support/text.h"
#include "base/values/binary.h"

namespace preci::precompiler {
namespace {

using codasyl::Usage;
using Item = CobolData::Item;
using HostKind = HostFormat::Kind;

constexpr std::uint32_t most_elements = 2000;

constexpr std::pair<std::string_view, Usage> usages[] = {
    {"COMP", Usage::binary},           {"COMP-4", Usage::binary},           {"BINARY", Usage::binary},
    {"COMP-5", Usage::native_binary},  {"COMP-3", Usage::packed},           {"PACKED-DECIMAL", Usage::packed},
    {"COMP-1", Usage::short_float},    {"FLOAT-SHORT", Usage::short_float}, {"COMP-2", Usage::long_float},
    {"FLOAT-LONG", Usage::long_float}, {"DISPLAY", Usage::display}};

/// Whole numbers that have no picture, and their sizes.
constexpr std::pair<std::string_view, std::uint32_t> integers[] = {
    {"BINARY-CHAR", 1}, {"BINARY-SHORT", 2}, {"BINARY-LONG", 4}, {"BINARY-DOUBLE", 8}, {"INDEX", 4}, {"DB-KEY", 4}};

bool is_unsupported_usage(std::string_view word) {
  return is_among(word, {"COMP-X", "COMP-6", "COMP-N", "POINTER", "NATIONAL", "DISPLAY-1", "RENAMES", "VARYING"});
}

/// Null if the table does not have the word.
template <class Entry, std::size_t size>
const Entry* entry_for(const Entry (&table)[size], std::string_view word) {
  const Entry* found = std::ranges::find(table, word, &Entry::first);
  return found != std::end(table) ? found : nullptr;
}

/// The item itself or the innermost group around it that has a SIGN clause; null if none has.
const Item* holder_of_sign(const Item* item) {
  while (item != nullptr && !item->has("LEADING") && !item->has("TRAILING")) item = item->parent;
  return item;
}

HostFormat format_of(const Item& item, codasyl::Notation notation = {}) {
  const std::string_view usage = item.usage();
  if (is_unsupported_usage(usage)) throw Error(sqlstate::not_supported, "{} is not supported in a statement", usage);
  if (const auto* integer = entry_for(integers, usage))
    return {HostKind::binary, integer->second, !item.has("UNSIGNED")};
  const Item* sign = holder_of_sign(&item);
  // The column of a record's item has its leading blanks too.
  const bool is_justified = !item.is_stored && (item.has("JUST") || item.has("JUSTIFIED"));
  const codasyl::DataEntry entry{
      .name = {ascii_lower(item.name)},
      .picture = item.picture.empty() ? std::nullopt : std::optional(Name{notation.exchanged(item.picture)}),
      .usage = entry_for(usages, usage)->second,
      .has_leading_sign = sign != nullptr && sign->has("LEADING"),
      .has_separate_sign = sign != nullptr && sign->has("SEPARATE"),
      .is_justified = is_justified,
      .is_blank_when_zero = item.has("BLANK")};
  return codasyl::host_format(entry).in(notation);
}

/// A length and a text, both at level 49.
bool is_varying(const Item& item) {
  return item.parts.size() == 2 && item.parts[0]->level == 49 && item.parts[1]->level == 49;
}

HostFormat varying_format(const Item& item) {
  HostFormat format = format_of(*item.parts[0]);
  if (format.kind != HostKind::binary || format.usual_bytes != 2 || !format_of(*item.parts[1]).is_text())
    throw Error(sqlstate::type_mismatch, "two items of level 49 must be a length of PIC S9(4) COMP, and a text");
  format.kind = HostKind::varying;
  return format;
}

std::uint32_t number_in(std::string_view word) {
  std::uint32_t number = 0;
  std::from_chars(word.begin(), word.end(), number);
  return number;
}

std::uint32_t occurrences(const Item& item) {
  const auto clause = std::ranges::find(item.clauses, "OCCURS");
  return clause != item.clauses.end() && clause + 1 != item.clauses.end() ? number_in(clause[1]) : 0;
}

std::string qualified(const Item& item) {
  std::string text = item.name;
  for (const Item* group = item.parent; group != nullptr; group = group->parent)
    text += group->name.empty() ? "" : " OF " + group->name;
  return text;
}

bool is_within(const Item& item, std::span<const std::string> qualifiers) {
  for (const Item* group = item.parent; group != nullptr && !qualifiers.empty(); group = group->parent) {
    if (group->name == qualifiers.front()) qualifiers = qualifiers.subspan(1);
  }
  return qualifiers.empty();
}

}  // namespace

bool Item::has(std::string_view clause) const {
  return std::ranges::count(clauses, clause) > 0;
}

std::string_view Item::usage() const {
  for (const std::string& word : clauses) {
    if (is_unsupported_usage(word) || entry_for(integers, word) != nullptr || entry_for(usages, word) != nullptr)
      return word;
  }
  return parent != nullptr ? parent->usage() : "DISPLAY";
}

const Item& CobolData::read_entry(CobolWords& words, bool is_stored) {
  Item item{.level = number_in(words.take().text), .is_stored = is_stored};
  if (!words.at_stop() && !is_among(words.peek().text, {"FILLER", "PIC", "PICTURE", "REDEFINES", "OCCURS", "VALUE",
                                                        "USAGE", "COMP", "COMP-3", "BINARY"}))
    item.name = words.take().text;
  while (!words.at_stop() && !words.peek().is_embedded() && !words.is("COPY")) {
    const CobolWords::Word& word = words.take();
    if (word.kind == CobolWords::Word::Kind::picture) item.picture = word.text;
    if (word.kind == CobolWords::Word::Kind::word)
      item.clauses.push_back(word.text.starts_with("COMPUTATIONAL") ? "COMP" + word.text.substr(13) : word.text);
  }
  if (item.level == 88 && !open_.empty()) item.parent = open_.back();
  if (item.level == 88 || item.level == 78) return condition_ = std::move(item);
  if (item.level == 77 || item.level == 66) open_.clear();
  while (!open_.empty() && open_.back()->level >= item.level) open_.pop_back();
  Item& added = items_.emplace_back(std::move(item));
  if (!open_.empty()) {
    added.parent = open_.back();
    open_.back()->parts.push_back(&added);
  }
  open_.push_back(&added);
  if (!added.name.empty()) by_name_.emplace(added.name, &added);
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

Operand CobolData::whole(const Reference& named, const Excerpt& text, std::size_t at) const {
  const Item& item = *named.item;
  try {
    const HostFormat format = named.brackets.find(':') != std::string::npos ? HostFormat{HostKind::padded}
                              : is_varying(item)                            ? varying_format(item)
                              : item.parts.empty()                          ? format_of(item, notation)
                                                                            : HostFormat{HostKind::group};
    return {item.name, format, passing(qualified(item) + named.brackets)};
  } catch (Error& fault) {
    text.fail(at, std::move(fault).in("variable " + item.name));
  }
}

void CobolData::add_elements(const Reference& named, const Excerpt& text, std::size_t at,
                             std::vector<Operand>& operands) const {
  const Item& item = *named.item;
  const bool is_single = item.parts.empty() || is_varying(item) || named.brackets.find(':') != std::string::npos;
  if (const std::uint32_t count = named.brackets.empty() ? occurrences(item) : 0; count > 0) {
    if (count > most_elements || !is_single) fail_unusable(text, at, item.name, "is a table, and needs a subscript");
    for (std::uint32_t i = 1; i <= count; ++i)
      operands.push_back(whole({&item, "", fmt::format(" ({})", i)}, text, at));
    return;
  }
  if (is_single) return operands.push_back(whole(named, text, at));
  for (const Item* part : item.parts) {
    if ((!part->name.empty() || !part->parts.empty()) && !part->has("REDEFINES"))
      add_elements({part, "", named.brackets}, text, at, operands);
  }
}

std::vector<Operand> CobolData::variable(const Excerpt& text, std::size_t& at, Use use) {
  const std::size_t start = at;
  const std::optional<Reference> named = reference(text, at);
  if (!named) {
    const std::string name = ascii_upper(text.text.substr(start, word_end(text.text, start, true) - start));
    std::vector<std::string> names;
    for (const auto& [known, item] : by_name_) names.push_back(known);
    fail_undeclared(text, start, name, suggest(name, names));
  }
  std::vector<Operand> operands;
  if (use == Use::text || use == Use::descriptor) {
    operands.push_back(whole(*named, text, start));
  } else {
    add_elements(*named, text, start, operands);
  }
  if (operands.empty()) fail_unusable(text, start, named->written, "has no items with names");
  return operands;
}

Operand CobolData::literal(std::string_view text) {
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
