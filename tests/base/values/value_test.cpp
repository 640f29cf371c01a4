#include <cmath>

#include <gtest/gtest.h>

#include "base/support/archive.h"
#include "base/time/datetime.h"
#include "base/time/time_zone.h"
#include "base/values/batch.h"
#include "base/values/cast.h"
#include "base/values/key.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

Decimal decimal(std::string_view text) {
  return Decimal::parse(text).value();
}

std::string converted(std::string_view text, Type type) {
  return format_value(cast(Value(text), {}, type), type);
}

TEST(Decimal, ArithmeticIsExactAndKeepsItsScale) {
  EXPECT_EQ((decimal("0.1") + decimal("0.20")).to_string(), "0.30");
  EXPECT_EQ((decimal("-1.5") * decimal("1.50")).to_string(), "-2.250");
  EXPECT_EQ((decimal("-7.5") % decimal("2")).to_string(), "-1.5");
  EXPECT_EQ(decimal("1.5e3").to_string(), "1500");
  EXPECT_EQ(decimal("-.25e-2").to_string(), "-0.0025");
  EXPECT_EQ(decimal("1.50"), decimal("1.5"));
}

TEST(Decimal, QuotientsHavePostgresScale) {
  EXPECT_EQ((decimal("1") / decimal("3")).to_string(), "0.33333333333333333333");
  EXPECT_EQ((decimal("10") / decimal("4")).to_string(), "2.5000000000000000");
  EXPECT_EQ((decimal("-200000") / decimal("3")).to_string(), "-66666.666666666667");
}

TEST(Decimal, RoundsHalfAwayFromZero) {
  EXPECT_EQ(decimal("2.5").rounded(0).to_string(), "3");
  EXPECT_EQ(decimal("-2.345").rounded(2).to_string(), "-2.35");
  EXPECT_EQ(decimal("1250").rounded(-2).to_string(), "1300");
  EXPECT_EQ(decimal("-2.349").truncated(2).to_string(), "-2.34");
}

TEST(Decimal, Holds38DigitsAndNeverWraps) {
  const Decimal most = decimal(std::string(38, '9'));
  EXPECT_EQ((most - decimal("1")).to_string(), std::string(37, '9') + '8');
  EXPECT_GT(most, decimal("0." + std::string(37, '9')));
  EXPECT_EQ(state_of([&] { most + decimal("1"); }), "22003");
  EXPECT_EQ(state_of([&] { most* most; }), "22003");
  EXPECT_EQ(state_of([&] { decimal("1e38"); }), "22003");
  EXPECT_EQ(state_of([&] { most / Decimal(); }), "22012");
}

TEST(Cast, FitsValuesToTheirLimitsOrRefuses) {
  EXPECT_EQ(converted(" 12.345 ", {TypeId::numeric, 5, 2}), "12.35");
  EXPECT_EQ(converted("é", {TypeId::character, 3}), "é  ");
  EXPECT_EQ(converted("ab   ", {TypeId::varchar, 3}), "ab ");
  EXPECT_EQ(converted("1e15", {TypeId::double_precision}), "1e+15");
  EXPECT_EQ(converted("0.1", {TypeId::real}), "0.1");
  EXPECT_EQ(state_of([] { converted("999.995", {TypeId::numeric, 5, 2}); }), "22003");
  EXPECT_EQ(state_of([] { converted("10000", Type::with_digits(4)); }), "22003");
  EXPECT_EQ(state_of([] { converted("32768", {TypeId::smallint}); }), "22003");
  EXPECT_EQ(state_of([] { converted("abcd", {TypeId::varchar, 3}); }), "22001");
  EXPECT_EQ(state_of([] { converted("1.5", {TypeId::integer}); }), "22P02");
}

TEST(Dates, EveryPlainSpellingGivesTheSameDay) {
  for (const char* text : {"2024-02-29", "2024/2/29", "20240229", "29.02.2024", "2/29/2024", "29 Feb 2024",
                           "February 29, 2024", "29-FEB-2024"}) {
    EXPECT_EQ(converted(text, {TypeId::date}), "2024-02-29") << text;
  }
  EXPECT_EQ(converted("1969-12-31T11:59:59.250Z", {TypeId::timestamp}), "1969-12-31 11:59:59.25");
  EXPECT_EQ(converted("2024-01-05 12:30 am", {TypeId::timestamp}), "2024-01-05 00:30:00");
}

