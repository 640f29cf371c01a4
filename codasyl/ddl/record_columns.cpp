#include "codasyl/ddl/record_columns.h"

#include <algorithm>

#include "base/support/text.h"
#include "codasyl/cobol/byte_variable.h"
#include "codasyl/engine/record_image.h"

namespace preci::codasyl {
namespace {

/// It leaves room for the columns of sets.
constexpr std::size_t most_item_columns = schema::max_attributes - 200;

bool repeats_record(const DdlRecord& record) {
  return !record.entries.empty() && record.entries.front().level == 1 &&
         record.entries.front().name.text == record.name.text;
}

/// The record's own entry, and its elements. In the 1978 style they may begin at level 01.
std::vector<DataEntry> element_entries(const DdlRecord& record) {
  std::vector<DataEntry> entries(record.entries.begin() + (repeats_record(record) ? 1 : 0), record.entries.end());
  if (entries.empty())
    throw Error(sqlstate::invalid_definition, "record \"{}\" has no elements", record.name.text).at(record.name.offset);
  const bool begins_at_one = entries.front().level == 1;
  for (DataEntry& entry : entries) {
    if (begins_at_one && entry.level != DataEntry::condition_level) ++entry.level;
    if (entry.level > 49 && entry.level != DataEntry::condition_level)
      throw Error(sqlstate::invalid_definition, "an element's level is at most 49").at(entry.name.offset);
  }
  entries.insert(entries.begin(), {1, record.name});
  return entries;
}

bool varies(const DataField& field) {
  return field.entry.depending || (field.parent != nullptr && varies(*field.parent));
}

std::size_t occurrences(const DataField& field) {
  std::size_t count = 1;
  for (const DataField* table : field.tables()) count *= table->entry.occurs;
  return count;
}

/// In a stored description SIGN SEPARATE counts only on an elementary item (record_image.h), so a group's moves there.
DataEntry stored_entry(const DataField& field) {
  DataEntry entry = field.entry;
  const DataField* group = field.signed_group();
  if (group == nullptr) entry.has_trailing_sign = false;  // It goes without saying.
  if (!field.format && entry.has_separate_sign) entry.drop_sign_clause();
  if (field.format && field.format->has_separate_sign() && !entry.has_sign_clause())
    entry.copy_sign_clause(group->entry);
  return entry;
}

}  // namespace

RecordColumns::RecordColumns(const DdlRecord& record, const std::vector<Name>& key_items)
    : record_(record),
      skipped_(repeats_record(record) ? 1 : 0),
      layout_(element_entries(record)),
      is_taken_(layout_.record().size) {
  first_bytes(layout_);
  for (const DataField& field : layout_.fields()) {
    if (field.entry.depending) counter_of(layout_, field);
    if (field.format) ++name_counts_[field.entry.name.text];
  }
  // The shortest first, since a longer one can be made of their columns.
  std::vector<Name> items = key_items;
  std::ranges::stable_sort(items, {}, [&](const Name& name) { return layout_.field(name).size; });
  for (const Name& name : items) {
    const DataField& field = layout_.field(name);
    if (!field.parent->tables().empty())
      throw Error(sqlstate::invalid_definition, "\"{}\" is in a table, so it cannot be in a key", name.text)
          .at(name.offset);
    cover(field, name);
    for (const DataField& other : layout_.fields()) {
      if (other.format && other.parent->tables().empty() && field.span().contains(other.span()) && is_preferred(other))
        cover(other, name);
    }
  }
}

/// Items of one name are told apart by their groups.
std::string RecordColumns::stem_of(const DataField& field) const {
  const std::string& name = field.entry.name.text;
  if (name.empty()) return fmt::format("filler_{}", field.offset + 1);
  return name_counts_.at(name) > 1 && field.parent->parent != nullptr
             ? fmt::format("{}_{}", field.parent->entry.name.text, name)
             : name;
}

bool RecordColumns::is_free(const DataField& field) const {
  bool is_free = true;
  field.for_each_occurrence([&](std::size_t offset, std::span<const std::uint32_t>) {
    for (std::size_t at = offset; at < offset + field.size; ++at) is_free &= !is_taken_[at];
  });
  return is_free;
}

void RecordColumns::add_columns(const DataField& field) {
  const std::vector<const DataField*> tables = field.tables();
  field.for_each_occurrence([&](std::size_t offset, std::span<const std::uint32_t> subscripts) {
    std::string name = stem_of(field);
    for (std::size_t i = 0; i < subscripts.size(); ++i)
      name += fmt::format("_{:0{}}", subscripts[i],
                          std::max<std::size_t>(2, std::to_string(tables[i]->entry.occurs).size()));
    columns_[offset] = {{std::move(name), field.entry.name.offset}, &field};
    for (std::size_t at = offset; at < offset + field.size; ++at) is_taken_[at] = true;
  });
}

void RecordColumns::cover(const DataField& field, const Name& asked_as) {
  if (varies(field) || occurrences(field) > schema::max_key_attributes)
    throw Error(sqlstate::invalid_definition, "\"{}\" has a long or varying table, so it cannot be in a key",
                asked_as.text)
        .at(asked_as.offset);
  if (field.format && is_free(field)) add_columns(*key_fields_.emplace_back(&field));
  for (const DataField* part : field.parts) {
    if (!part->entry.redefines) cover(*part, asked_as);
  }
}

SortKey RecordColumns::key(const SortKey& items) const {
  SortKey parts;
  for (const auto& [name, descends] : items) {
    const DataField& field = layout_.field(name);
    // Another key may have given its bytes columns by another description. Slack bytes have none.
    for (std::size_t at = field.offset; at < field.span().to;) {
      const auto column = columns_.find(at);
      const bool fits = column != columns_.end() && at + column->second.field->size <= field.span().to;
      if (!fits && (is_taken_[at] || field.format)) {
        throw Error(sqlstate::not_supported, "\"{}\" is in a key, and has part of the bytes of another key's item",
                    name.text)
            .at(name.offset);
      }
      if (fits) parts.emplace_back(Name{column->second.name.text, name.offset}, descends);
      at += fits ? column->second.field->size : 1;
    }
  }
  return parts;
}

bool RecordColumns::is_preferred(const DataField& field) const {
  const auto is_inside = [&](const DataField* key_field) { return key_field->is_within(field); };
  return (!field.entry.redefines || std::ranges::any_of(key_fields_, is_inside)) &&
         (field.parent == nullptr || is_preferred(*field.parent));
}

void RecordColumns::declare(schema::RelationDeclaration& relation, std::vector<std::string>& notices) {
  for (const DataField& field : layout_.fields()) {
    if (!field.format || field.entry.name.text.empty() || varies(field) || !is_preferred(field) || !is_free(field))
      continue;
    if (columns_.size() + occurrences(field) <= most_item_columns) {
      add_columns(field);
    } else {
      notices.push_back(fmt::format("\"{}\" would give \"{}\" too many columns, so only programs see it",
                                    field.entry.name.text, record_.name.text));
    }
  }
  relation.elements.resize(layout_.fields().size() - 1);
  for (const auto& [offset, column] : columns_) {
    const DataField& field = *column.field;
    schema::Attribute attribute{.type = field.format->type()};
    if (const auto given = record_.defaults.find(field.number - 1 + skipped_); given != record_.defaults.end()) {
      const TypedValue text{
          given->second.kind == Literal::Kind::null ? Value() : Value(escape_bytes(given->second.text)), text_type};
      attribute.default_value =
          blame(column.name.offset, [&] { return cast(text.value, text.type, attribute.type, CastMode::lossless); });
    }
    relation.attributes.push_back({column.name, attribute});
    relation.elements[field.number - 1].columns.push_back(column.name);
  }
  for (std::size_t i = 0; i < relation.elements.size(); ++i)
    relation.elements[i].entry = stored_entry(layout_.fields()[i + 1]).spelling();
}

}  // namespace preci::codasyl
