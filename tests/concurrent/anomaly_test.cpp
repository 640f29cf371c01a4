// The ten anomalies of Martin Kleppmann's Hermitage, each tried at every level, against the table in the manual.
// Every trial starts with two accounts: number 1 with 10, and number 2 with 20.

#include <gmock/gmock.h>

#include "tests/support/scenario.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

struct Anomaly {
  std::string name;
  /// Each after its user's letter. Z looks at the outcome, outside any transaction.
  std::vector<std::string> steps;
  /// It has happened if all of these were said.
  std::vector<std::string> signs;
  /// Whose reading shows it, if it is an anomaly of a transaction that only reads.
  char reader = 0;
};

std::string set(char user, int number, int balance) {
  return fmt::format("{} update account set balance = {} where number = {}", user, balance, number);
}

std::string look(char user, std::string_view label, std::string_view where = "true") {
  return fmt::format("{} select '{}=' || coalesce(sum(balance), 0) || '.' from account where {}", user, label, where);
}

const std::vector<Anomaly> anomalies{
    {"G0",
     {set('A', 1, 100), set('B', 1, 1000), set('B', 2, 2000), set('A', 2, 200), "A commit", "B commit",
      look('Z', "total")},
     {"total=1200."}},
    {"G1a", {set('A', 1, 99), look('B', "one", "number = 1"), "A rollback", "B commit"}, {"one=99."}, 'B'},
    {"G1b",
     {set('A', 1, 99), look('B', "one", "number = 1"), set('A', 1, 11), "A commit", "B commit"},
     {"one=99."},
     'B'},
    {"G1c",
     {set('A', 1, 11), set('B', 2, 22), look('A', "two", "number = 2"), look('B', "one", "number = 1"), "A commit",
      "B commit"},
     {"two=22.", "one=11."}},
    {"OTV",
     {set('A', 1, 100), set('A', 2, 200), set('B', 1, 1000), "A commit", look('C', "total"), set('B', 2, 2000),
      "B commit", "C commit"},
     {"total=1200."},
     'C'},
    {"PMP",
     {look('A', "first", "balance > 25"), "B insert into account values (3, 30)", "B commit",
      look('A', "second", "balance > 25"), "A commit"},
     {"first=0.", "second=30."},
     'A'},
    {"P4",
     {look('A', "a", "number = 1"), look('B', "b", "number = 1"), set('A', 1, 11), set('B', 1, 15), "A commit",
      look('Z', "between"), "B commit", look('Z', "total")},
     {"a=10.", "b=10.", "between=31.", "total=35."}},
    {"G-single",
     {look('A', "one", "number = 1"), set('B', 1, 5), set('B', 2, 25), "B commit", look('A', "two", "number = 2"),
      "A commit"},
     {"one=10.", "two=25."},
     'A'},
    {"G2-item",
     {look('A', "a", "number = 2"), look('B', "b", "number = 1"), set('A', 1, 0), set('B', 2, 0), "A commit",
      "B commit", look('Z', "total")},
     {"a=20.", "b=10.", "total=0."}},
    {"G2",
     {look('A', "a", "balance > 25"), look('B', "b", "balance > 25"), "A insert into account values (3, 30)",
      "B insert into account values (4, 40)", "A commit", "B commit", look('Z', "total")},
     {"a=0.", "b=0.", "total=100."}},
};

/// With `read_only`, the anomaly's reader is declared so.
bool happens(const Anomaly& anomaly, std::string_view level, bool has_index, bool read_only = false) {
  TestDatabase db;
  db.sql("create table account (number int primary key, balance int); insert into account values (1, 10), (2, 20)");
  if (has_index) db.sql("create index on account (balance)");
  Scenario scenario(db.database());
  for (const char user : {'A', 'B', 'C'}) {
    scenario.step(user, fmt::format("begin isolation level {} {}", level,
                                    read_only && user == anomaly.reader ? "read only" : ""));
  }
  std::string said;
  for (const std::string& step : anomaly.steps) said += scenario.step(step[0], step.substr(2));
  EXPECT_THAT(scenario.step('A', "select 1") + scenario.step('B', "select 1"), Not(::testing::HasSubstr("waits")))
      << "somebody never finished";
  EXPECT_TRUE(!read_only || said.find(fmt::format("{} waits", anomaly.reader)) == said.npos) << said;
  return std::ranges::all_of(anomaly.signs, [&](const std::string& sign) { return said.find(sign) != said.npos; });
}

class Anomalies : public ::testing::TestWithParam<std::size_t> {};

TEST_P(Anomalies, HappenJustWhereTheManualSays) {
  const Anomaly& anomaly = anomalies[GetParam()];
  const std::string manual = read_file(PRECI_SOURCE_DIR "/docs/reference/transactions.md");
  const std::size_t start = manual.find("\n| " + anomaly.name + " |");
  ASSERT_NE(start, manual.npos);
  const std::string row = manual.substr(start, manual.find('\n', start + 1) - start);
  const auto cell = [](bool possible) { return possible ? " possible |" : " prevented |"; };
  for (const bool has_index : {false, true}) {
    std::string cells;
    for (const char* level : {"read uncommitted", "read committed", "repeatable read"})
      cells += cell(happens(anomaly, level, has_index));
    EXPECT_THAT(row, ::testing::EndsWith(cells));
    EXPECT_FALSE(happens(anomaly, "serializable", has_index));
    EXPECT_FALSE(anomaly.reader != 0 && happens(anomaly, "repeatable read", has_index, true));
  }
}

INSTANTIATE_TEST_SUITE_P(, Anomalies, ::testing::Range<std::size_t>(0, 10), [](const auto& test) {
  std::string name = anomalies[test.param].name;
  std::erase(name, '-');
  return name;
});

}  // namespace
}  // namespace preci::testing
