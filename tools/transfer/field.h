#pragma once

#include <array>

#include "base/cast.h"
#include "tools/transfer/options.h"
#include "tools/transfer/records.h"

namespace preci::transfer {

/// What a column's cells say between two ways of reading them.
struct Evidence {
  std::array<std::uint64_t, 2> only{};  ///< How many can be read in just one.
  std::string doubtful;                 ///< The first that means one thing in each, and its line.
  std::uint64_t line = 0;

  void add(bool fits_first, bool fits_second, bool differs, std::string_view text, std::uint64_t at);
  void add(const Evidence& other) { only = {only[0] + other.only[0], only[1] + other.only[1]}; }
  bool is_mixed() const { return only[0] > 0 && only[1] > 0; }
  /// Whether the second has more for it; nothing if neither has.
  std::optional<bool> favours_second() const {
    return only[0] == only[1] ? std::nullopt : std::optional(only[1] > only[0]);
  }
};

/// One column of a file. It is shown all its cells, then settled, and then turns them into values.
class Field {
 public:
  /// What the whole file says, for a column that says nothing itself.
  struct Context {
    const Options& options;
    const std::string& file;
    bool suggests_decimal_comma = false;
    Evidence marks;
    Evidence orders;
  };

  /// With no type, it infers one.
  Field(std::string heading, std::optional<Type> type, const Options& options);

  void observe(const Cell& cell, std::uint64_t line);
  /// First for each field: chooses its type, and adds to the context.
  void settle_type(Context& context);
  /// Refuses a column that could be read in two ways. Returns what it has chosen, if that is worth telling.
  std::string settle_spelling(const Context& context);

  const std::string& heading() const { return heading_; }
  Type type() const { return type_; }
  /// The option that says what it has settled, for a file of only some of the rows; or nothing.
  std::string_view option() const { return option_; }
  bool is_empty() const { return !has_values_; }

  /// Refuses one that is no value of the type, or would lose something in it.
  Value value(const Cell& cell) const;

 private:
  bool is_only_text() const { return !may_be_truth_ && !may_be_time_ && !may_be_number_ && !may_be_date_; }
  void observe_number(const Cell& cell, std::string_view text, std::uint64_t line);
  void observe_date(std::string_view text, std::uint64_t line);
  void observe_size(std::size_t way, const std::string& number);
  Type inferred_type() const;
  std::string settle_mark(const Context& context);
  std::string settle_order(const Context& context);
  [[noreturn]] void fail_doubt(const Context& context, std::uint64_t line, std::string_view reason,
                               std::string hint) const;
  Value number(const Cell& cell, std::string_view text) const;
  Value date(std::string_view text) const;

  std::string heading_;
  bool infers_;
  Type type_;
  const Options& options_;
  bool has_values_ = false;
  bool has_bare_values_ = false;
  bool has_empty_text_ = false;
  std::string_view option_;
  std::string why_text_;  ///< If its first values were of another type.

  bool may_be_truth_;
  bool may_be_time_;

  bool may_be_number_;
  Evidence marks_;  ///< For a point, and for a comma.
  /// What its numbers need, with each mark.
  std::array<TypeId, 2> number_types_{TypeId::integer, TypeId::integer};
  bool needs_every_digit_ = false;  ///< More than a floating number is sure to keep.
  char decimal_mark_ = '.';

  bool may_be_date_;
  Evidence orders_;  ///< For the day first, and for the month.
  TypeId date_type_ = TypeId::date;
  bool has_only_points_ = true;
  std::optional<std::pair<std::string, std::uint64_t>> short_year_;
  DateOrder order_ = DateOrder::day_first;
};

}  // namespace preci::transfer
