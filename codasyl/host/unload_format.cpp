#include "codasyl/host/unload_format.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/values/binary.h"
#include "base/values/cast.h"
#include "codasyl/host/host_description.h"

namespace preci::codasyl {
namespace {

/// GnuCOBOL adds it to the digit that bears a minus.
constexpr char minus_zone = 'p' - '0';

bool is_all(std::string_view bytes, char byte) {
  return bytes.find_first_not_of(byte) == bytes.npos;
}

bool is_float(const ItemFormat& format) {
  return format.usage() == Usage::short_float || format.usage() == Usage::long_float;
}

/// Whether some bytes of it are no number, and so can stand for NULL.
bool has_digits(const ItemFormat& format) {
  return format.is_numeric() && (format.is_display() || format.usage() == Usage::packed);
}

const DataField* redefinition_around(const DataField* field) {
  while (field != nullptr && !field->entry.redefines) field = field->parent;
  return field;
}

bool is_escaped(std::string_view text) {
  return unescape_bytes(text) != text;
}

/// Whether it is a text that has other characters than ASCII's.
bool is_wide(const ItemFormat& format, const Value& value) {
  return format.type().is_text() && !value.is_null() && value.representation() == Representation::text &&
         character_count(value.text()) != value.text().size();
}

}  // namespace

UnloadFormat::UnloadFormat(const RecordView& record, const std::string& encoding, bool has_set_keys)
    : record_(record), page_(encoding) {
  if (record.image) add_image();
  for (const ItemView& item : record.items)
    add_item(item.name, item.clauses.empty() ? usual_clauses(item.type) : item.clauses, item.position);
  for (const MemberView* member : record.memberships) add_set_keys(*member, has_set_keys);
  if (size_ == 0) throw Error(sqlstate::wrong_object_type, "record \"{}\" has no items", record.name);
  const std::vector<schema::Attribute>& attributes = record.relation->attributes;
  positions_ = automatic_;
  for (const UnloadItem& item : items_) {
    if (item.position && attributes[*item.position].role == schema::Role::ordinary)
      positions_.push_back(*item.position);
  }
  if (record.image)
    positions_.push_back(std::ranges::find(attributes, schema::Role::remainder, &schema::Attribute::role) -
                         attributes.begin());
}

// Which of an item's definitions holds is known only to programs, so they must all be converted alike.
void UnloadFormat::add_image() {
  const DataLayout& layout = record_.image->layout();
  size_ = image_size_ = layout.record().size;
  std::map<std::size_t, std::size_t> columns;
  for (const RecordImage::AttributeBytes& column : record_.image->columns()) {
    if (column.shown) columns[column.shown->from] = column.position;
  }
  for (const DataField& field : layout.fields()) {
    if (!field.format) continue;
    field.for_each_occurrence([&](std::size_t offset, std::span<const std::uint32_t>) {
      if (redefinition_around(&field) == nullptr) {
        const auto column = columns.find(offset);
        return items_.push_back({field.entry.name.text.empty() ? "filler" : field.entry.name.text, offset,
                                 *field.format, column != columns.end() ? std::optional(column->second) : std::nullopt,
                                 true});
      }
      for (UnloadItem& first : items_) {
        if (!Span{offset, offset + field.size}.overlaps({first.offset, first.offset + first.format.size()})) continue;
        first.is_redefined = true;
        if (!page_.is_ebcdic() || first.format.is_display() == field.format->is_display()) continue;
        throw Error(sqlstate::not_supported,
                    "\"{}\" and \"{}\" share bytes, but only one is DISPLAY, so EBCDIC cannot be converted", first.name,
                    field.entry.name.text)
            .hint("Load each kind of record through a description that has only its own items.");
      }
    });
  }
}

void UnloadFormat::add_item(const std::string& name, const std::string& clauses, std::size_t position) {
  items_.push_back({name, size_, ItemFormat(read_entries(fmt::format("02 FILLER {}.", clauses)).front()), position});
  size_ += items_.back().format.size();
}

void UnloadFormat::add_set_keys(const MemberView& member, bool is_wanted) {
  if (member.binding.set == nullptr) return;
  const RecordView* owner = member.set->owner;
  for (std::size_t part = 0; part < member.positions().size(); ++part) {
    const std::size_t position = member.positions()[part];
    const schema::Attribute& column = record_.relation->attributes[position];
    if (std::ranges::count(items_, position, &UnloadItem::position) > 0) continue;
    if (!is_wanted && owner == nullptr && member.insertion == schema::Insertion::automatic)
      automatic_.push_back(position);
    if (!is_wanted) return missing_sets_.push_back(member.set->name);
    if (owner != nullptr && owner->relation->attributes[member.set->owner_positions[part]].numbers_records()) {
      throw Error(sqlstate::not_supported, "the owner of set \"{}\" has no key but a number that the system gives",
                  member.set->name)
          .hint("preci dump keeps such sets.");
    }
    const RecordImage::AttributeBytes* original =
        owner != nullptr && owner->image ? owner->image->column_at(member.set->owner_positions[part]) : nullptr;
    if (original == nullptr) {
      add_item(column.name, usual_clauses(column.type), position);
    } else {
      items_.push_back({column.name, size_, *original->format, position});
      size_ += original->format->size();
    }
  }
}

bool UnloadFormat::holds_membership(const MemberView& member) const {
  return std::ranges::all_of(member.positions(),
                             [&](std::size_t position) { return std::ranges::count(positions_, position) > 0; });
}

void UnloadFormat::for_each_item(FunctionRef<void(const UnloadItem&, Span)> visit) const {
  for (const UnloadItem& item : items_) {
    try {
      visit(item, {item.offset, item.offset + item.format.size()});
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("item \"{}\" at byte {}", item.name, item.offset + 1));
    }
  }
}