TEST(Dates, AmbiguousAndImpossibleOnesAreRefused) {
  EXPECT_EQ(state_of([] { converted("01/02/2024", {TypeId::date}); }), "22007");
  EXPECT_EQ(state_of([] { converted("1/2/24", {TypeId::date}); }), "22007");
  EXPECT_EQ(state_of([] { converted("2023-02-29", {TypeId::date}); }), "22008");
  EXPECT_EQ(state_of([] { converted("2023-02-01 25:00", {TypeId::timestamp}); }), "22008");
}

TEST(Dates, OneThatCouldBeEitherOfTwoDaysIsRefusedInEverySpelling) {
  for (const char* text : {"01-02-2024", "1.2.2024", "1 2 2024", "10-11-12", "Mon 01 02 2024 10:00 UTC"})
    EXPECT_EQ(state_of([&] { converted(text, {TypeId::timestamp_with_zone}); }), "22007") << text;
  EXPECT_EQ(state_of([] { converted("25/12/24", {TypeId::date}); }), "22008");
  EXPECT_EQ(converted("05/05/2024", {TypeId::date}), "2024-05-05");
  EXPECT_EQ(converted("Sept. 3, 2024", {TypeId::date}), "2024-09-03");
}

TEST(Dates, ThoseBeyondTheRangeAreRefused) {
  for (const char* text : {"10000-01-01", "4714-11-23 BC", "99999999999-01-01", "J99999999999"})
    EXPECT_EQ(state_of([&] { converted(text, {TypeId::timestamp}); }), "22008") << text;
  EXPECT_EQ(state_of([] { converted("-infinity", {TypeId::date}); }), "0A000");
  EXPECT_EQ(converted("10000-01-01 08:00+09", {TypeId::timestamp_with_zone}), "9999-12-31 23:00:00+00");
}

TEST(Dates, NowAndTodayGoByTheTransactionsStartAndTheZone) {
  set_transaction_start(parse_instant("2024-02-29 23:30:00.25+00"));
  {
    const BorrowedZone zone("Asia/Tokyo");
    EXPECT_EQ(converted("now", {TypeId::timestamp_with_zone}), "2024-03-01 08:30:00.25+09");
    EXPECT_EQ(converted("NOW", {TypeId::time}), "08:30:00.25");
    EXPECT_EQ(converted("yesterday", {TypeId::date}), "2024-02-29");
    EXPECT_EQ(converted("tomorrow 10:00", {TypeId::timestamp}), "2024-03-02 10:00:00");
  }
  EXPECT_EQ(converted("today", {TypeId::date}), "2024-02-29");
  set_transaction_start(std::nullopt);
}

TEST(Zones, ASettingTakesANameBeforeAnAbbreviationAndItsNameGivesTheSameZone) {
  const std::int64_t july = parse_instant("2024-07-01 00:00+00");
  const std::pair<const char*, int> zones[] = {
      {"cet", 7200}, {"pst", -28'800}, {"Msk", 10'800}, {"utc+2", -7200}, {"aaa3bbb", -7200}};
  for (const auto& [name, seconds_east] : zones) {
    const TimeZone zone = TimeZone::named(name);
    EXPECT_EQ(zone.seconds_east_at(july), seconds_east) << name;
    EXPECT_EQ(TimeZone::named(zone.name()).seconds_east_at(july), seconds_east) << name;
  }
  EXPECT_EQ(TimeZone::named(TimeZone::fixed(-1800).name()).seconds_east_at(july), -1800);
}

TEST(Intervals, AFractionOfADayAfterAClockIsRefused) {
  EXPECT_EQ(state_of([] { converted("01:00 1.5 days", {TypeId::interval}); }), "22007");
  EXPECT_EQ(converted("1.5 days 01:00", {TypeId::interval}), "1 day 13:00:00");
}

