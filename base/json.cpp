#include "base/json.h"

#include <cmath>

#include <fmt/core.h>

#include "base/cast.h"

namespace preci::inline base {

std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    static_cast<unsigned char>(c) < ' ' ? result += fmt::format("\\u{:04x}", static_cast<int>(c)) : result += c;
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
