#include "codasyl/cobol/data_layout.h"

#include <algorithm>

namespace preci::codasyl {
namespace {

constexpr std::size_t max_dimensions = 7;

[[noreturn]] void refuse(const DataField& field, std::string_view fault) {
  throw Error(sqlstate::invalid_definition, "item \"{}\" {}",
              field.entry.name.text.empty() ? "filler" : field.entry.name.text, fault)
      .at(field.entry.name.offset);
}

std::size_t rounded_up(std::size_t offset, std::size_t multiple) {
  return (offset + multiple - 1) / multiple * multiple;
}

std::size_t alignment_of(const DataField& field) {
  std::size_t alignment = field.format && field.entry.is_synchronized ? field.format->alignment() : 1;
  for (const DataField* part : field.parts) alignment = std::max(alignment, alignment_of(*part));
  return alignment;
}

/// The offset of the item that `field` redefines: one of those just before it that share their bytes.
std::size_t redefined_offset(const DataField& field, std::span<const DataField* const> earlier) {
  for (auto other = earlier.rbegin(); other != earlier.rend(); ++other) {
    if ((*other)->entry.name.text == field.entry.redefines->text) return (*other)->offset;
    if (!(*other)->entry.redefines) break;
  }
  refuse(field, fmt::format("must come straight after \"{}\", at the same level, to redefine it",
                            field.entry.redefines->text));
}

/// An item that has no USAGE or no SIGN takes that of the innermost group which has.
DataEntry with_clauses_of_groups(const DataField& field) {
  DataEntry entry = field.entry;
  for (const DataField* group = field.parent; group != nullptr; group = group->parent) entry.inherit_from(group->entry);
  return entry;
}

}  // namespace

const DataField* DataField::signed_group() const {
  const DataField* group = parent;
  while (group != nullptr && !group->entry.has_sign_clause()) group = group->parent;
  return group;
}

std::vector<const DataField*> DataField::tables() const {
  std::vector<const DataField*> found = parent != nullptr ? parent->tables() : std::vector<const DataField*>();
  if (entry.occurs > 0) found.push_back(this);
  return found;
}

void DataField::for_each_occurrence(FunctionRef<void(std::size_t, std::span<const std::uint32_t>)> visit) const {
  const std::vector<const DataField*> dimensions = tables();
  std::vector<std::uint32_t> subscripts(dimensions.size(), 1);
  for (bool has_more = true; has_more;) {
    std::size_t place = offset;
    for (std::size_t i = 0; i < dimensions.size(); ++i) place += (subscripts[i] - 1) * dimensions[i]->size;
    visit(place, subscripts);
    has_more = false;
    for (std::size_t i = dimensions.size(); i-- > 0 && !has_more;) {
      has_more = ++subscripts[i] <= dimensions[i]->entry.occurs;
      if (!has_more) subscripts[i] = 1;
    }
  }
}

void DataField::clear(char* bytes, bool wholly) const {
  if (format && (wholly || !entry.name.text.empty())) format->empty().copy(bytes, size);
  for (const DataField* part : parts) {
    for (std::size_t at = part->offset; at < part->span().to && !part->entry.redefines; at += part->size)
      part->clear(bytes + (at - offset), wholly);
  }
}

DataLayout::DataLayout(std::vector<DataEntry> entries) {
  for (DataEntry& entry : entries) fields_.push_back({std::move(entry), fields_.size()});
  nest();
  place(fields_.front(), 0);
  for (DataField& field : fields_) {
    if (field.is_condition()) {
      field.offset = field.parent->offset;
      field.size = field.parent->size;
    }
    if (field.entry.depending && (field.tables().size() > 1 || field.span().to != record().size))
      refuse(field, "has OCCURS DEPENDING, so it must end its record, and be in no other table");
  }
}

void DataLayout::nest() {
  std::vector<DataField*> open{&fields_.front()};
  if (record().is_condition()) refuse(record(), "is a condition, and must follow its item");
  for (auto field = fields_.begin() + 1; field != fields_.end(); ++field) {
    while (!open.empty() && open.back()->entry.level >= field->entry.level) open.pop_back();
    if (open.empty()) refuse(*field, "must have a higher level number than its record");
    field->parent = open.back();
    if (field->is_condition() && field->entry.values.empty()) refuse(*field, "is a condition, and needs a VALUE");
    if (field->is_condition()) continue;
    open.back()->parts.push_back(&*field);
    open.push_back(&*field);
  }
}

void DataLayout::place(DataField& field, std::size_t offset) {
  if (field.tables().size() > max_dimensions) refuse(field, fmt::format("is in more than {} tables", max_dimensions));
  if (field.parts.empty()) {
    field.size = field.format.emplace(with_clauses_of_groups(field)).size();
    if (!field.entry.redefines) offset = rounded_up(offset, alignment_of(field));
  } else if (field.entry.picture) {
    refuse(field, "has both a picture and parts");
  }
  field.offset = offset;
  for (std::size_t i = 0; i < field.parts.size(); ++i) {
    DataField& part = fields_[field.parts[i]->number];
    place(part, part.entry.redefines ? redefined_offset(part, std::span(field.parts).first(i)) : offset + field.size);
    field.size = std::max(field.size, part.span().to - offset);
  }
  if (field.entry.occurs > 0) field.size = rounded_up(field.size, alignment_of(field));
  if (field.span().to > max_record_bytes) {
    throw Error(sqlstate::limit_exceeded, "\"{}\" has more than {} bytes", record().entry.name.text, max_record_bytes)
        .at(field.entry.name.offset);
  }
}

DataLayout::DataLayout(const DataLayout& whole, std::span<const DataField* const> chosen) {
  DataField& group = fields_.emplace_back(DataField{whole.record().entry});
  for (const DataField* field : chosen) {
    // Its redefinitions come with it.
    const std::size_t offset = group.size;
    const std::vector<const DataField*>& siblings = field->parent->parts;
    auto next = std::ranges::find(siblings, field);
    do {
      group.size = std::max(group.size, group.parts.emplace_back(&copy(whole, **next, &group, offset))->span().to);
    } while (++next != siblings.end() && (*next)->entry.redefines);
  }
}

const DataField& DataLayout::copy(const DataLayout& whole, const DataField& original, const DataField* parent,
                                  std::size_t offset) {
  DataField& field = fields_.emplace_back(
      DataField{original.entry, original.number, parent, {}, original.format, offset, original.size});
  for (std::size_t next = original.number + 1; next < whole.fields_.size() && whole.fields_[next].is_condition();
       ++next)
    fields_.push_back({whole.fields_[next].entry, next, &field, {}, {}, offset, field.size});
  for (const DataField* part : original.parts)
    field.parts.push_back(&copy(whole, *part, &field, offset + part->offset - original.offset));
  return field;
}

const DataField& DataLayout::field(const Name& name) const {
  const DataField* found = nullptr;
  std::vector<std::string> names;
  for (const DataField& field : fields_) {
    if (field.parent == nullptr || field.is_condition()) continue;
    if (names.emplace_back(field.entry.name.text) != name.text) continue;
    if (std::exchange(found, &field) == nullptr) continue;
    throw Error(sqlstate::ambiguous_column, "record \"{}\" has two items \"{}\"", record().entry.name.text, name.text)
        .at(name.offset);
  }
  if (found != nullptr) return *found;
  throw Error(sqlstate::unknown_column, "record \"{}\" has no item \"{}\"", record().entry.name.text, name.text)
      .at(name.offset)
      .hint(suggest(name.text, names));
}

std::string DataLayout::empty_bytes() const {
  std::string bytes(record().span().to, ' ');
  for (std::size_t at = 0; at < bytes.size(); at += record().size) record().clear(bytes.data() + at, true);
  return bytes;
}

}  // namespace preci::codasyl