Value random_value(std::mt19937_64& random, Representation representation) {
  const std::int64_t integer = static_cast<std::int64_t>(random()) >> random() % 64;
  if (random() % 20 == 0) return {};
  switch (representation) {
    case Representation::integer: return Value(integer);
    case Representation::floating: return Value(random() % 20 == 0 ? NAN : static_cast<double>(integer) / 64);
    case Representation::decimal:
      return Value(Decimal(Int128{integer} * (random() % 2 == 0 ? 100 : INT64_MAX), static_cast<int>(random() % 8)));
    case Representation::interval:
      return Value(Interval{static_cast<std::int32_t>(random() % 3), static_cast<std::int32_t>(random() % 70) - 35,
                            integer % 100'000'000'000});
    case Representation::text: return Value(std::string(random() % 3, 'a') + std::string(random() % 2 == 0 ? "é" : ""));
  }
  return {};
}

TEST(KeyBytes, SortAsTheirValuesDoInBothDirections) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 40'000; ++i) {
    const auto representation = static_cast<Representation>(i % 5);
    const Row a{random_value(random, representation), random_value(random, Representation::integer)};
    const Row b{random_value(random, representation), random_value(random, Representation::integer)};
    const std::weak_ordering order = std::is_neq(compare(a[0], b[0])) ? compare(a[0], b[0]) : compare(a[1], b[1]);
    std::string left = make_key(a);
    std::string right = make_key(b);
    ASSERT_TRUE(std::weak_ordering(left <=> right) == order) << i;
    invert_key(left);
    invert_key(right);
    ASSERT_TRUE(std::weak_ordering(right <=> left) == order) << i;
    ASSERT_TRUE(deserialize<Row>(serialize(a)) == a) << i;
  }
}

TEST(Archive, NumbersOfEveryLengthReadBackWhateverFollows) {
  for (int bits = 0; bits < 64; ++bits) {
    for (const std::uint64_t number : {(1ULL << bits) - 1, 1ULL << bits, ~0ULL >> bits}) {
      for (const std::string& rest : {std::string(), std::string(3, '\0'), std::string(9, '\xFF')}) {
        const std::string bytes = serialize(number) + rest;
        Reader reader(bytes);
        EXPECT_EQ(reader.unsigned_number(), number);
        EXPECT_EQ(reader.remaining(), rest.size());
      }
    }
  }
}

TEST(Decimal, IsExactAtTheEdgeOfAWord) {
  const Decimal least = decimal("-9223372036854775808");
  EXPECT_EQ((least * least).to_string(), "85070591730234615865843651857942052864");
  EXPECT_EQ((least - decimal("0.00000001")).to_string(), "-9223372036854775808.00000001");
  EXPECT_EQ((least - decimal("0.000000001")).to_string(), "-9223372036854775808.000000001");
  EXPECT_LT(least - decimal("1"), least);
  EXPECT_EQ(least, decimal("-9223372036854775808.00"));
}

TEST(Bytes, ShortStringsCompareAndCopyAsTheLibraryHasIt) {
  std::vector<std::string> texts;
  for (std::size_t size = 0; size < 20; ++size) {
    for (std::size_t place = 0; place <= size; ++place) {
      for (const char odd : {'\0', '\xFF'})
        texts.push_back(std::string(size + 1, 'a').replace(place, 1, 1, odd).substr(0, size));
    }
  }
  for (const std::string& a : texts) {
    std::string copy(a.size(), '?');
    ASSERT_EQ(copy_bytes(a, copy.data()), copy.data() + a.size());
    ASSERT_EQ(copy, a);
    for (const std::string& b : texts) {
      ASSERT_TRUE((compare_bytes(a, b) <=> 0) == (a <=> b));
      ASSERT_EQ(same_bytes(a, b), a == b);
    }
  }
}

TEST(Column, KeepsEachDecimalAsItWasGiven) {
  const Row values{Value(),
                   Value(Decimal(150, 2)),
                   Value(Decimal(-7, 2)),
                   Value(Decimal(15, 1)),
                   Value(),
                   Value(Decimal(Int128{1} << 100, 2))};
  Column growing(Representation::decimal);
  Column copies(Representation::decimal);
  Row copied;
  for (const Value& value : values) {
    growing.append_repeated(value, 2);
    copies.append_from(deserialize<Column>(serialize(growing)), select_all(growing.size()));
    for (std::size_t row = 0; row < growing.size(); ++row) copied.push_back(values[row / 2]);
  }
  for (std::size_t row = 0; row < copied.size(); ++row) EXPECT_EQ(serialize(copies.value(row)), serialize(copied[row]));
}

}  // namespace
}  // namespace preci::testing
