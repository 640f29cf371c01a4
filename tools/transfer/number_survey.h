#pragma once

#include <bitset>

#include "tools/transfer/evidence.h"
#include "tools/transfer/vocabulary.h"

namespace preci::transfer {

/// What the cells of one column say of themselves as numbers.
class NumberSurvey {
 public:
  /// With no type, it infers one.
  NumberSurvey(std::optional<Type> type, Subject subject, const Options& options)
      : type_(type), subject_(subject), options_(options) {}

  /// False if a column whose type is to be inferred is none of numbers.
  bool observe(const Cell& cell, std::string_view text, std::uint64_t line);
  const Evidence& marks() const { return marks_; }

  /// Nothing if the file does not settle it.
  std::optional<char> decimal_mark(const FileEvidence& file) const;
  /// The narrowest that holds them all, which may be text.
  TypeId inferred_type(char decimal_mark) const { return types_[decimal_mark == ',' ? 1 : 0]; }
  /// The first value, if every one could as well be a code: (12), 2-, 1e5 or 612 345 678. Or 1.10, beside 1.1 or 1.9.
  const Witness* possible_code() const;

 private:
  void observe_size(std::size_t way, std::string_view number);
  void observe_version(std::string_view text, std::uint64_t line);
  std::optional<char> usual_mark(const FileEvidence& file) const;

  std::optional<Type> type_;
  Subject subject_;
  const Options& options_;
  Evidence marks_;
  bool doubts_point_ = false;  ///< Whether it has one like 1.234, and one like 1,234.
  bool doubts_comma_ = false;
  bool has_unmarked_tens_ = false;  ///< A whole number from 10 to 999, as would stand among thousands.
  std::array<TypeId, 2> types_{TypeId::integer, TypeId::integer};  ///< With each mark.
  bool needs_every_digit_ = false;                                 ///< More than a floating number is sure to keep.
  Witness code_;
  bool has_sure_number_ = false;
  std::bitset<10> with_one_digit_;  ///< The first digits that it has with .1 or .9, and with .10.
  std::bitset<10> with_ten_;
  Witness version_;
};

}  // namespace preci::transfer
