#pragma once

#include "tools/transfer/values/evidence.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {

/// What the cells of one column say of themselves as dates, perhaps with times.
class DateSurvey {
 public:
  DateSurvey(bool infers, HeadingTopic subject, const TransferOptions& options)
      : infers_(infers), topic_(subject), options_(options) {}

  /// False if a column whose type is to be inferred is none of dates.
  bool observe(std::string_view text, std::uint64_t line);
  const SpellingEvidence& orders() const { return orders_; }
  bool has_points() const { return has_points_; }

  std::optional<Ambiguity> doubt(const FileEvidence& file) const;
  /// Nothing if the file does not settle it.
  std::optional<DateOrder> order(const FileEvidence& file) const;
  TypeId inferred_type() const { return type_; }
  /// A time with no zone, if others have one.
  const ExampleCell* stray_local_time() const {
    return type_ == TypeId::timestamp_with_zone && local_time_ ? &local_time_ : nullptr;
  }

 private:
  bool infers_;
  HeadingTopic topic_;
  const TransferOptions& options_;
  SpellingEvidence orders_;
  TypeId type_ = TypeId::date;
  bool has_points_ = false;  ///< As in 31.01.2026; and whether any other has no fixed order.
  bool has_other_signs_ = false;
  ExampleCell short_year_;
  ExampleCell local_time_;
};

/// What the cells of one column say of themselves as times of day.
class ClockSurvey {
 public:
  ClockSurvey(HeadingTopic subject, const TransferOptions& options) : topic_(subject), options_(options) {}

  /// False if the column is none of times.
  bool observe(std::string_view text, std::uint64_t line);
  /// A value like 21:19, if nothing shows it to be a time and not a score.
  const ExampleCell* possible_score(const FileEvidence& file) const;

 private:
  void observe_order(int minute_of_day);
  bool runs_like_a_clock() const;

  HeadingTopic topic_;
  const TransferOptions& options_;
  bool is_sure_ = false;
  bool has_leading_zero_ = false;  ///< As a score seldom has.
  std::uint64_t count_ = 0;
  int last_minute_ = 0;
  int last_step_ = 0;
  bool never_falls_ = true;
  bool has_even_steps_ = true;
  ExampleCell odd_;
};

}  // namespace preci::transfer
