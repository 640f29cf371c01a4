#include "codasyl/picture.h"

#include <charconv>

#include "base/cast.h"
#include "base/error.h"
#include "base/text.h"

namespace preci::codasyl {
namespace {

/// Takes one symbol with its repeat count, if the picture goes on with one of `symbols`.
std::uint32_t take_run(std::string_view& rest, std::string_view symbols) {
  std::uint64_t total = 0;
  while (!rest.empty() && symbols.find(rest.front()) != symbols.npos && total <= max_text_bytes) {
    rest.remove_prefix(1);
    std::uint32_t count = 1;
    if (rest.starts_with('(')) {
      const auto [end, fault] = std::from_chars(rest.begin() + 1, rest.end(), count);
      if (fault != std::errc() || end == rest.end() || *end != ')' || count == 0 || count > max_text_bytes) return 0;
      rest = {end + 1, rest.end()};
    }
    total += count;
  }
  return total;
}

bool take(std::string_view& rest, char symbol) {
  if (!rest.starts_with(symbol)) return false;
  rest.remove_prefix(1);
  return true;
}

}  // namespace

Picture Picture::parse(std::string_view text) {
  const std::string upper = ascii_upper(text);
  std::string_view rest = upper;
  if (upper.find_first_of("XA") != upper.npos) {
    const std::uint32_t length = take_run(rest, "XA9");
    if (rest.empty() && length > 0) return {Type::named("char", std::span(&length, 1)).value_or(Type{})};
  } else {
    const bool is_signed = take(rest, 'S');
    const std::uint32_t whole = take_run(rest, "9");
    const std::uint32_t scale = take(rest, 'V') ? take_run(rest, "9") : 0;
    if (rest.empty() && whole + scale > 0) {
      const Type digits = Type::with_digits(whole + scale);
      return {scale == 0 ? digits : Type{TypeId::numeric, digits.size, static_cast<std::uint8_t>(scale)}, is_signed};
    }
  }
  throw Error(sqlstate::not_supported, "the picture {} is not supported", abbreviate(text))
      .hint("Use X(n), 9(n), or S9(n)V9(m).");
}

std::optional<Picture> Picture::of(Type type) {
  if (type.size == 0) return std::nullopt;
  return Picture{type.family() == Family::text ? Type{TypeId::character, type.size} : type};
}

std::string Picture::show(const Value& value) const {
  if (!is_numeric()) return format_value(value.is_null() ? Value(std::string()) : value, type);
  const Decimal number = value.is_null() ? Decimal(0, type.scale) : cast(value, type, {TypeId::numeric}).decimal();
  std::string digits = Decimal(number.is_negative() ? -number.units() : number.units()).to_string();
  digits.insert(0, type.size - digits.size(), '0');
  if (type.scale > 0) digits.insert(type.size - type.scale, 1, '.');
  return (number.is_negative() ? "-" : is_signed ? "+" : "") + digits;
}

}  // namespace preci::codasyl
