#include "codasyl/host/host_description.h"

#include <algorithm>

#include "base/support/hash.h"
#include "base/support/text.h"
#include "codasyl/engine/network.h"

namespace preci::codasyl {
namespace {

constexpr std::uint32_t most_binary_digits = 18;

std::string numeric_picture(std::uint32_t digits, std::uint32_t scale, bool is_signed = true) {
  std::string picture = is_signed ? "S" : "";
  if (digits > scale) picture += fmt::format("9({})", digits - scale);
  if (scale > 0) picture += fmt::format("V9({})", scale);
  return picture;
}

/// The same scale, with the four digits that get two bytes.
std::string widened(const Picture& picture) {
  constexpr int digits = 4;
  const std::string_view sign = picture.is_signed ? "S" : "";
  if (picture.scale < 0) return fmt::format("{}9({})P({})", sign, digits, -picture.scale);
  if (picture.scale > digits) return fmt::format("{}VP({})9({})", sign, picture.scale - digits, digits);
  return numeric_picture(digits, picture.scale, picture.is_signed);
}

/// Changes what GnuCOBOL lacks, or would give another size. Each item states its own USAGE and SIGN, and no group does.
DataEntry as_gnucobol_has_it(const DataField& field) {
  DataEntry entry = field.entry;
  entry.is_synchronized = false;
  entry.values.clear();
  entry.usage.reset();
  entry.drop_sign_clause();
  const auto respell = [](Name& name) { name.text = ascii_lower(cobol_word(name.text)); };
  std::ranges::for_each(entry.indexes, respell);
  if (entry.redefines) respell(*entry.redefines);
  if (entry.depending) respell(*entry.depending);
  if (!field.format) return entry;
  const ItemFormat& format = *field.format;
  entry.has_leading_sign = format.has_leading_sign();
  entry.has_separate_sign = format.has_separate_sign();
  if (format.usage() == Usage::database_key) {
    entry.picture = Name{"S9(9)"};
    entry.usage = Usage::binary;
  } else if (format.usage() > Usage::database_key) {
    entry.picture = Name{fmt::format("X({})", field.size)};
  } else if (!format.is_display()) {
    entry.usage = format.usage();
  }
  if (entry.usage == Usage::native_binary && format.picture()->digits < 3)
    entry.picture = Name{widened(*format.picture())};
  return entry;
}

std::string entry_text(const DataField& field, std::uint32_t level, const std::optional<DataEntry>& signed_group = {}) {
  DataEntry entry = as_gnucobol_has_it(field);
  if (signed_group) entry.copy_sign_clause(*signed_group);
  const std::string name = std::exchange(entry.name.text, "");
  std::string text = entry.spelling().substr(std::string_view("01 FILLER").size());
  std::ranges::replace(text, '`', ' ');
  for (const auto& value : field.entry.values) {
    text += &value == field.entry.values.data() ? " VALUE " : " ";
    text += value.first.spelling() + (value.second ? " THRU " + value.second->spelling() : "");
  }
  return fmt::format("{:02} {}{}.", level, name.empty() ? "FILLER" : cobol_word(name), text);
}

/// The bytes that SYNCHRONIZED skips become FILLER, so that nothing depends on how the compiler aligns.
/// A group's SIGN SEPARATE holds even where the database ignores it, since programs have stored the record's bytes so.
void add_entries(const RecordView& record, const DataField& field, std::uint32_t level,
                 std::vector<std::string>& entries) {
  entries.push_back(entry_text(field, level, group_with_idle_sign(*record.relation, field)));
  const auto& all = record.image->layout().fields();
  const auto is_it = [&](const DataField& other) { return &other == &field; };
  for (auto next = std::ranges::find_if(all, is_it) + 1; next != all.end() && next->is_condition(); ++next)
    entries.push_back(entry_text(*next, DataEntry::condition_level));
  std::size_t end = field.offset;
  const auto fill_to = [&](std::size_t offset) {
    if (offset > end) entries.push_back(fmt::format("{:02} FILLER PIC X({}).", level + 1, offset - end));
  };
  for (const DataField* part : field.parts) {
    fill_to(part->offset);
    add_entries(record, *part, level + 1, entries);
    end = std::max(end, part->span().to);
  }
  if (!field.parts.empty()) fill_to(field.offset + field.size);
}

bool is_redefinition(const DataField* field) {
  return field != nullptr && (field->entry.redefines || is_redefinition(field->parent));
}

RecordDescription describe_image(const RecordView& record) {
  const DataLayout& layout = record.image->layout();
  RecordDescription result{{record.name, static_cast<std::uint32_t>(layout.record().size), fingerprint_of(record)}};
  add_entries(record, layout.record(), 1, result.entries);
  for (const DataField& field : layout.fields()) {
    result.varies |= field.entry.depending.has_value();
    if (!field.format || field.entry.name.text.empty() || is_redefinition(&field)) continue;
    HostItem item{field.entry.name.text};
    item.type = field.format->is_numeric() ? field.format->move_type()
                                           : Type{TypeId::character, static_cast<std::uint32_t>(field.size)};
    for (const DataField* group = field.parent; group != nullptr; group = group->parent) {
      if (!group->entry.name.text.empty()) item.groups.push_back(group->entry.name.text);
    }
    for (const DataField* table : field.tables()) item.occurs.push_back(table->entry.occurs);
    result.record.items.push_back(std::move(item));
  }
  return result;
}

RecordDescription describe_items(const RecordView& record) {
  RecordDescription result{{record.name}, {fmt::format("01 {}.", cobol_word(record.name))}};
  for (const ItemView& item : record.items) {
    DataField field{
        read_entries(fmt::format("02 FILLER {}.", item.clauses.empty() ? usual_clauses(item.type) : item.clauses))
            .front()};
    field.entry.name.text = item.name;
    field.size = field.format.emplace(field.entry).size();
    result.entries.push_back(entry_text(field, 2));
    result.record.items.push_back({item.name,
                                   {record.name},
                                   {},
                                   item.type,
                                   result.record.size,
                                   static_cast<std::uint32_t>(field.size),
                                   host_format(field.entry)});
    result.record.size += field.size;
  }
  return result;
}

}  // namespace

std::string usual_clauses(Type type) {
  if (type.id == TypeId::real || type.id == TypeId::double_precision)
    return type.id == TypeId::real ? "COMP-1" : "COMP-2";
  if (type.family() != Family::number) return fmt::format("PIC X({})", text_width(type));
  if (!type.is_integer())
    return "PIC " + (type.size > 0 ? numeric_picture(type.size, type.scale) : numeric_picture(31, 10)) + " COMP-3";
  const std::uint32_t digits = type.id == TypeId::smallint ? 4 : type.id == TypeId::integer ? 9 : most_binary_digits;
  return "PIC " + numeric_picture(digits, 0) + " COMP-5";
}

std::string cobol_word(std::string_view name) {
  std::string word = ascii_upper(name);
  for (char& c : word) {
    const bool is_inside = &c != &word.front() && &c != &word.back();
    c = is_letter(c) || is_digit(c) ? c : (c == '_' || c == '-') && is_inside ? '-' : 'X';
  }
  return std::ranges::any_of(word, is_letter) ? word : 'X' + word;
}

std::uint32_t text_width(Type type) {
  constexpr std::uint32_t unlimited_text = 255;
  constexpr std::uint32_t longest_text = 32'767;
  switch (type.id) {
    case TypeId::boolean: return 1;
    case TypeId::date: return 10;
    case TypeId::time: return 15;
    case TypeId::timestamp: return 26;
    case TypeId::timestamp_with_zone: return 32;
    case TypeId::uuid: return 36;
    case TypeId::interval: return 64;
    default: return type.is_text() && type.size > 0 ? std::min(type.size, longest_text) : unlimited_text;
  }
}

std::uint64_t fingerprint_of(const RecordView& record) {
  if (!record.image) return 0;
  std::string layout;
  for (const DataField& field : record.image->layout().fields()) {
    if (!field.format) continue;
    const DataEntry& entry = field.entry;
    layout +=
        fmt::format("{} {} {} {} {} {};", entry.name.text, field.offset, field.span().to, field.format->type().name(),
                    usage_word(entry.usage.value_or(Usage::display)), entry.has_leading_sign);
  }
  return hash_bytes(layout + std::to_string(record.image->layout().record().size)) | 1U;
}

SubschemaDescription describe_subschema(const Network& network) {
  SubschemaDescription result;
  for (const RecordView& record : network.records())
    result.records.push_back(record.image ? describe_image(record) : describe_items(record));
  for (const SetView& set : network.sets()) {
    if (std::ranges::count(result.sets, set.name) == 0) result.sets.push_back(set.name);
  }
  for (const RealmView& realm : network.realms()) result.realms.push_back(realm.name);
  return result;
}

}  // namespace preci::codasyl
