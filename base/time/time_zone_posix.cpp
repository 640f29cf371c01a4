// Zones that are written out as in POSIX's TZ variable: NAME OFFSET [NAME [OFFSET] [,START[/TIME],END[/TIME]]].
// Offsets count west of Greenwich there. cctz reads such a rule only from the end of a zone's file.

#include <algorithm>
#include <optional>

#include "base/time/datetime.h"
#include "base/time/datetime_scanner.h"
#include "base/time/time_zone_rules.h"

namespace preci::inline base {
namespace {

constexpr std::int64_t seconds_per_day = 86'400;

struct ZonePeriod {
  std::string abbreviation;
  std::int64_t offset = 0;
};

/// When in each year the clocks change.
struct YearlyChange {
  enum class DayRule : std::uint8_t {
    weekday,           ///< Mm.w.d: weekday d of week w of month m. Week 5 is the last.
    day_without_leap,  ///< Jn: from 1, never counting 29 February.
    day_of_year,       ///< n: from 0.
  };

  DayRule form = DayRule::weekday;
  int month = 0;
  int week = 0;
  int day = 0;
  std::int64_t time = 2 * 3600;

  std::int64_t day_in(int year) const {
    if (form == DayRule::weekday) {
      const std::int64_t first = days_since_epoch({year, month, 1});
      const std::int64_t later = ((day - first - 4) % 7 + 7) % 7 + 7 * (week - 1);  // 1970 began on a Thursday.
      return first + (later < days_in_month(year, month) ? later : later - 7);
    }
    const std::int64_t first = days_since_epoch({year, 1, 1});
    if (form == DayRule::day_of_year) return first + day;
    return first + day - (day >= 60 && days_in_month(year, 2) == 29 ? 0 : 1);
  }

  /// `before` is in force until the change.
  std::int64_t instant_in(int year, const ZonePeriod& before) const {
    return day_in(year) * seconds_per_day + time - before.offset;
  }
};

class FixedZone final : public ZoneRules {
 public:
  FixedZone(std::string name, ZonePeriod period) : ZoneRules(std::move(name)), period_(std::move(period)) {}

  bool is_fixed() const override { return true; }
  std::int64_t offset_at(std::int64_t) const override { return period_.offset; }
  std::int64_t offset_of_local(std::int64_t) const override { return period_.offset; }
  std::string abbreviation_at(std::int64_t) const override { return period_.abbreviation; }

 private:
  ZonePeriod period_;
};

class SeasonalZone final : public ZoneRules {
 public:
  SeasonalZone(std::string name, ZonePeriod standard, ZonePeriod summer, YearlyChange start, YearlyChange end)
      : ZoneRules(std::move(name)),
        standard_(std::move(standard)),
        summer_(std::move(summer)),
        start_(start),
        end_(end) {}

  bool is_fixed() const override { return standard_.offset == summer_.offset; }
  std::int64_t offset_at(std::int64_t instant) const override { return period_at(instant).offset; }
  std::string abbreviation_at(std::int64_t instant) const override { return period_at(instant).abbreviation; }

  std::int64_t offset_of_local(std::int64_t local) const override {
    const auto [lesser, greater] = std::minmax(standard_.offset, summer_.offset);
    return offset_at(local - greater) == greater && offset_at(local - lesser) != lesser ? greater : lesser;
  }

 private:
  /// The latest change decides. That of a neighbouring year may fall in this one.
  const ZonePeriod& period_at(std::int64_t instant) const {
    const int this_year = to_calendar(instant / seconds_per_day).year;
    std::int64_t latest_start = INT64_MIN;
    std::int64_t latest_end = INT64_MIN;
    for (int year = this_year - 2; year <= this_year + 1; ++year) {
      if (const std::int64_t start = start_.instant_in(year, standard_); start <= instant) latest_start = start;
      if (const std::int64_t end = end_.instant_in(year, summer_); end <= instant) latest_end = end;
    }
    return latest_start >= latest_end ? summer_ : standard_;
  }

  ZonePeriod standard_;
  ZonePeriod summer_;
  YearlyChange start_;
  YearlyChange end_;
};

class PosixZoneReader {
 public:
  explicit PosixZoneReader(std::string_view text) : name_(ascii_upper(text)), scanner_(name_) {}

  ZoneRulesPointer read() {
    ZonePeriod standard{abbreviation(), -duration()};
    if (scanner_.at_end()) return is_valid_ ? std::make_shared<FixedZone>(name_, std::move(standard)) : nullptr;
    ZonePeriod summer{abbreviation(), standard.offset + 3600};
    require(!summer.abbreviation.empty());
    if (!scanner_.at_end() && scanner_.peek() != ',') summer.offset = -duration();
    // With no dates, summer time is that of the United States since 2007.
    if (scanner_.at_end()) scanner_ = TimeScanner(",M3.2.0,M11.1.0");
    const YearlyChange start = change();
    const YearlyChange end = change();
    if (!is_valid_ || !scanner_.at_end()) return nullptr;
    return std::make_shared<SeasonalZone>(name_, std::move(standard), std::move(summer), start, end);
  }

 private:
  void require(bool condition) { is_valid_ = is_valid_ && condition; }

  int number(int least, int most) {
    const int value = scanner_.take_number().value_or(-1);
    require(value >= least && value <= most);
    return std::clamp(value, least, most);
  }

  std::string abbreviation() {
    if (!scanner_.skip('<'))
      return std::string(scanner_.take_while([](char c) { return !is_digit(c) && c != ',' && c != '+' && c != '-'; }));
    const std::string_view quoted = scanner_.take_while([](char c) { return c != '>'; });
    require(scanner_.skip('>'));
    return std::string(quoted);
  }

  /// In seconds, and less than a week.
  std::int64_t duration() {
    const std::int64_t sign = scanner_.take_sign();
    int seconds = 3600 * number(0, 167);
    if (scanner_.skip(':')) {
      seconds += 60 * number(0, 59);
      if (scanner_.skip(':')) seconds += number(0, 60);
    }
    return sign * seconds;
  }

  YearlyChange change() {
    require(scanner_.skip(','));
    YearlyChange result;
    if (scanner_.skip('M')) {
      result.month = number(1, 12);
      require(scanner_.skip('.'));
      result.week = number(1, 5);
      require(scanner_.skip('.'));
      result.day = number(0, 6);
    } else if (scanner_.skip('J')) {
      result = {.form = YearlyChange::DayRule::day_without_leap, .day = number(1, 365)};
    } else {
      result = {.form = YearlyChange::DayRule::day_of_year, .day = number(0, 365)};
    }
    if (scanner_.skip('/')) result.time = duration();
    return result;
  }

  std::string name_;
  TimeScanner scanner_;
  bool is_valid_ = true;
};

}  // namespace

ZoneRulesPointer posix_zone(std::string_view text) {
  constexpr std::size_t longest_rule = 255;
  if (text.size() > longest_rule || text.starts_with(':')) return nullptr;
  return PosixZoneReader(text).read();
}

ZoneRulesPointer fixed_zone(std::string name, std::string abbreviation, std::int64_t offset) {
  return std::make_shared<FixedZone>(std::move(name), ZonePeriod{std::move(abbreviation), offset});
}

}  // namespace preci::inline base
