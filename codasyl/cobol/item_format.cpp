#include "codasyl/cobol/item_format.h"

#include <algorithm>

#include "base/support/bytes.h"
#include "base/support/text.h"
#include "base/values/binary.h"
#include "base/values/cast.h"

namespace preci::codasyl {
namespace {

constexpr Type exact_type{TypeId::numeric};
constexpr char negative_zone = 'p' - '0';

std::optional<Int128> units_of(std::string_view digits, bool is_negative) {
  if (!std::ranges::all_of(digits, is_digit)) return std::nullopt;
  Int128 units = 0;
  for (const char digit : digits) units = 10 * units + (digit - '0');
  return is_negative ? -units : units;
}

/// Turns a digit that bears the sign into a plain one, and says whether it was negative. The letters are those of a
/// mainframe's file that was translated as text.
bool take_sign(char& digit) {
  constexpr std::string_view signed_digits = "{ABCDEFGHI}JKLMNOPQRpqrstuvwxy";
  const std::size_t place = signed_digits.find(digit);
  if (place == signed_digits.npos) return false;
  digit = static_cast<char>('0' + place % 10);
  return place >= 10;
}

[[noreturn]] void fail_range(const Decimal& number, std::string_view reason) {
  throw Error(sqlstate::out_of_range, "value {} {}", number.to_string(), reason);
}

struct FixedLayout {
  TypeId type;
  std::size_t size;
};

/// For a usage that decides the item's type by itself. Nothing for one that leaves it to the picture.
std::optional<FixedLayout> fixed_layout(Usage usage, std::size_t characters) {
  switch (usage) {
    case Usage::short_float: return FixedLayout{TypeId::real, 4};
    case Usage::long_float: return FixedLayout{TypeId::double_precision, 8};
    case Usage::database_key: return FixedLayout{TypeId::integer, 4};
    case Usage::pointer: return FixedLayout{TypeId::bytea, 4};
    case Usage::bits: return FixedLayout{TypeId::bytea, (characters + 7) / 8};
    case Usage::double_byte: return FixedLayout{TypeId::bytea, 2 * characters};
    default: return std::nullopt;
  }
}

/// One of the sizes that a binary item may have.
struct BinarySize {
  std::uint32_t picture_digits;  ///< The most that its picture may have.
  std::size_t bytes;
  std::uint32_t value_digits;  ///< The most that its bytes can hold.
};

constexpr BinarySize binary_sizes[] = {{4, 2, 5}, {9, 4, 10}, {18, 8, 20}};

}  // namespace

ItemFormat::ItemFormat(Picture picture) : picture_(std::move(picture)), type_(picture_->type), size_(type_.size) {
  if (is_numeric()) settle_number();
}

ItemFormat::ItemFormat(const DataEntry& entry)
    : usage_(entry.usage.value_or(Usage::display)),
      has_leading_sign_(entry.has_leading_sign),
      has_separate_sign_(entry.has_separate_sign),
      is_justified_(entry.is_justified),
      is_blank_when_zero_(entry.is_blank_when_zero) {
  if (usage_ >= Usage::binary_char)
    throw Error(sqlstate::not_supported, "USAGE {} is not supported", usage_word(usage_)).at(entry.name.offset);
  const bool needs_picture = usage_ < Usage::short_float || usage_ == Usage::double_byte;
  if (entry.picture.has_value() != needs_picture && usage_ != Usage::bits) {
    throw Error(sqlstate::syntax_error, "item \"{}\" {}", entry.name.text.empty() ? "filler" : entry.name.text,
                needs_picture ? "needs a picture" : fmt::format("is {}, which has no picture", usage_word(usage_)))
        .at(entry.name.offset);
  }
  if (entry.picture) picture_ = blame(entry.picture->offset, [&] { return Picture::parse(entry.picture->text); });
  const std::size_t characters = picture_ ? picture_->type.size : 1;
  if (const std::optional<FixedLayout> fixed = fixed_layout(usage_, characters)) {
    type_.id = fixed->type;
    size_ = fixed->size;
    return;
  }
  type_ = picture_->type;
  size_ = characters;
  if (usage_ != Usage::display && (!is_numeric() || !picture_->editing.empty()))
    throw Error(sqlstate::type_mismatch, "USAGE {} needs a numeric picture", usage_word(usage_)).at(entry.name.offset);
  if (is_numeric()) blame(entry.name.offset, [&] { settle_number(); });
}

void ItemFormat::settle_number() {
  const std::uint32_t digits = picture_->digits;
  is_signed_ = picture_->is_signed;
  has_separate_sign_ &= is_signed_;
  if (usage_ == Usage::display) {
    size_ = picture_->editing.empty() ? digits + (has_separate_sign_ ? 1 : 0) : picture_->editing.size();
  } else if (usage_ == Usage::packed) {
    size_ = digits / 2 + 1;
  } else {
    const BinarySize* binary = std::ranges::lower_bound(binary_sizes, digits, {}, &BinarySize::picture_digits);
    if (binary == std::end(binary_sizes))
      throw Error(sqlstate::out_of_range, "a binary item may have at most 18 digits");
    size_ = binary->bytes;
    const std::size_t signed_bytes = is_signed_ ? size_ : 2 * size_;
    if (picture_->scale != 0 || signed_bytes > 8) {
      const auto wider = std::min<std::uint32_t>(type_.size - digits + binary->value_digits, Decimal::max_digits);
      type_ = {TypeId::numeric, wider, type_.scale};
    } else if (signed_bytes == 2) {
      type_ = {TypeId::smallint};
    } else {
      type_ = {signed_bytes == 4 ? TypeId::integer : TypeId::bigint};
    }
  }
}

std::size_t ItemFormat::alignment() const {
  if (usage_ == Usage::display || usage_ == Usage::packed || usage_ >= Usage::bits) return 1;
  return usage_ == Usage::long_float ? 8 : std::min<std::size_t>(size_, 4);
}

std::optional<Value> ItemFormat::decode(std::string_view bytes) const {
  if (usage_ == Usage::short_float) return Value(double{load<float>(bytes.data())});
  if (usage_ == Usage::long_float) return Value(load<double>(bytes.data()));
  const auto number = decode_exact(bytes);
  return number ? cast_exactly(Value(*number), exact_type, type_) : std::nullopt;
}

std::optional<Decimal> ItemFormat::decode_exact(std::string_view bytes) const {
  if (usage_ == Usage::display) return decode_zoned(bytes);
  if (usage_ == Usage::packed) {
    const std::string nibbles = to_hex(bytes);
    const bool is_negative = nibbles.back() == 'b' || nibbles.back() == 'd';
    const std::size_t spare = nibbles.size() - 1 - picture_->digits;
    const auto units = units_of(std::string_view(nibbles).substr(spare, picture_->digits), is_negative);
    if (!units || is_digit(nibbles.back()) || (spare > 0 && nibbles.front() != '0') || (is_negative && !is_signed_))
      return std::nullopt;
    return picture_->number_of(*units);
  }
  std::string big_endian(bytes);
  if (usage_ == Usage::native_binary) std::ranges::reverse(big_endian);
  Int128 units = is_signed_ && static_cast<unsigned char>(big_endian.front()) >= 0x80 ? -1 : 0;
  for (const char byte : big_endian) units = 256 * units + static_cast<unsigned char>(byte);
  return picture_ ? picture_->number_of(units) : Decimal(units);
}

std::optional<Decimal> ItemFormat::decode_zoned(std::string_view bytes) const {
  if (is_blank_when_zero_ && trim_trailing_spaces(bytes).empty()) return picture_->number_of(0);
  if (!picture_->editing.empty()) return picture_->read(bytes);
  std::string digits(bytes);
  const std::size_t place = has_leading_sign_ ? 0 : digits.size() - 1;
  const bool is_negative = has_separate_sign_ ? digits[place] == '-' : is_signed_ && take_sign(digits[place]);
  if (has_separate_sign_ && !is_negative && digits[place] != '+') return std::nullopt;
  if (has_separate_sign_) digits.erase(place, 1);
  const auto units = units_of(digits, is_negative);
  return units ? std::optional(picture_->number_of(*units)) : std::nullopt;
}

std::string ItemFormat::encode(const Value& value) const {
  if (usage_ == Usage::short_float) return std::string(bytes_of(static_cast<float>(value.floating())));
  if (usage_ == Usage::long_float) return std::string(bytes_of(value.floating()));
  const Decimal number = cast(value, type_, exact_type).decimal();
  if (number.is_negative() && !is_signed_) fail_range(number, "is negative, and the picture has no sign");
  if (picture_ && picture_->scale < 0 && number.truncated(picture_->scale) != number)
    fail_range(number, "has digits where the picture has P");
  if (usage_ != Usage::display && usage_ != Usage::packed) return encode_binary(number);
  std::string digits = picture_->digits_of(number);
  if (digits.size() > picture_->digits) fail_range(number, "has more digits than the picture");
  if (usage_ == Usage::packed) {
    digits.insert(0, 2 * size_ - 1 - digits.size(), '0');
    return from_hex(digits + (!is_signed_ ? 'f' : number.is_negative() ? 'd' : 'c'));
  }
  if (is_blank_when_zero_ && number.is_zero()) return std::string(size_, ' ');
  return picture_->editing.empty() ? encode_zoned(std::move(digits), number.is_negative()) : picture_->show(number);
}

std::string ItemFormat::encode_zoned(std::string digits, bool is_negative) const {
  if (has_separate_sign_) return digits.insert(has_leading_sign_ ? 0 : digits.size(), 1, is_negative ? '-' : '+');
  if (is_negative) (has_leading_sign_ ? digits.front() : digits.back()) += negative_zone;
  return digits;
}

std::string ItemFormat::encode_binary(const Decimal& number) const {
  Int128 units = picture_ ? *units_of(picture_->digits_of(number), number.is_negative()) : number.units();
  const Int128 limit = Int128{1} << (8 * size_ - (is_signed_ ? 1 : 0));
  if (units >= limit || units < -limit) fail_range(number, fmt::format("does not fit in {} bytes", size_));
  std::string bytes;
  for (; bytes.size() < size_; units >>= 8) bytes += static_cast<char>(units & 0xFF);
  if (usage_ != Usage::native_binary) std::ranges::reverse(bytes);
  return bytes;
}

std::string ItemFormat::empty() const {
  if (is_numeric()) return encode(cast(Value(Decimal()), exact_type, type_));
  return std::string(size_, type_.is_text() ? ' ' : '\0');
}

}  // namespace preci::codasyl