std::string UnloadFormat::to_program(const UnloadItem& item, std::string_view given) const {
  const ItemFormat& format = item.format;
  std::string bytes(given);
  if (!page_.is_ebcdic()) return bytes;
  if (is_float(format))
    return format.encode(cast(Value(read_hexadecimal_float(given)), {TypeId::double_precision}, format.type()));
  if (format.usage() == Usage::native_binary) std::ranges::reverse(bytes);
  const bool is_blank_number = has_digits(format) && is_all(given, page_.to_file(' '));
  if (format.is_display() || is_blank_number)
    std::ranges::transform(bytes, bytes.begin(), [&](char c) { return page_.to_program(c); });
  if (const auto place = format.signed_digit()) {
    const int zone = static_cast<unsigned char>(given[*place]) >> 4;
    const int digit = given[*place] & 0xF;
    if (zone >= 0xA && digit <= 9)
      bytes[*place] = static_cast<char>('0' + digit + (zone == 0xB || zone == 0xD ? minus_zone : 0));
  }
  return bytes;
}

std::string UnloadFormat::to_file(const UnloadItem& item, std::string bytes) const {
  const ItemFormat& format = item.format;
  if (!page_.is_ebcdic()) return bytes;
  if (is_float(format)) return write_hexadecimal_float(format.decode(bytes)->floating(), bytes.size());
  if (format.usage() == Usage::native_binary) std::ranges::reverse(bytes);
  const auto place = format.signed_digit();
  const char sign = place && format.decode(bytes) ? bytes[*place] : ' ';
  if (format.is_display() || (has_digits(format) && is_all(bytes, ' ')))
    std::ranges::transform(bytes, bytes.begin(), [&](char c) { return page_.to_file(c); });
  if (is_digit(sign)) bytes[*place] = static_cast<char>(0xC0 + sign - '0');
  if (is_digit(static_cast<char>(sign - minus_zone))) bytes[*place] = static_cast<char>(0xD0 + sign - minus_zone - '0');
  return bytes;
}

/// The bytes that a program has for such a text: its UTF-8, and as much of the file's padding as there is room for.
std::string UnloadFormat::wide_text(const UnloadItem& item, std::string_view bytes, const std::string& text) const {
  if (text.size() >= bytes.size() || is_escaped(text)) return item.format.empty();
  return text + to_program(item, bytes.substr(text.size()));
}

/// In the attribute's type.
Value UnloadFormat::value_of(const UnloadItem& item, std::string_view bytes) const {
  const ItemFormat& format = item.format;
  const Type type = record_.relation->attributes[*item.position].type;
  const auto refuse = [&](std::string_view wanted) {
    return Error(sqlstate::invalid_text, "the bytes {} are not {}", ascii_upper(to_hex(bytes.substr(0, 32))), wanted);
  };
  if (format.is_numeric()) {
    if (const auto number = format.decode(to_program(item, bytes)))
      return cast(*number, format.type(), type, CastMode::lossless);
    if (is_all(bytes, page_.to_file(' ')) || is_all(bytes, '\0') || item.is_redefined) return {};
    throw refuse(format.is_display() ? "a zoned number" : "a packed number of this picture");
  }
  if (!format.type().is_text()) return Value(pack_bytes(bytes));
  if (is_all(bytes, '\0')) return {};
  const std::string padding{page_.to_file(' '), '\0'};
  const std::string_view filled = bytes.substr(0, bytes.find_last_not_of(padding) + 1);
  std::optional<std::string> text = page_.decode(filled);
  if (!text && item.is_in_image) return {};
  if (!text) text = escape_bytes(to_program(item, filled));
  if (text->empty() && !type.is_text()) return {};
  return cast(Value(*text), {}, type, CastMode::lossless);
}

