#include "codasyl/host/host_format.h"

#include <algorithm>
#include <bit>

#include "base/support/bytes.h"
#include "base/support/text.h"
#include "base/text/collation.h"
#include "codasyl/cobol/variable.h"

namespace preci::codasyl {
namespace {

using HostKind = HostFormat::Kind;

constexpr std::size_t length_bytes = 2;
constexpr std::string_view padding{" \0", 2};

static_assert(std::endian::native == std::endian::little);

Int128 read_integer(std::string_view bytes, const HostFormat& format) {
  std::string digits(bytes);
  if (!format.is_big_endian) std::ranges::reverse(digits);
  Int128 number = format.is_signed && static_cast<signed char>(digits.front()) < 0 ? -1 : 0;
  for (const char digit : digits) number = number * 256 + static_cast<unsigned char>(digit);
  return number;
}

void write_integer(Int128 number, std::span<char> bytes, const HostFormat& format) {
  for (char& byte : bytes) byte = static_cast<char>(std::exchange(number, number >> 8));
  if (format.is_big_endian) std::ranges::reverse(bytes);
}

Type binary_type(const HostFormat& format) {
  const std::uint32_t bytes = format.usual_bytes + (format.is_signed ? 0 : 1);
  return format.scale != 0 || bytes > 8 ? numeric_type : Type{bytes > 4 ? TypeId::bigint : TypeId::integer};
}

/// For a format that has no picture.
bool may_have_size(const HostFormat& format, std::size_t size) {
  switch (format.kind) {
    case HostKind::floating: return size == sizeof(float) || size == sizeof(double);
    case HostKind::varying: return size > length_bytes;
    case HostKind::terminated: return size > 0;
    default: return format.is_text() || (size > 0 && size <= sizeof(std::int64_t));
  }
}

}  // namespace

std::string Notation::exchanged(std::string_view text) const {
  std::string result(text);
  for (char& c : result) {
    if (decimal_point == ',' && (c == '.' || c == ',')) {
      c = c == '.' ? ',' : '.';
    } else if (c == '$' || c == currency_sign) {
      c = c == '$' ? currency_sign : '$';
    }
  }
  return result;
}

HostFormat HostFormat::in(Notation other) const {
  HostFormat result = *this;
  if (kind != Kind::zoned || other.is_usual() || Picture::parse(picture).editing.empty()) return result;
  result.kind = Kind::edited;
  result.picture.insert(0, {other.decimal_point, other.currency_sign});
  return result;
}

HostFormat host_format(const DataEntry& entry) {
  const Usage usage = entry.usage.value_or(Usage::display);
  if (const std::optional<std::uint32_t> size = fixed_binary_bytes(usage))
    return {.kind = HostKind::binary, .usual_bytes = *size, .is_signed = !entry.is_unsigned};
  const ItemFormat item(entry);
  const auto bytes = static_cast<std::uint32_t>(item.size());
  if (!item.is_numeric()) return {entry.is_justified ? HostKind::justified : HostKind::padded};
  if (!item.picture()) return {usage == Usage::database_key ? HostKind::binary : HostKind::floating, bytes};
  if ((usage == Usage::binary || usage == Usage::native_binary) && item.picture()->scale >= 0) {
    return {.kind = HostKind::binary,
            .usual_bytes = bytes,
            .is_signed = item.picture()->is_signed,
            .is_big_endian = usage == Usage::binary,
            .scale = item.picture()->scale};
  }
  if (usage != Usage::display && usage != Usage::packed)
    throw Error(sqlstate::not_supported, "a binary item with P after its digits is not supported");
  return {.kind = usage == Usage::packed ? HostKind::packed : HostKind::zoned,
          .picture = entry.picture->text,
          .has_leading_sign = entry.has_leading_sign,
          .has_separate_sign = entry.has_separate_sign,
          .is_blank_when_zero = entry.is_blank_when_zero};
}

HostCodec::HostCodec(HostFormat format) : format_(std::move(format)), type_(text_type) {
  const std::size_t picture_start = format_.kind == HostKind::edited ? 2 : 0;
  if (format_.kind > HostKind::edited || format_.picture.size() < picture_start || format_.scale < 0 ||
      format_.scale > Decimal::max_digits)
    throw Error(sqlstate::protocol_violation, "a program's variable has an unknown format");
  if (format_.kind == HostKind::binary) type_ = binary_type(format_);
  if (format_.kind == HostKind::floating) type_ = {format_.usual_bytes == 4 ? TypeId::real : TypeId::double_precision};
  if (format_.kind == HostKind::truth) type_ = {TypeId::boolean};
  if (format_.kind < HostKind::zoned || format_.is_text()) return;
  item_.emplace(DataEntry{.picture = Name{format_.picture.substr(picture_start)},
                          .usage = format_.kind == HostKind::packed ? Usage::packed : Usage::display,
                          .has_leading_sign = format_.has_leading_sign,
                          .has_separate_sign = format_.has_separate_sign,
                          .is_blank_when_zero = format_.is_blank_when_zero});
  if (!item_->is_numeric()) throw Error(sqlstate::protocol_violation, "a program's number has the picture of a text");
  type_ = item_->type().unlimited();
  if (type_.id == TypeId::smallint) type_.id = TypeId::integer;
}

void HostCodec::require_size(std::size_t size) const {
  const bool fits = item_ ? size == item_->size() : may_have_size(format_, size);
  if (!fits)
    throw Error(sqlstate::type_mismatch, "a program's variable has {} bytes, which its type cannot have", size);
}

std::string_view HostCodec::text_in(std::string_view bytes) const {
  if (format_.kind == HostKind::terminated) return bytes.substr(0, bytes.find('\0'));
  if (format_.kind == HostKind::group) return trim_trailing_spaces(bytes);
  if (format_.kind == HostKind::padded) return bytes.substr(0, bytes.find_last_not_of(padding) + 1);
  if (format_.kind == HostKind::justified) {
    bytes = bytes.substr(0, bytes.find_last_not_of(padding) + 1);
    return bytes.substr(std::min(bytes.find_first_not_of(' '), bytes.size()));
  }
  const auto length = static_cast<std::int64_t>(read_integer(bytes.substr(0, length_bytes), format_));
  if (length < 0 || std::cmp_greater(length, bytes.size() - length_bytes))
    throw Error(sqlstate::substring_error, "a text of at most {} bytes has the length {}", bytes.size() - length_bytes,
                length);
  return bytes.substr(length_bytes, length);
}

Value HostCodec::read(std::string_view bytes) const {
  require_size(bytes.size());
  if (format_.is_text()) return Value(escape_bytes(text_in(bytes)));
  if (format_.kind == HostKind::truth) return Value::boolean(read_integer(bytes, format_) != 0);
  if (format_.kind == HostKind::binary)
    return cast(Value(Decimal(read_integer(bytes, format_), format_.scale)), numeric_type, type_);
  if (format_.kind == HostKind::floating) {
    const double number = bytes.size() == sizeof(float) ? load<float>(bytes.data()) : load<double>(bytes.data());
    return cast(Value(number), {TypeId::double_precision}, type_);
  }
  const std::optional<Value> number =
      format_.kind == HostKind::edited ? item_->decode(format_.notation().exchanged(bytes)) : item_->decode(bytes);
  if (number) return cast(*number, item_->type(), type_);
  if (bytes.find_first_not_of(padding) == bytes.npos) return {};
  throw Error(sqlstate::invalid_text, "the bytes of a variable of PIC {} are no number",
              format_.notation().exchanged(format_.picture.substr(format_.kind == HostKind::edited ? 2 : 0)));
}

std::optional<std::size_t> HostCodec::write_text(std::string_view text, std::span<char> bytes) const {
  const bool is_justified = format_.kind == HostKind::justified;
  if (is_justified) text = trim_trailing_spaces(text);
  const std::span<char> room = bytes.subspan(format_.kind == HostKind::varying ? length_bytes : 0);
  const std::size_t size = clip_to_bytes(text, room.size() - (format_.kind == HostKind::terminated ? 1 : 0)).size();
  std::ranges::fill(room, format_.kind == HostKind::terminated ? '\0' : ' ');
  text.copy(room.data() + (is_justified ? room.size() - size : 0), size);
  if (format_.kind == HostKind::varying) write_integer(size, bytes.first(length_bytes), format_);
  return trim_trailing_spaces(text).size() > size ? std::optional(text.size()) : std::nullopt;
}

void HostCodec::write_binary(const TypedValue& source, std::span<char> bytes) const {
  const Value whole = source.type.id == TypeId::boolean ? Value(Decimal(source.value.integer()))
                                                        : fitted(source, numeric_type, false, CastMode::explicit_cast);
  const Int128 units = whole.decimal().truncated(format_.scale).rounded(format_.scale).units();
  const Int128 limit = Int128{1} << (8 * bytes.size() - (format_.is_signed ? 1 : 0));
  if (units >= limit || units < (format_.is_signed ? -limit : 0)) {
    throw Error(sqlstate::out_of_range, "value {} does not fit in {} of {} bytes", whole.decimal().to_string(),
                format_.is_signed ? "a number" : "an unsigned number", bytes.size());
  }
  write_integer(units, bytes, format_);
}

std::optional<std::size_t> HostCodec::write(const TypedValue& source, std::span<char> bytes) const {
  require_size(bytes.size());
  const bool is_null = source.value.is_null();
  if (format_.is_text())
    return write_text(is_null ? "" : unescape_bytes(format_value(source.value, source.type)), bytes);
  const TypedValue given = is_null ? TypedValue{Value(std::int64_t{0}), {TypeId::integer}} : source;
  if (format_.kind == HostKind::binary) {
    write_binary(given, bytes);
  } else if (format_.kind == HostKind::truth) {
    write_integer(fitted(given, type_, false, CastMode::explicit_cast).integer(), bytes, format_);
  } else if (item_) {
    const TypedValue number{given.value, given.type.id == TypeId::boolean ? Type{TypeId::integer} : given.type};
    std::string encoded = item_->encode(fitted(number, item_->type(), false, CastMode::explicit_cast));
    if (format_.kind == HostKind::edited) encoded = format_.notation().exchanged(encoded);
    encoded.copy(bytes.data(), bytes.size());
  } else {
    const bool is_short = bytes.size() == sizeof(float);
    const double number =
        fitted(given, {is_short ? TypeId::real : TypeId::double_precision}, true, CastMode::explicit_cast).floating();
    const auto short_number = static_cast<float>(is_short ? number : 0);
    (is_short ? bytes_of(short_number) : bytes_of(number)).copy(bytes.data(), bytes.size());
  }
  return std::nullopt;
}

}  // namespace preci::codasyl
