#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/values/value.h"

namespace preci::inline base {

/// Row numbers within a batch.
using Selection = std::vector<std::uint32_t>;
Selection select_all(std::size_t rows);

/// Calls `work` with a value of the C++ type that holds `representation`: the bridge to typed loops.
template <class Work>
decltype(auto) with_representation(Representation representation, Work&& work) {
  if (representation == Representation::integer) return work(std::int64_t{});
  if (representation == Representation::floating) return work(double{});
  if (representation == Representation::decimal) return work(Decimal{});
  if (representation == Representation::interval) return work(Interval{});
  return work(std::string_view{});
}

/// Values of one representation, side by side. It grows only at its end.
///
/// Decimals are kept as words of units, like integers, for as long as all fit one and have the same scale.
class Column {
 public:
  explicit Column(Representation representation = Representation::integer) : representation_(representation) {}
  explicit Column(Type type) : Column(type.representation()) {}

  Representation representation() const { return representation_; }
  std::size_t size() const { return nulls_.size(); }
  std::size_t text_bytes() const { return characters_.size(); }
  bool is_null(std::size_t row) const { return nulls_[row] != 0; }
  bool is_true(std::size_t row) const { return integers_[row] != 0; }

  /// T is the column's representation. A NULL reads as zero or empty; a view lasts until the column changes.
  template <class T>
  T get(std::size_t row) const {
    if constexpr (std::is_same_v<T, std::int64_t>) {
      return integers_[row];
    } else if constexpr (std::is_same_v<T, double>) {
      return floatings_[row];
    } else if constexpr (std::is_same_v<T, Decimal>) {
      return has_words() ? Decimal(integers_[row], scale()) : decimals_[row];
    } else if constexpr (std::is_same_v<T, Interval>) {
      return intervals_[row];
    } else {
      const std::int64_t start = row == 0 ? 0 : integers_[row - 1];
      return T(characters_.data() + start, integers_[row] - start);
    }
  }
  bool has_nulls() const { return !nulls_.empty() && std::memchr(nulls_.data(), 1, nulls_.size()) != nullptr; }
  /// Whether it is of integers, or of decimals that are kept so. Then words() has them, in units of that scale.
  bool has_words() const {
    return representation_ == Representation::integer ||
           (representation_ == Representation::decimal && decimals_.empty());
  }
  const std::int64_t* words() const { return integers_.data(); }
  int scale() const { return std::max(scale_, 0); }
  Value value(std::size_t row) const;
  void read_value(std::size_t row, Value& value) const;
  void append_key_of(std::size_t row, std::string& key) const;

  void append(std::int64_t integer) { push(integers_, integer); }
  void append(bool truth) { append(std::int64_t{truth}); }
  void append(double floating) { push(floatings_, floating); }
  void append(const Decimal& decimal) {
    if (decimal.scale() == scale_ && decimal.is_short()) {
      push(integers_, decimal.short_units());
    } else {
      append_unlike(decimal);
    }
  }
  void append(std::string_view text) { push(integers_, std::ssize(characters_.append(text))); }
  void append(const Interval& interval) { push(intervals_, interval); }
  void append(const Value& value);
  void append_null();
  void append_all(std::span<const std::string_view> texts);
  /// Adds so many words of this scale, for the caller to set. Null, with none added, if it cannot keep words of it.
  std::int64_t* append_words(std::size_t count, int scale = 0);
  /// Takes back the words from that row on.
  void drop_words(std::size_t row);
  void append_from(const Column& other, std::size_t row);
  void append_from(const Column& other, std::span<const std::uint32_t> rows);
  void append_repeated(const Value& value, std::size_t count);
  /// Makes room for so many values in all.
  void reserve(std::size_t rows);
  void clear();

  /// The memory that the values take, spare room aside.
  std::size_t bytes() const;
  /// These forms are for temporary files only.
  void write_to(Writer& writer) const;
  void read_from(Reader& reader);

 private:
  template <class T>
  void push(std::vector<T>& values, const std::type_identity_t<T>& value) {
    values.push_back(value);
    nulls_.push_back(0);
  }

  /// Whether it can keep words of this scale, as it then does.
  bool takes_scale(int scale);
  void append_unlike(const Decimal& decimal);
  void append_texts(std::size_t count, auto&& text_at);

  static void each_array(auto& self, auto&& visit);

  static constexpr int no_scale = -1;

  Representation representation_;
  int scale_ = no_scale;  ///< Of the words, once one is not NULL.
  std::vector<std::uint8_t> nulls_;
  std::vector<std::int64_t> integers_;  ///< For text, where each value ends in characters_.
  std::vector<double> floatings_;
  std::vector<Decimal> decimals_;
  std::vector<Interval> intervals_;
  std::string characters_;
};

/// Rows in column form: what scans and operators hand to each other.
struct Batch {
  static constexpr std::size_t target_rows = 1024;
  static constexpr std::size_t target_text_bytes = 1U << 20;

  std::vector<Column> columns;
  std::size_t rows = 0;

  Batch() = default;
  explicit Batch(std::span<const Type> types) : columns(types.begin(), types.end()) {}

  /// Whether a producer should hand the batch on.
  bool is_full() const;
  Row row(std::size_t number) const;
  /// The same, in the room that `values` has.
  void read_row(std::size_t number, Row& values) const;
  void append(const Row& row);
  /// Appends the chosen rows of a batch that has the same columns.
  void append_from(const Batch& other, std::span<const std::uint32_t> chosen);
  void clear();
  std::size_t bytes() const;
  std::size_t text_bytes() const;

  /// Replaces `bytes` with one row, in the form that append_encoded() reads.
  void encode(std::size_t row, std::string& bytes) const;
  void append_encoded(std::string_view bytes);

  static void fields(auto& self, auto& archive) { archive(self.columns, self.rows); }
};

}  // namespace preci::inline base
