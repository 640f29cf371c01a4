#include "codasyl/engine/record_image.h"

#include <algorithm>
#include <set>

#include "base/support/archive.h"
#include "base/support/text.h"
#include "base/values/binary.h"
#include "base/values/cast.h"

namespace preci::codasyl {
namespace {

using Pieces = std::vector<std::pair<std::size_t, std::string>>;

std::string_view slice(std::string_view bytes, Span span) {
  return bytes.substr(span.from, span.to - span.from);
}

bool touches(const Spans& spans, const std::optional<Span>& span) {
  return span && std::ranges::any_of(spans, [&](Span other) { return other.overlaps(*span); });
}

std::set<schema::AttributeId> key_attributes(const schema::GlobalSchema& global, const schema::Relation& relation) {
  std::set<schema::AttributeId> found;
  for (const schema::Key& key : relation.keys) found.insert(key.attributes.begin(), key.attributes.end());
  for (const schema::SetType* set : global.sets_with_member(relation.id)) {
    found.insert(set->columns.begin(), set->columns.end());
    for (const schema::KeyPart& part : set->order.key) found.insert(part.attribute);
  }
  return found;
}

void rename(std::vector<DataEntry>& entries, std::size_t number, const std::string& name) {
  const std::string old = std::exchange(entries[number].name.text, name);
  for (DataEntry& entry : std::span(entries).subspan(number)) {
    if (entry.redefines && entry.redefines->text == old) entry.redefines->text = name;
    if (entry.depending && entry.depending->text == old) entry.depending->text = name;
  }
}

std::vector<DataEntry> entries_of(const schema::Relation& relation, const std::string& name,
                                  std::span<const schema::LocalItem> items) {
  std::string text;
  for (const schema::Element& element : relation.elements) text += element.entry + ".\n";
  std::vector<DataEntry> entries = read_entries(text);
  if (entries.size() != relation.elements.size()) throw Error(sqlstate::syntax_error, "an element must be one entry");
  for (const schema::LocalItem& item : items) {
    if (item.name == relation.attribute(item.attributes.front()).name) continue;
    const auto element = std::ranges::find(relation.elements, item.attributes, &schema::Element::attributes);
    if (element != relation.elements.end()) rename(entries, element - relation.elements.begin(), item.name);
  }
  for (DataEntry& entry : entries) {
    if (!entry.picture && entry.has_separate_sign) entry.drop_sign_clause();
  }
  entries.insert(entries.begin(), {1, {name}});
  return entries;
}

/// Format 6 did not apply a group's SIGN LEADING, so a negative number that a program stored there has only its piece.
/// No other piece looks like that, since those bytes are just what the value would give.
bool is_only_copy(const ItemFormat& format, std::string_view bytes, const Value& column) {
  return column.is_null() && format.has_leading_sign() && bytes.front() >= 'p' && bytes.front() <= 'y' &&
         bytes.find_first_not_of('0', bytes.front() == 'p' ? 1 : 0) != bytes.npos;
}

}  // namespace

std::optional<DataEntry> group_with_idle_sign(const schema::Relation& relation, const DataField& item) {
  if (!item.format || !item.format->is_signed_zoned() || item.entry.has_sign_clause()) return std::nullopt;
  for (const DataField* group = item.parent; group != nullptr && group->number > 0; group = group->parent) {
    DataEntry stored = read_entries(relation.elements[group->number - 1].entry + ".").front();
    if (stored.has_separate_sign) return stored;
    if (stored.has_sign_clause()) break;
  }
  return std::nullopt;
}

bool has_idle_sign(const schema::Relation& relation, const DataLayout& layout) {
  return std::ranges::any_of(layout.fields(),
                             [&](const DataField& field) { return group_with_idle_sign(relation, field).has_value(); });
}

const DataField& counter_of(const DataLayout& layout, const DataField& table) {
  const DataField& counter = layout.field(*table.entry.depending);
  if (counter.format && counter.format->is_numeric() && counter.tables().empty()) return counter;
  throw Error(sqlstate::invalid_definition, "\"{}\" counts a table, so it must be a number outside any",
              counter.entry.name.text)
      .at(table.entry.depending->offset);
}

std::size_t checked_count(const DataField& table, std::optional<std::int64_t> count) {
  if (count && *count >= 0 && *count <= table.entry.occurs) return *count;
  throw Error(sqlstate::subscript_error, "\"{}\" is {}, but \"{}\" occurs at most {} times",
              table.entry.depending->text, count ? std::to_string(*count) : "no number", table.entry.name.text,
              table.entry.occurs);
}

RecordImage::RecordImage(const schema::GlobalSchema& global, const schema::Relation& relation, const std::string& name,
                         std::span<const std::uint32_t> chosen, std::span<const schema::LocalItem> items)
    : relation_(relation),
      whole_(std::make_unique<DataLayout>(entries_of(relation, name, items))),
      remainder_(std::ranges::find(relation.attributes, schema::Role::remainder, &schema::Attribute::role) -
                 relation.attributes.begin()),
      empty_(whole_->empty_bytes()) {
  choose(chosen);
  const std::set<schema::AttributeId> keys = key_attributes(global, relation);
  for (const DataField& field : whole_->fields()) {
    if (field.entry.depending) {
      varying_ = &field;
      counter_ = &counter_of(*whole_, field);
    }
    if (field.number == 0 || relation.elements[field.number - 1].attributes.empty()) continue;
    std::span<const schema::AttributeId> rest = relation.elements[field.number - 1].attributes;
    field.for_each_occurrence([&](std::size_t offset, std::span<const std::uint32_t>) {
      if (rest.empty() || !field.format) {
        throw Error(sqlstate::invalid_definition, "\"{}\" needs a picture, and a column for each occurrence",
                    field.entry.name.text);
      }
      add_column(field, offset, relation.position(rest.front()), keys.contains(rest.front()));
      rest = rest.subspan(1);
    });
  }
  std::ranges::sort(columns_, {}, [](const AttributeBytes& column) { return column.stored.from; });
  const auto collide = [](const AttributeBytes& a, const AttributeBytes& b) { return a.stored.overlaps(b.stored); };
  if (std::ranges::adjacent_find(columns_, collide) != columns_.end())
    throw Error(sqlstate::invalid_definition, "two columns have the same bytes");
}

void RecordImage::choose(std::span<const std::uint32_t> chosen) {
  if (chosen.empty()) return segments_.push_back({whole_->record().span(), 0});
  std::vector<const DataField*> fields;
  for (const std::uint32_t element : chosen) fields.push_back(&whole_->fields()[element + 1]);
  part_ = std::make_unique<DataLayout>(*whole_, fields);
  for (const DataField* part : part_->record().parts)
    segments_.push_back({part->span(), whole_->fields()[part->number].offset});
}

void RecordImage::add_column(const DataField& field, std::size_t offset, std::size_t position, bool is_key) {
  AttributeBytes& column =
      columns_.emplace_back(AttributeBytes{position, &*field.format, {offset, offset + field.size}, {}, is_key});
  column.is_unique = std::ranges::any_of(relation_.keys, [&](const schema::Key& key) {
    return std::ranges::count(key.attributes, relation_.attributes[position].id) > 0;
  });
  for (const auto& [shown, stored] : segments_) {
    if (Span{stored, stored + shown.to - shown.from}.contains(column.stored))
      column.shown = {shown.from + offset - stored, shown.from + offset - stored + field.size};
  }
}

const RecordImage::AttributeBytes* RecordImage::column_at(std::size_t position) const {
  const auto found = std::ranges::find(columns_, position, &AttributeBytes::position);
  return found == columns_.end() ? nullptr : &*found;
}

Value RecordImage::decode(const AttributeBytes& column, std::string_view bytes) const {
  Value value;
  if (column.format->is_numeric()) {
    value = column.format->decode(bytes).value_or(Value());
  } else if (!column.format->type().is_text()) {
    value = Value(pack_bytes(bytes));
  } else if (column.is_key) {
    value = Value(escape_bytes(trim_trailing_spaces(bytes)));
  } else {
    const std::string_view text = bytes.substr(0, bytes.find_last_not_of(std::string_view(" \0", 2)) + 1);
    const bool is_text = text.empty() ? bytes.front() == ' ' : text.find('\0') == text.npos && !find_invalid_utf8(text);
    if (is_text) value = Value(text);
  }
  return cast(value, column.format->type(), relation_.attributes[column.position].type, CastMode::lossless);
}

std::string RecordImage::encode(const AttributeBytes& column, const Value& stored) const {
  const ItemFormat& format = *column.format;
  if (stored.is_null()) return format.empty();
  const schema::Attribute& attribute = relation_.attributes[column.position];
  try {
    const Value value = cast(stored, attribute.type, format.type(), CastMode::lossless);
    if (format.is_numeric()) return format.encode(value);
    const std::string bytes = format.type().is_text() ? unescape_bytes(value.text()) : unpack_bytes(value.text());
    if (bytes.size() <= format.size()) return format.empty().replace(0, bytes.size(), bytes);
    throw Error(sqlstate::text_too_long, "value \"{}\" takes {} bytes, and there are {}",
                abbreviate(format_value(value, format.type().unlimited())), bytes.size(), format.size());
  } catch (Error& misfit) {
    throw std::move(misfit).in(fmt::format("item \"{}\"", attribute.name));
  }
}

std::string RecordImage::stored_bytes(const Row& row,
                                      FunctionRef<void(const AttributeBytes&, const Error&)> on_misfit) const {
  std::string image = empty_;
  const bool has_pieces = !row[remainder_].is_null();
  for (const auto& [offset, bytes] : has_pieces ? deserialize<Pieces>(unpack_bytes(row[remainder_].text())) : Pieces())
    image.replace(offset, bytes.size(), bytes);
  for (const AttributeBytes& column : columns_) {
    try {
      const std::string_view piece = slice(image, column.stored);
      const Value& value = row[column.position];
      if (has_pieces && (decode(column, piece) == value || is_only_copy(*column.format, piece, value))) continue;
      image.replace(column.stored.from, column.format->size(), encode(column, value));
    } catch (const Error& misfit) {
      on_misfit(column, misfit);
    }
  }
  return image;
}

void RecordImage::for_each_piece(const Spans& spans, FunctionRef<void(Span, std::size_t)> visit) const {
  for (const Span span : spans) {
    for (const auto& [shown, stored] : segments_) {
      const Span piece{std::max(span.from, shown.from), std::min(span.to, shown.to)};
      if (piece.from < piece.to) visit(piece, stored + piece.from - shown.from);
    }
  }
}

void RecordImage::read(const Row& row, const Spans& spans, std::string& bytes) const {
  const std::string image = stored_bytes(row, [&](const AttributeBytes& column, const Error& misfit) {
    if (touches(spans, column.shown)) throw misfit;
  });
  for_each_piece(
      spans, [&](Span shown, std::size_t stored) { image.copy(&bytes[shown.from], shown.to - shown.from, stored); });
}

void RecordImage::write(std::string_view bytes, const Spans& spans, bool is_new, Row& row) const {
  std::set<std::size_t> misfits;
  const std::string before =
      stored_bytes(row, [&](const AttributeBytes& column, const Error&) { misfits.insert(column.position); });
  std::string image = before;
  for_each_piece(
      spans, [&](Span shown, std::size_t stored) { bytes.copy(&image[stored], shown.to - shown.from, shown.from); });
  for (const AttributeBytes& column : columns_) {
    const std::string_view written = slice(image, column.stored);
    const bool is_given = (is_new || misfits.contains(column.position)) && touches(spans, column.shown);
    if (!is_given && written == slice(before, column.stored)) continue;
    row[column.position] = decode(column, written);
    const schema::Attribute& attribute = relation_.attributes[column.position];
    if (row[column.position].is_null() && (attribute.not_null || column.is_unique) && column.format->is_numeric()) {
      throw Error(sqlstate::invalid_text, "item \"{}\" must be a number, but its bytes are {}", attribute.name,
                  ascii_upper(to_hex(written)));
    }
  }
  row[remainder_] = remainder_of(std::string_view(image).substr(0, used_size(image)), row);
}

std::size_t RecordImage::used_size(std::string_view image) const {
  if (varying_ == nullptr) return image.size();
  const auto count = counter_->format->decode(slice(image, counter_->span()));
  const auto whole = count ? cast_exactly(*count, counter_->format->type(), {TypeId::bigint}) : std::nullopt;
  return varying_->offset +
         varying_->size * checked_count(*varying_, whole ? std::optional(whole->integer()) : std::nullopt);
}

Value RecordImage::remainder_of(std::string_view image, const Row& row) const {
  Pieces pieces;
  const auto keep_unless = [&](Span span, std::string_view expected) {
    if (slice(image, span) != expected) pieces.emplace_back(span.from, slice(image, span));
  };
  std::size_t end = 0;
  for (const AttributeBytes& column : columns_) {
    keep_unless({end, column.stored.from}, slice(empty_, {end, column.stored.from}));
    end = column.stored.to;
    try {
      keep_unless(column.stored, encode(column, row[column.position]));
    } catch (const Error&) {
      // Another language gave it a value that no program can see, and it has not been written since.
    }
  }
  keep_unless({end, image.size()}, slice(empty_, {end, image.size()}));
  return pieces.empty() ? Value() : Value(pack_bytes(serialize(pieces)));
}

}  // namespace preci::codasyl
