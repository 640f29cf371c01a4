#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/numbers/decimal.h"
#include "base/support/comparison.h"
#include "base/time/interval.h"
#include "base/values/type.h"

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
  /// T is the representation, with text as a view.
  template <class T>
  T as() const {
    return std::get<std::conditional_t<std::is_same_v<T, std::string_view>, std::string, T>>(data_);
  }
  /// A text uses the room of the one that it replaces.
  template <class T>
  void assign(const T& value) {
    if constexpr (std::is_same_v<T, std::string_view>) {
      auto* const held = std::get_if<std::string>(&data_);
      if (held != nullptr) {
        held->assign(value);
      } else {
        data_.emplace<std::string>(value);
      }
    } else {
      data_ = value;
    }
  }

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

/// `a comparison b`, for the C++ type of any representation.
template <class T>
bool compares(const T& a, Comparison comparison, const T& b) {
  if constexpr (std::is_integral_v<T>) {
    return sign_satisfies((a > b) - (a < b), comparison);
  } else if constexpr (std::is_floating_point_v<T>) {
    return satisfies(compare_floating(a, b), comparison);
  } else if constexpr (std::is_same_v<T, std::string_view>) {
    return comparison <= Comparison::not_equal ? same_bytes(a, b) == (comparison == Comparison::equal)
                                               : sign_satisfies(std::clamp(compare_bytes(a, b), -1, 1), comparison);
  } else {
    return comparison <= Comparison::not_equal ? (a == b) == (comparison == Comparison::equal)
                                               : satisfies(a <=> b, comparison);
  }
}

bool has_null(std::span<const Value> values);

}  // namespace preci::inline base
