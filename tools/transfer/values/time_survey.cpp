#include "tools/transfer/values/time_survey.h"

#include "tools/transfer/values/cell_converter.h"
#include "tools/transfer/values/spellings.h"

namespace preci::transfer {

bool DateSurvey::observe(std::string_view text, std::uint64_t line) {
  const std::optional<SpeltDate> date = SpeltDate::read(text);
  if (!date) return !infers_;
  const int first_year = options_.first_year.value_or(usual_first_year);
  std::array<std::optional<std::string>, 2> plain{
      date->plain(options_.date_order.value_or(DateOrder::day_first), first_year)};
  plain[1] = date->order || options_.date_order ? plain[0] : date->plain(DateOrder::month_first, first_year);
  const std::optional<std::string>& either = plain[0] ? plain[0] : plain[1];
  if (!either) return !infers_;
  orders_.add(plain[0].has_value(), plain[1].has_value(), plain[0] != plain[1], text, line);
  has_points_ |= !date->order && date->has_points;
  has_other_signs_ |= !date->order && !date->has_points;
  if (date->has_short_year) short_year_.note(text, line);
  if (!infers_) return true;

  const bool is_version = topic_ == HeadingTopic::code && date->has_points && (date->has_short_year || date->order);
  if (is_version || orders_.is_mixed() || (options_.is_export && either->substr(0, 10) != text.substr(0, 10)))
    return false;
  if (date->time.empty()) return true;
  if (has_ambiguous_zone(date->time)) return false;
  const bool is_zoned = has_zone(date->time);
  if (!is_zoned) local_time_.note(text, line);
  type_ = std::max(type_, is_zoned ? TypeId::timestamp_with_zone : TypeId::timestamp);
  return !is_finer_than_microseconds(date->time) && is_valid(*either, TypeId::timestamp_with_zone);
}

std::optional<DateOrder> DateSurvey::order(const FileEvidence& file) const {
  if (options_.date_order) return options_.date_order;
  if (!orders_.doubtful) return orders_.only[1] > orders_.only[0] ? DateOrder::month_first : DateOrder::day_first;
  if (orders_.is_mixed()) return std::nullopt;
  for (const SpellingEvidence* evidence : {&orders_, &file.orders}) {
    if (evidence->says_first()) return DateOrder::day_first;
    if (evidence->says_second()) return DateOrder::month_first;
  }
  // Nobody who writes a decimal comma puts the month first, and points between the parts.
  const bool is_continental = file.convention == DecimalConvention::comma || file.marks.says_second();
  return is_continental && !has_other_signs_ && !file.orders.is_mixed() ? std::optional(DateOrder::day_first)
                                                                        : std::nullopt;
}

std::optional<Ambiguity> DateSurvey::doubt(const FileEvidence& file) const {
  if (short_year_ && !options_.first_year) {
    return Ambiguity{short_year_.line, fmt::format("\"{}\" does not say its century", short_year_.text),
                     fmt::format("--years-from {0} for {0} to {1}, with {2}", usual_first_year, usual_first_year + 99,
                                 order(file) ? "--dates ymd if the year comes first" : "--dates dmy, mdy or ymd")};
  }
  if (order(file)) return std::nullopt;
  return Ambiguity{orders_.doubtful.line,
                   fmt::format("in \"{}\" either number could be the month", orders_.doubtful.text),
                   "--dates dmy or --dates mdy"};
}

bool ClockSurvey::observe(std::string_view text, std::uint64_t line) {
  constexpr int earliest_usual_hour = 6;
  const std::optional<SpeltTime> time = SpeltTime::read(text);
  if (!time || is_finer_than_microseconds(text) ||
      (options_.is_export && (text[2] != ':' || !time->has_seconds || time->has_half_day)))
    return false;
  if (time->has_seconds || time->has_half_day) {
    is_sure_ = true;
    return true;
  }
  observe_order(time->hour * 60 + time->minute);
  has_leading_zero_ |= time->minute < 10 || (text.front() == '0' && text[1] != ':');
  if (time->minute % 5 != 0 || time->hour < earliest_usual_hour) odd_.note(text, line);
  return topic_ != HeadingTopic::ratio && topic_ != HeadingTopic::code;
}

void ClockSurvey::observe_order(int minute_of_day) {
  const int step = minute_of_day - last_minute_;
  never_falls_ &= step >= 0;
  has_even_steps_ &= count_ < 2 || (step == last_step_ && step > 0);
  last_minute_ = minute_of_day;
  last_step_ = step;
  ++count_;
}

/// A few scores may rise by chance, but hardly in even steps.
bool ClockSurvey::runs_like_a_clock() const {
  constexpr std::uint64_t least_even = 3;
  constexpr std::uint64_t least_uneven = 5;
  return never_falls_ && count_ >= (has_even_steps_ ? least_even : least_uneven);
}

const ExampleCell* ClockSurvey::possible_score(const FileEvidence& file) const {
  if (is_sure_ || topic_ == HeadingTopic::clock || !odd_) return nullptr;
  return file.has_opponents || (!has_leading_zero_ && !runs_like_a_clock()) ? &odd_ : nullptr;
}

}  // namespace preci::transfer
