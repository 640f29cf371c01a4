#pragma once

#include <bitset>

#include "tools/transfer/values/evidence.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {

/// What the cells of one column say of themselves as numbers.
class NumberSurvey {
 public:
  /// With no type, it infers one.
  NumberSurvey(std::optional<Type> type, HeadingTopic subject, Quantity quantity, const TransferOptions& options)
      : type_(type), topic_(subject), quantity_(quantity), options_(options) {}

  /// False if a column whose type is to be inferred is none of numbers.
  bool observe(const InputCell& cell, std::string_view text, std::uint64_t line);
  const SpellingEvidence& marks() const { return marks_; }

  /// Nothing if the file does not settle it.
  std::optional<char> decimal_mark(const FileEvidence& file) const;
  /// The narrowest that holds them all, which may be text.
  TypeId inferred_type(char decimal_mark) const { return types_[decimal_mark == ',' ? 1 : 0]; }
  /// The first value, if every one could as well be a code: (12), 2-, 1e5 or 612 345 678. Or 1.10, beside 1.1 or 1.9.
  const ExampleCell* possible_code() const;
  /// A value that could be a list or a range, such as "101,102" or 65-, if nothing shows the column to be of amounts.
  const ExampleCell* possible_list(char decimal_mark, const FileEvidence& file) const;
  /// Whether it has a value such as 1,234,567 or 12 345, which is no list and has no decimals in its place.
  bool marks_thousands() const { return marks_thousands_; }
  /// Whether a floating column keeps every digit.
  bool fits_double() const { return !needs_every_digit_; }

 private:
  void observe_size(std::size_t way, std::string_view number);
  void observe_version(std::string_view text, std::uint64_t line);
  void observe_grouping(std::string_view text, std::uint64_t line);
  bool has_too_many_for_thousands() const;
  std::optional<char> usual_mark(const FileEvidence& file) const;

  std::optional<Type> type_;
  HeadingTopic topic_;
  Quantity quantity_;
  const TransferOptions& options_;
  SpellingEvidence marks_;
  bool doubts_point_ = false;  ///< Whether it has one like 1.234, and one like 1,234.
  bool doubts_comma_ = false;
  std::uint64_t doubtful_values_ = 0;
  std::uint64_t round_values_ = 0;  ///< Those among them that end in 00.
  bool has_unmarked_tens_ = false;  ///< A whole number from 10 to 999, as would stand among thousands.
  std::array<TypeId, 2> types_{TypeId::integer, TypeId::integer};  ///< With each mark.
  bool needs_every_digit_ = false;                                 ///< More than a floating number keeps.
  ExampleCell code_;
  bool has_sure_number_ = false;
  std::bitset<10> with_one_digit_;  ///< The first digits that it has with .1 or .9, and with .10.
  std::bitset<10> with_ten_;
  ExampleCell version_;
  ExampleCell list_;
  ExampleCell range_;
  bool has_sure_amount_ = false;  ///< A value with decimals, or with thousands that make no list.
  bool marks_thousands_ = false;
};

}  // namespace preci::transfer
