#include "codasyl/cobol/picture.h"

#include <algorithm>
#include <charconv>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/values/cast.h"

namespace preci::codasyl {
namespace {

constexpr Type any_numeric{TypeId::numeric};

bool is_one_of(char symbol, std::string_view symbols) {
  return symbols.find(symbol) != symbols.npos;
}

std::uint32_t count_of(std::string_view text, std::string_view symbols) {
  return std::ranges::count_if(text, [&](char symbol) { return is_one_of(symbol, symbols); });
}

/// With each repeat count written out; empty if one is malformed.
std::string expanded(std::string_view text) {
  std::string symbols;
  while (!text.empty() && symbols.size() <= max_record_bytes) {
    const char symbol = text.front();
    text.remove_prefix(1);
    std::uint32_t count = 1;
    if (text.starts_with('(')) {
      const auto [end, fault] = std::from_chars(text.begin() + 1, text.end(), count);
      if (fault != std::errc() || end == text.end() || *end != ')' || count == 0) return {};
      text = {end + 1, text.end()};
    }
    symbols.append(std::min<std::size_t>(count, max_record_bytes + 1), symbol);
  }
  if (symbols.size() <= max_record_bytes) return symbols;
  throw Error(sqlstate::limit_exceeded, "a picture may have at most {} characters", max_record_bytes);
}

Type number_type(std::uint32_t digits, int scale) {
  const Type whole = Type::with_digits(scale < 0 ? digits - scale : std::max<std::uint32_t>(digits, scale));
  return scale <= 0 ? whole : Type{TypeId::numeric, whole.size, static_cast<std::uint8_t>(scale)};
}

std::optional<Picture> plain_number(std::string_view symbols) {
  const bool is_signed = symbols.starts_with('S');
  if (is_signed) symbols.remove_prefix(1);
  const std::uint32_t digits = count_of(symbols, "9");
  const auto zeros = static_cast<int>(count_of(symbols, "P"));
  if (digits == 0 || count_of(symbols, "V") > 1 || count_of(symbols, "9PV") != symbols.size()) return std::nullopt;
  const std::size_t point = std::min(symbols.find('V'), symbols.size());
  int scale = static_cast<int>(count_of(symbols.substr(point), "9"));
  if (zeros > 0) {
    const bool leads = symbols.rfind('P') < symbols.find('9');
    if (leads ? point != 0 && point != symbols.size()
              : symbols.find('P') < symbols.rfind('9') || point + 1 < symbols.size())
      return std::nullopt;
    scale = leads ? zeros + static_cast<int>(digits) : -zeros;
  }
  return Picture{number_type(digits, scale), is_signed, digits, scale};
}

/// The sign or currency symbol that stands more than once, and so floats; 0 if none does.
char floating_symbol(std::string_view editing) {
  const std::string_view symbols = "+-$";
  const auto* found =
      std::ranges::find_if(symbols, [&](char symbol) { return std::ranges::count(editing, symbol) > 1; });
  return found == symbols.end() ? '\0' : *found;
}

bool holds_digit(std::string_view editing, std::size_t at) {
  return is_one_of(editing[at], "9Z*") || (editing[at] == floating_symbol(editing) && at != editing.find(editing[at]));
}

std::optional<Picture> edited_number(std::string symbols) {
  constexpr std::size_t most_symbols = 255;
  const std::size_t suffix = symbols.ends_with("CR") || symbols.ends_with("DB") ? 2 : 0;
  const std::size_t body = symbols.size() - suffix;
  if (body > most_symbols || count_of(symbols.substr(0, body), "9Z*+-$.,B0/V") != body || count_of(symbols, ".V") > 1)
    return std::nullopt;
  Picture picture{.is_signed = suffix > 0 || count_of(symbols, "+-") > 0};
  for (std::size_t at = 0; at < body; ++at) {
    if (!holds_digit(symbols, at)) continue;
    ++picture.digits;
    if (symbols.find_first_of(".V") < at) ++picture.scale;
  }
  if (picture.digits == 0) return std::nullopt;
  std::erase(symbols, 'V');
  picture.type = number_type(picture.digits, picture.scale);
  picture.editing = std::move(symbols);
  return picture;
}

std::string edit(const Picture& picture, const Decimal& number) {
  const std::string_view editing = picture.editing;
  const char floating = floating_symbol(editing);
  const char filling = count_of(editing, "*") > 0 ? '*' : ' ';
  const std::size_t body = editing.size() - (editing.ends_with("CR") || editing.ends_with("DB") ? 2 : 0);
  const auto shown = [&](char symbol) {
    if (symbol == '$') return '$';
    if (number.is_negative()) return '-';
    return symbol == '+' ? '+' : ' ';
  };
  if (number.is_zero() && count_of(editing, "9") == 0 && filling == ' ') return std::string(editing.size(), ' ');
  if (number.is_zero() && count_of(editing, "9") == 0) {
    std::string stars(editing);
    std::ranges::replace_if(stars, [](char symbol) { return symbol != '.'; }, '*');
    return stars;
  }
  const std::string digits = picture.digits_of(number);
  std::string text;
  bool suppresses = count_of(editing, "Z*") > 0 || floating != '\0';
  for (std::size_t at = 0, next = 0; at < body; ++at) {
    const char symbol = editing[at];
    const char digit = holds_digit(editing, at) ? digits[next++] : '\0';
    const bool is_decimal = next + picture.scale > picture.digits;  // The point may be only a V.
    if (suppresses && (symbol == '9' || symbol == '.' || digit > '0' || is_decimal)) {
      suppresses = false;
      if (floating != '\0' && !text.empty()) text.back() = shown(floating);
    }
    if (digit == '\0' && symbol != floating && is_one_of(symbol, "+-$")) {
      text += shown(symbol);
    } else if (suppresses) {
      text += filling;
    } else if (digit != '\0') {
      text += digit;
    } else {
      text += symbol == 'B' ? ' ' : symbol;
    }
  }
  return text.append(number.is_negative() ? editing.substr(body) : std::string(editing.size() - body, ' '));
}

}  // namespace

Picture Picture::parse(std::string_view text) {
  const std::string symbols = expanded(ascii_upper(text));
  std::optional<Picture> picture;
  if (count_of(symbols, "XAG") == 0) {
    picture = plain_number(symbols);
    if (!picture) picture = edited_number(symbols);
  } else if (count_of(symbols, "XAG9B0/") == symbols.size()) {
    picture = Picture{Type{TypeId::character, static_cast<std::uint32_t>(symbols.size())}};
    if (count_of(symbols, "B0/") > 0) picture->editing = symbols;
  }
  if (picture) return *picture;
  throw Error(sqlstate::syntax_error, "{} is not a picture", abbreviate(text))
      .hint("Some that are: X(20), S9(7)V99, ZZ,ZZ9.99-");
}

std::optional<Picture> Picture::of(Type type) {
  if (type.size == 0) return std::nullopt;
  if (type.family() == Family::number) return Picture{.type = type, .digits = type.size, .scale = type.scale};
  return type.family() == Family::text ? std::optional(Picture{{TypeId::character, type.size}}) : std::nullopt;
}

std::string Picture::digits_of(const Decimal& number) const {
  const Int128 units = number.rounded(std::max(scale, 0)).units();
  std::string text = Decimal(units < 0 ? -units : units).to_string();
  text.resize(text.size() - std::min<std::size_t>(text.size(), std::max(-scale, 0)));
  return text.insert(0, digits - std::min<std::size_t>(digits, text.size()), '0');
}

Decimal Picture::number_of(Int128 units) const {
  for (int zeros = scale; zeros < 0; ++zeros) units *= 10;
  return Decimal(units, std::max(scale, 0));
}

std::string Picture::show(const Value& value) const {
  if (!is_numeric()) return format_value(value.is_null() ? Value(std::string()) : value, type);
  return show(value.is_null() ? Decimal() : cast(value, type, any_numeric).decimal());
}

std::string Picture::show(const Decimal& number) const {
  if (!editing.empty()) return edit(*this, number);
  std::string text = digits_of(number).append(std::max(-scale, 0), '0');
  text.insert(0, type.size - std::min<std::size_t>(type.size, text.size()), '0');
  if (scale > 0) text.insert(text.size() - scale, 1, '.');
  return (number.is_negative() ? "-" : is_signed ? "+" : "") + text;
}

std::optional<Decimal> Picture::read(std::string_view edited) const {
  Int128 units = 0;
  for (std::size_t at = 0; at < editing.size(); ++at) {
    if (holds_digit(editing, at)) units = 10 * units + (is_digit(edited[at]) ? edited[at] - '0' : 0);
  }
  // Among suppressed zeros, GnuCOBOL still shows an inserted zero or stroke.
  const auto matches = [&](std::string shown) {
    for (std::size_t at = 0; at < editing.size(); ++at) {
      if (is_one_of(editing[at], "0/") && edited[at] == editing[at]) shown[at] = editing[at];
    }
    return shown == edited;
  };
  for (const Decimal& number : {number_of(units), number_of(-units)}) {
    if (matches(show(number))) return number;
  }
  return std::nullopt;
}

}  // namespace preci::codasyl
