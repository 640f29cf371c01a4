#include "codasyl/verbs/sought_key.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/text/collation.h"
#include "base/values/binary.h"

namespace preci::codasyl {
namespace {

constexpr char high_value = '\xFF';

}  // namespace

std::optional<Value> as_key_part(const TypedValue& source, Type type) {
  if (!source.type.is_text() || source.value.is_null()) return cast_exactly(source.value, source.type, type);
  try {
    return cast(Value(trim_trailing_spaces(source.value.text())), text_type, type, CastMode::lossless);
  } catch (const Error&) {
    return std::nullopt;
  }
}

void SoughtKey::add(Value value) {
  fields_.positions.push_back(position());
  fields_.values.push_back(std::move(value));
}

void SoughtKey::add_misfit(const KeyPartBound& near) {
  if (!fields_.place) {
    const bool descends = member_.order().key.descending[fields_.positions.size()];
    fields_.place = KeyPlace{fields_.values, near.is_above != descends};
    if (near.value) fields_.place->values.push_back(*near.value);
  }
  add(Value());
}

SoughtKey::KeyPartBound SoughtKey::near_number(const Decimal& number) const {
  const Decimal cut = number.truncated(type().scale);
  std::optional<Value> value = cast_exactly(Value(cut), numeric_type, type());
  return {std::move(value), !number.is_negative()};
}

/// Unsigned zoned and packed numbers compare as their characters do, so the first that is no digit decides.
SoughtKey::KeyPartBound SoughtKey::near_digits(const ItemFormat& format, std::string_view bytes) const {
  const std::optional<Picture>& picture = format.picture();
  const bool is_packed = format.usage() == Usage::packed;
  if (!picture || !format.is_numeric() || picture->is_signed || !picture->editing.empty() ||
      (!is_packed && !format.is_display()))
    return {std::nullopt, bytes.front() == high_value};
  std::string digits = is_packed ? to_hex(bytes) : std::string(bytes);
  if (is_packed) digits.pop_back();  // The sign, which is below F.
  const std::size_t bad = std::min(digits.find_first_not_of("0123456789"), digits.size());
  // In EBCDIC the digits come after all other characters.
  const bool is_above = bad < digits.size() &&
                        (is_packed || collation_ != Collation::ebcdic ? static_cast<unsigned char>(digits[bad]) > '9'
                                                                      : digits[bad] == high_value);
  std::fill(digits.begin() + static_cast<std::ptrdiff_t>(bad), digits.end(), is_above ? '9' : '0');
  const std::optional<Decimal> units = Decimal::parse(digits);
  const auto value =
      units ? cast_exactly(Value(picture->number_of(units->units())), numeric_type, type()) : std::nullopt;
  return {value, is_above || !value};
}

std::optional<Value> SoughtKey::take_value(std::string_view& bytes) const {
  try {
    return area_.take_part(position(), bytes);
  } catch (const Error&) {
    return std::nullopt;
  }
}

void SoughtKey::add_bytes(std::string_view& bytes) {
  const std::string_view given = bytes;
  if (std::optional<Value> value = take_value(bytes)) return add(std::move(*value));
  const RecordImage* image = member_.record->image.get();
  const RecordImage::AttributeBytes* column = image != nullptr ? image->column_at(position()) : nullptr;
  if (column == nullptr || !column->shown) {
    fields_.is_impossible = true;
    return add_misfit({std::nullopt, given.starts_with(high_value)});
  }
  std::string part(given);
  part.resize(column->format->size(), ' ');
  // A record that was stored with the same bytes has NULL there.
  fields_.test = [image, span = *column->shown, part, earlier = std::move(fields_.test)](const Row& row) {
    std::string stored(image->layout().record().size, ' ');
    image->read(row, {span}, stored);
    return stored.compare(span.from, part.size(), part) == 0 && (!earlier || earlier(row));
  };
  add_misfit(near_digits(*column->format, part));
}

void SoughtKey::add_value(const TypedValue& source) {
  if (std::optional<Value> value = as_key_part(source, type())) return add(std::move(*value));
  if (!source.type.is_text()) {
    const bool are_numbers = source.type.family() == Family::number && type().family() == Family::number;
    const auto number = are_numbers ? cast_exactly(source.value, source.type, numeric_type) : std::nullopt;
    fields_.is_impossible = true;
    return add_misfit(number ? near_number(number->decimal()) : KeyPartBound());
  }
  const std::string text = source.value.text();
  const std::string bytes = unescape_bytes(text);
  if (type().is_text() && bytes.find_first_not_of(std::string_view(" \0", 2), type().size) != bytes.npos) {
    fields_.is_impossible = true;
    return add_misfit({Value(trim_trailing_spaces(text))});
  }
  if (const auto number = type().family() == Family::number ? Decimal::parse(trim(text)) : std::nullopt) {
    fields_.is_impossible = true;
    return add_misfit(near_number(*number));
  }
  std::string_view rest = bytes;
  add_bytes(rest);
}

}  // namespace preci::codasyl
