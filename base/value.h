#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/decimal.h"
#include "base/interval.h"
#include "base/type.h"

namespace preci::inline base {

/// One value or NULL. It knows its representation, but not its type, which the context gives.
class Value {
 public:
  Value() = default;
  explicit Value(std::int64_t integer) : data_(integer) {}
  explicit Value(double floating) : data_(floating) {}
  explicit Value(const Decimal& decimal) : data_(decimal) {}
  explicit Value(std::string text) : data_(std::move(text)) {}
  explicit Value(std::string_view text) : data_(std::string(text)) {}
  explicit Value(const Interval& interval) : data_(interval) {}
  static Value boolean(bool truth) { return Value(std::int64_t{truth}); }

  bool is_null() const { return data_.index() == 0; }
  /// Requires a value that is not NULL.
  Representation representation() const { return static_cast<Representation>(data_.index() - 1); }
  std::int64_t integer() const { return std::get<std::int64_t>(data_); }
  double floating() const { return std::get<double>(data_); }
  const Decimal& decimal() const { return std::get<Decimal>(data_); }
  const std::string& text() const { return std::get<std::string>(data_); }
  const Interval& interval() const { return std::get<Interval>(data_); }

  /// Sameness, not SQL's equality: NULL is the same as NULL.
  bool operator==(const Value& other) const;

  void write_to(Writer& writer) const;
  void read_from(Reader& reader);

 private:
  std::variant<std::monostate, std::int64_t, double, Decimal, std::string, Interval> data_;
};

using Row = std::vector<Value>;

/// The order of floating-point values, in which NaN equals itself and follows every number.
std::weak_ordering compare_floating(double a, double b);
/// The order of two values of one type, with NULL last.
std::weak_ordering compare(const Value& a, const Value& b);

bool has_null(std::span<const Value> values);

}  // namespace preci::inline base
