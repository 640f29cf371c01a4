#include "codasyl/work_area.h"

#include <algorithm>

#include "base/text.h"

namespace preci::codasyl {
namespace {

constexpr Type text_type{TypeId::text};
constexpr Type numeric_type{TypeId::numeric};

/// How a part of a group is laid out.
Picture layout_of(const Item& part) {
  const auto picture = part.picture ? part.picture : Picture::of(part.type);
  if (picture) return *picture;
  throw Error(sqlstate::type_mismatch, "item \"{}\" has no fixed width, so it must be given its value by itself",
              part.name);
}

}  // namespace

std::size_t Item::width() const {
  std::size_t total = parts.empty() ? type.size : 0;
  for (const Item* part : parts) total += part->width();
  return total;
}

TypedValue Item::get() const {
  if (parts.empty()) return {value, type};
  const bool is_null =
      !is_whole_record() && std::ranges::any_of(parts, [](const Item* part) { return part->value.is_null(); });
  return {is_null ? Value() : Value(show()), text_type};
}

std::string Item::show() const {
  if (parts.empty()) return picture ? picture->show(value) : value.is_null() ? "" : format_value(value, type);
  std::string text;
  for (const Item* part : parts)
    text += part->picture || part->type.size > 0 ? layout_of(*part).show(part->value) : part->show();
  return text;
}

Value Item::fitted(const Value& source, Type from, CastMode mode) const {
  try {
    Value result = cast(source, from, type, mode);
    const bool is_unsigned = picture && picture->is_numeric() && !picture->is_signed;
    if (is_unsigned && !result.is_null() && cast(result, type, numeric_type).decimal().is_negative()) {
      throw Error(sqlstate::out_of_range, "value {} is negative, and the picture has no sign",
                  format_value(result, type));
    }
    return result;
  } catch (Error& misfit) {
    throw std::move(misfit).in(fmt::format("item \"{}\"", name));
  }
}

void Item::set(const TypedValue& source, bool rounded) {
  if (!parts.empty()) return distribute(source);
  if (record != nullptr && attribute().role != schema::Role::ordinary) {
    throw Error(sqlstate::generated_always, "item \"{}\" is a time attribute, which only the system sets", name);
  }
  if (!can_cast(source.type, type, CastMode::explicit_cast)) {
    throw Error(sqlstate::type_mismatch, "item \"{}\" is of type {}, but the value is of type {}", name, type.name(),
                source.type.name());
  }
  const bool is_blank = source.type.is_text() && !source.value.is_null() && trim(source.value.text()).empty();
  const bool has_fixed_scale = type.is_integer() || (type.id == TypeId::numeric && type.size > 0);
  if (is_blank && record != nullptr && type.family() != Family::text) {
    value = {};
  } else if (has_fixed_scale && !rounded && source.type.id == TypeId::numeric && !source.value.is_null()) {
    value = fitted(Value(source.value.decimal().truncated(type.scale)), numeric_type, CastMode::assignment);
  } else {
    value = fitted(source.value, source.type, record == nullptr ? CastMode::explicit_cast : CastMode::assignment);
  }
  state = State::filled;
}

void Item::distribute(const TypedValue& source) {
  const std::string text = source.value.is_null() ? "" : format_value(source.value, source.type);
  std::string_view rest = text;
  for (Item* part : parts) {
    if (part->attribute().role != schema::Role::ordinary) continue;
    const std::size_t width = trim(text).empty() ? 0 : layout_of(*part).show({}).size();
    const std::string_view piece = rest.substr(0, byte_offset(rest, width));
    part->set({trim(text).empty() ? Value() : Value(trim_trailing_spaces(piece)), text_type});
    rest.remove_prefix(piece.size());
  }
  if (!trim(rest).empty())
    throw Error(sqlstate::text_too_long, "value \"{}\" is too long for item \"{}\"", abbreviate(text), name);
}

void Item::load(const Row& row) {
  value = fitted(row[position], attribute().type, CastMode::lossless);
  state = State::read;
}

bool Item::shows(const Value& stored) const {
  try {
    return cast(stored, attribute().type, type) == value;
  } catch (const Error&) {
    return false;  // It does not fit, so it is not the value that the item has.
  }
}

Value Item::stored_value() const {
  try {
    return cast(value, type, attribute().type, CastMode::lossless);
  } catch (Error& misfit) {
    throw std::move(misfit).in(fmt::format("item \"{}\"", name));
  }
}

WorkArea::WorkArea(const Network& network) : network_(network), by_record_(network.records().size()) {
  const Picture status = Picture::parse("X(7)");
  items_.push_back(
      {.name = "db_status", .type = status.type, .picture = status, .value = Value(std::string("0000000"))});
  items_.push_back({.name = "db_key", .type = {TypeId::integer}, .value = Value(std::int64_t{0})});
  for (const RecordView& record : network.records()) {
    for (const ItemView& item : record.items) {
      by_record_[record.number].push_back(
          &items_.emplace_back(Item{item.name, item.alias, item.type, item.picture, &record, item.position}));
    }
    records_.push_back({.name = record.name, .type = text_type, .record = &record, .parts = items_of(record)});
    for (const auto& [name, positions] : record.groups) {
      Item& group = items_.emplace_back(Item{.name = name, .type = text_type, .record = &record});
      for (const std::size_t position : positions) group.parts.push_back(item_at(record, position));
    }
  }
}

const Item* WorkArea::find(std::string_view name) const {
  const auto found = std::ranges::find(items_, name, &Item::name);
  return found == items_.end() ? nullptr : &*found;
}

Item& WorkArea::declare(const DataEntry& entry) {
  if ((entry.level != 1 && entry.level != 77) || (!entry.picture && entry.usage.empty())) {
    throw Error(sqlstate::not_supported, "groups and level 88 are not supported in working storage")
        .hint("Give each item level 01 and a picture.");
  }
  if (entry.picture.has_value() == (entry.usage == "DB-KEY")) {
    throw Error(sqlstate::syntax_error, "item \"{}\" needs either a picture or USAGE DB-KEY", entry.name.text);
  }
  if (std::ranges::any_of(items_,
                          [&](const Item& item) { return item.record == nullptr && item.name == entry.name.text; })) {
    throw Error(sqlstate::duplicate_column, "item \"{}\" is declared twice", entry.name.text).at(entry.name.offset);
  }
  Item item{entry.name.text, "", {TypeId::integer}};
  if (entry.picture) item.picture = blame(entry.picture->offset, [&] { return Picture::parse(entry.picture->text); });
  if (item.picture) item.type = item.picture->type;
  item.value = cast(Value(std::string(item.type.family() == Family::text ? "" : "0")), text_type, item.type);
  return items_.emplace_back(std::move(item));
}

Item& WorkArea::resolve(const Identifier& identifier, const RecordView* record) {
  if (identifier.record) record = &network_.record(*identifier.record);
  const std::string& name = identifier.name.text;
  std::vector<Item*> found;
  std::vector<std::string> names;
  for (Item& item : items_) {
    if (identifier.record && item.record != record) continue;
    names.push_back(item.name);
    if (item.name != name && item.alias != name) continue;
    if (item.record == record) return item;
    found.push_back(&item);
  }
  // The program's own item hides those of records, which can still be reached with OF.
  if (found.size() == 1 || (!found.empty() && found.back()->record == nullptr)) return *found.back();
  if (const RecordView* whole = found.empty() && !identifier.record ? network_.find_record(name) : nullptr)
    return records_[whole->number];
  if (found.empty()) {
    throw Error(sqlstate::unknown_column, "there is no item \"{}\"", name)
        .at(identifier.name.offset)
        .hint(suggest(name, names));
  }
  throw Error(sqlstate::ambiguous_column, "item \"{}\" is in both \"{}\" and \"{}\"", name,
              found[0]->record != nullptr ? found[0]->record->name : "the registers", found[1]->record->name)
      .at(identifier.name.offset)
      .hint(fmt::format("Write {} OF {}.", schema_spelling(name), schema_spelling(found[1]->record->name)));
}

Item* WorkArea::item_at(const RecordView& record, std::size_t position) const {
  const auto found = std::ranges::find(items_of(record), position, &Item::position);
  return found == items_of(record).end() ? nullptr : *found;
}

}  // namespace preci::codasyl
