#include "base/values/json.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "base/values/cast.h"

namespace preci::inline base {
namespace {

std::string json_value(const Value& value, Type type) {
  if (value.is_null()) return "null";
  if (type.id == TypeId::boolean) return value.integer() != 0 ? "true" : "false";
  if (type.id == TypeId::json) return value.text();
  const bool is_number = type.family() == Family::number &&
                         (type.representation() != Representation::floating || std::isfinite(value.floating()));
  return is_number ? format_value(value, type) : json_string(format_value(value, type));
}

}  // namespace

std::string json_string(std::string_view text) {
  // Most texts have nothing to escape, and starting the library's serializer costs more than copying them.
  const auto needs_escape = [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '"' || c == '\\'; };
  if (std::ranges::any_of(text, needs_escape))
    return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  std::string quoted(text.size() + 2, '"');
  text.copy(&quoted[1], text.size());
  return quoted;
}

void JsonRowWriter::add_column(std::string_view name, Type type) {
  std::string key = json_string(name);
  for (int number = 2; std::ranges::count(keys_, key) > 0; ++number)
    key = json_string(fmt::format("{}_{}", name, number));
  keys_.push_back(std::move(key));
  types_.push_back(type);
}

void JsonRowWriter::add_row(const Row& row, std::string& output) {
  output += std::exchange(has_rows_, true) ? layout_.between_rows : layout_.before_first_row;
  output += '{';
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    if (i > 0) output += ", ";
    output.append(keys_[i]).append(": ").append(json_value(row[i], types_[i]));
  }
  output += '}';
  output += layout_.after_each_row;
}

}  // namespace preci::inline base
