#include "base/values/json.h"

#include <cmath>

#include <fmt/core.h>

#include "base/values/cast.h"

namespace preci::inline base {

std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    constexpr std::string_view special = "\"\\\b\f\n\r\t";
    constexpr std::string_view letters = "\"\\bfnrt";
    if (static_cast<unsigned char>(c) >= ' ' && c != '"' && c != '\\') {
      result += c;
    } else if (const std::size_t place = special.find(c); place != special.npos) {
      result.append({'\\', letters[place]});
    } else {
      result += fmt::format("\\u{:04x}", static_cast<int>(c));
    }
  }
  return result + '"';
}

std::string json_value(const Value& value, Type type) {
  if (value.is_null()) return "null";
  if (type.id == TypeId::boolean) return value.integer() != 0 ? "true" : "false";
  if (type.id == TypeId::json) return value.text();
  const bool is_number = type.family() == Family::number &&
                         (type.representation() != Representation::floating || std::isfinite(value.floating()));
  return is_number ? format_value(value, type) : json_string(format_value(value, type));
}

}  // namespace preci::inline base
