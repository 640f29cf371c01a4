#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/values/value.h"

namespace preci::inline base {

std::string json_string(std::string_view text);

/// The text that goes round and between the objects of some rows.
struct JsonLayout {
  std::string_view opening;
  std::string_view before_first_row;
  std::string_view between_rows;
  std::string_view after_each_row;
  std::string_view closing;
};

/// Writes each row as an object. A number that JSON cannot spell, and a value of any other type but boolean and json,
/// is a string. Each call appends to `output`.
class JsonRowWriter {
 public:
  explicit JsonRowWriter(JsonLayout layout) : layout_(layout) {}

  /// A name that is repeated gets a number, since readers would otherwise drop a value.
  void add_column(std::string_view name, Type type);

  void begin(std::string& output) const { output += layout_.opening; }
  void add_row(const Row& row, std::string& output);
  void finish(std::string& output) const { output += layout_.closing; }

 private:
  JsonLayout layout_;
  std::vector<std::string> keys_;  ///< In quotes.
  std::vector<Type> types_;
  bool has_rows_ = false;
};

}  // namespace preci::inline base