std::string UnloadFormat::bytes_of(const UnloadItem& item, const Value& value) {
  const ItemFormat& format = item.format;
  const Type type = record_.relation->attributes[*item.position].type;
  if (value.is_null() && has_digits(format)) return std::string(format.size(), page_.to_file(' '));
  if (value.is_null() && !format.type().is_text()) zeroed_.insert(item.name);
  if (value.is_null()) return std::string(format.size(), '\0');
  if (format.is_numeric()) return to_file(item, format.encode(cast(value, type, format.type(), CastMode::lossless)));
  const std::string text = format.type().is_text() ? format_value(value, type.unlimited()) : "";
  std::string bytes = !format.type().is_text() ? unpack_bytes(value.text())
                      : is_escaped(text)       ? to_file(item, unescape_bytes(text))
                                               : page_.encode(text);
  if (bytes.size() > format.size()) {
    throw Error(sqlstate::text_too_long, "value \"{}\" takes {} bytes, and there are {}", abbreviate(text),
                bytes.size(), format.size());
  }
  bytes.resize(format.size(), format.type().is_text() ? page_.to_file(' ') : '\0');
  return bytes;
}

// A described record goes through its image, which keeps the bytes that are in no column. But a program has text in
// UTF-8, so any that is not ASCII goes straight to its column.
Row UnloadFormat::read(std::string_view bytes) const {
  Row row(record_.relation->attributes.size());
  std::string image(image_size_, '\0');
  std::vector<std::pair<std::size_t, Value>> direct;
  for_each_item([&](const UnloadItem& item, Span span) {
    const std::string_view own = bytes.substr(span.from, span.to - span.from);
    const bool is_given = item.position && record_.relation->attributes[*item.position].role == schema::Role::ordinary;
    Value value = is_given ? value_of(item, own) : Value();
    const bool is_direct = !item.is_in_image || is_wide(item.format, value);
    if (item.is_in_image)
      image.replace(span.from, own.size(), is_direct ? wide_text(item, own, value.text()) : to_program(item, own));
    if (is_given && is_direct) direct.emplace_back(*item.position, std::move(value));
  });
  if (record_.image) record_.image->write(image, {{0, image_size_}}, true, row);
  for (auto& [position, value] : direct) row[position] = std::move(value);
  for (const std::size_t position : automatic_) row[position] = Value::boolean(true);
  return row;
}

// The image knows what the columns do not, such as the padding of a text or the sign of a packed number.
std::string UnloadFormat::write(const Row& row) {
  std::string bytes(size_, '\0');
  std::string image(image_size_, '\0');
  const bool has_remainder = record_.image && !row[positions_.back()].is_null();
  const auto is_held = [&](const UnloadItem& item) { return item.position && !row[*item.position].is_null(); };
  const auto needs_image = [&](const UnloadItem& item) {
    if (!item.is_in_image || !is_held(item)) return item.is_in_image;
    const Value& value = row[*item.position];
    return has_remainder && (!is_wide(item.format, value) || value.text().size() < item.format.size());
  };
  Spans others;
  for_each_item([&](const UnloadItem& item, Span span) {
    if (item.position) bytes.replace(span.from, span.to - span.from, bytes_of(item, row[*item.position]));
    if (needs_image(item)) others.push_back(span);
  });
  if (others.empty()) return bytes;
  record_.image->read(row, others, image);
  for_each_item([&](const UnloadItem& item, Span span) {
    if (!needs_image(item)) return;
    const std::string own = image.substr(span.from, span.to - span.from);
    if (is_held(item) && is_wide(item.format, row[*item.position])) {
      const std::string& text = row[*item.position].text();
      if (is_escaped(text)) return;
      // The text is shorter in the file, so the first byte of its padding is repeated.
      const std::string padding = to_file(item, own.substr(text.size()));
      std::string filled = page_.encode(text);
      filled.resize(own.size() - padding.size(), padding.front());
      bytes.replace(span.from, own.size(), filled + padding);
    } else if (is_held(item) || !item.position || own != item.format.empty()) {
      bytes.replace(span.from, own.size(), to_file(item, own));
    }
  });
  return bytes;
}

}  // namespace preci::codasyl
