// Random programs must print what the model says, verb by verb. PRECI_PROGRAM_SEEDS asks for more of them.

#include <random>
#include <sstream>

#include <gtest/gtest.h>

#include "base/support/text.h"
#include "tests/codasyl/engine/model.h"
#include "tests/codasyl/yard.h"
#include "tests/support/sampling.h"
#include "tests/support/variations.h"

namespace preci::testing {
namespace {

using network::Model;
using network::Retained;
using network::set_rules;
using network::Status;

/// Writes one run unit, and what it must print.
class Writer {
 public:
  Writer(Model& model, bool is_idms, std::mt19937& random) : model_(model), is_idms_(is_idms), random_(random) {}

  std::string program;
  std::string expected;

  void write(int verbs) {
    program =
        fmt::format("DIALECT {}. 01 K USAGE DB-KEY. READY USAGE-MODE IS UPDATE.\n", is_idms_ ? "IDMS" : "CODASYL");
    for (; verbs > 0; --verbs) {
      const int choice = pick(100);
      if (choice < 22) {
        store();
      } else if (choice < 36) {
        find_directly();
      } else if (choice < 66) {
        find_in_set();
      } else if (choice < 96) {
        change();
      } else {
        other();
      }
    }
    program += "FINISH.";
    model_.commit(false);
  }

 private:
  struct Codes {
    int codasyl;
    int idms;
  };
  static constexpr Codes find_codes{5, 3};

  int pick(std::size_t count) { return static_cast<int>(random_() % count); }
  int some_key() { return pick(5) - 2; }
  char some_type() { return "ABBCCDD"[pick(7)]; }
  char likely_type() {
    return model_.current() != 0 && pick(8) > 0 ? model_.records().at(model_.current()).type : some_type();
  }

  std::pair<Retained, std::string> retaining() {
    if (pick(4) > 0) return {};
    const std::string what = pick(4) > 0 ? set_rules()[pick(set_rules().size())].name : "REALM";
    return {{what}, " RETAINING " + what};
  }

  void emit(const std::string& text, Codes verb, Status status, bool shows_record = false) {
    program += fmt::format("DISPLAY '> {0}'. {0}. DISPLAY {1}. DISPLAY CURRENCY.\n", text,
                           is_idms_ ? "ERROR-STATUS" : "DB-STATUS");
    expected += fmt::format("> {}\n{}\n{}", text,
                            is_idms_ ? fmt::format("{:02}{:02}", status.is_ok() ? 0 : verb.idms, status.idms)
                                     : fmt::format("{:02}{:05}", status.is_ok() ? 0 : verb.codasyl, status.codasyl),
                            model_.currency());
    if (!shows_record || !status.is_ok()) return;
    const Model::Record& record = model_.records().at(model_.current());
    program += fmt::format("DISPLAY {0}-ID ' ' {0}-KEY.\n", record.type);
    expected += fmt::format("{:04} {:+}\n", record.id, record.key);
  }

  std::string fill(char type, int id, int key) {
    return fmt::format("MOVE {1} TO {0}-ID MOVE {2} TO {0}-KEY ", type, id, key);
  }

  void store() {
    const char type = some_type();
    const int id = type <= 'B' ? pick(type == 'A' ? 8 : 30) : pick(10'000);
    const int key = some_key();
    const auto [retained, phrase] = retaining();
    emit(fill(type, id, key) + "STORE " + type + phrase, {15, 12}, model_.store(type, id, key, retained));
  }

  void find_directly() {
    const auto [retained, phrase] = retaining();
    if (const int key = some_key(); pick(6) == 0)
      return emit(fmt::format("MOVE {} TO D-KEY FETCH DUPLICATE D", key), find_codes, model_.find_duplicate(key), true);
    if (pick(3) == 0) {
      const std::string name = pick(2) == 0   ? std::string(1, some_type())
                               : pick(4) == 0 ? "WEST"
                                              : set_rules()[pick(set_rules().size())].name;
      return emit("FETCH CURRENT WITHIN " + name + phrase, find_codes, model_.find_current(name, retained), true);
    }
    const char type = "ABD"[pick(3)];
    const int value = type == 'D' ? some_key() : pick(type == 'A' ? 8 : 30);
    emit(fmt::format("MOVE {1} TO {0}-{2} OBTAIN CALC {0}{3}", type, value, type == 'D' ? "KEY" : "ID", phrase),
         find_codes, model_.find_calc(type, value, retained), true);
  }

  void find_in_set() {
    const std::size_t set = pick(set_rules().size());
    const network::SetRule& rule = set_rules()[set];
    const auto [retained, phrase] = retaining();
    if (rule.owner != 'S' && pick(8) == 0)
      return emit("FETCH OWNER WITHIN " + rule.name + phrase, find_codes, model_.find_owner(set, retained), true);
    if (const int key = some_key(); rule.direction != 0 && pick(4) == 0)
      return emit(fmt::format("MOVE {} TO B-KEY FETCH B WITHIN {} USING B-KEY", key, rule.name), find_codes,
                  model_.find_using(set, key), true);
    constexpr std::pair<std::string_view, int> ways[] = {{"NEXT", 1},   {"NEXT", 1},   {"NEXT", 1},
                                                         {"PRIOR", -1}, {"PRIOR", -1}, {"FIRST", 1},
                                                         {"LAST", -1},  {"2", 2},      {"-3", -3}};
    const int way = pick(std::size(ways));
    const char type = pick(3) == 0 ? rule.members[pick(rule.members.size())].type : '\0';
    emit(fmt::format("FETCH {} {}WITHIN {}{}", ways[way].first, type != '\0' ? std::string{type, ' '} : "", rule.name,
                     phrase),
         find_codes, model_.walk(set, type, ways[way].second, way < 5, retained), true);
  }

  void change() {
    const char type = likely_type();
    const int choice = pick(15);
    if (choice < 3) {
      const int id = type <= 'B' ? pick(type == 'A' ? 8 : 30) : pick(10'000);
      const int key = some_key();
      return emit(fill(type, id, key) + "MODIFY " + type, {11, 8}, model_.modify(type, id, key));
    }
    if (choice < 5) {
      const std::string cascade = std::array{"", "", "", "PERMANENT", "SELECTIVE", "ALL"}[pick(6)];
      return emit(fmt::format("ERASE {}{}{}", type, cascade.empty() ? "" : " ", cascade), {4, 2},
                  model_.erase(type, cascade));
    }
    std::size_t set = 0;
    do {
      set = pick(set_rules().size());
    } while (set_rules()[set].member(type) == nullptr);
    const std::string& name = set_rules()[set].name;
    if (choice < 11) return emit(fmt::format("CONNECT {} TO {}", type, name), {2, 7}, model_.connect(type, set));
    if (choice < 13)
      return emit(fmt::format("DISCONNECT {} FROM {}", type, name), {3, 11}, model_.disconnect(type, set));
    emit(fmt::format("RECONNECT {} WITHIN {}", type, name), {11, 8}, model_.reconnect(type, set));
  }

  void other() {
    const int choice = pick(8);
    if (choice == 0) {
      kept_ = 0;
      model_.roll_back();
      return emit("ROLLBACK CONTINUE", {}, {});
    }
    if (choice == 1) {
      model_.commit(is_idms_);
      return emit("COMMIT", {}, {});
    }
    if (choice == 2) {
      model_.commit(true);
      return emit("COMMIT RETAINING", {}, {});
    }
    if (choice == 3 && model_.current() != 0) {
      kept_ = model_.current();
      return emit("ACCEPT K FROM CURRENCY", {}, {});
    }
    if (choice == 4 && kept_ != 0) return emit("FETCH DB-KEY IS K", find_codes, model_.find(kept_, {}), true);
    const std::size_t set = pick(set_rules().size());
    const std::optional<bool> is_empty = model_.is_empty(set);
    program += fmt::format("IF {0} IS EMPTY DISPLAY 'empty'. IF {0} IS NOT EMPTY DISPLAY 'not empty'.\n",
                           set_rules()[set].name);
    expected += !is_empty ? "" : *is_empty ? "empty\n" : "not empty\n";
  }

  Model& model_;
  bool is_idms_;
  std::mt19937& random_;
  int kept_ = 0;
};

std::vector<std::string> printed_lines(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

/// Without what the model does not keep: messages, gaps outside sets, and row numbers.
std::vector<std::string> comparable(const std::string& printed) {
  std::vector<std::string> kept;
  for (const std::string& line : printed_lines(single_spaced(printed))) {
    if (line.starts_with("warning") || line == "nothing is current" ||
        (line.ends_with("a gap") && !line.starts_with("set")))
      continue;
    kept.push_back(line.substr(0, line.find(" (rowid)")));
  }
  return kept;
}

void expect_same(const std::vector<std::string>& printed, const std::vector<std::string>& expected) {
  const auto [left, right] = std::ranges::mismatch(printed, expected);
  if (left == printed.end() && right == expected.end()) return;
  const std::vector<std::string> before(left - std::min<std::ptrdiff_t>(left - printed.begin(), 32), left);
  FAIL() << join(before, "\n") << "\nprinted:  " << (left != printed.end() ? *left : "")
         << "\nexpected: " << (right != expected.end() ? *right : "");
}

void expect_same_in_sql(TestDatabase& db, const Model& model) {
  std::vector<std::string> expected;
  for (const auto& [number, record] : model.records()) {
    std::string row = fmt::format("{},{},{}", record.type, record.id, record.key);
    for (std::size_t set = 0; set < set_rules().size(); ++set) {
      const auto owner = record.owners.find(set);
      row += owner == record.owners.end()
                 ? ","
                 : fmt::format(",{}", owner->second < 0 ? 1 : model.records().at(owner->second).id);
    }
    expected.push_back(row);
  }
  std::vector<std::string> rows = printed_lines(db.sql(
      "select 'A', a_id, a_key, a_a, null::int, null::int, null::int, null::int, null::int, null::int from a union all "
      "select 'B', b_id, b_key, null, a_b, a_u, all_b::int, null, null, null from b union all "
      "select 'C', c_id, c_key, null, null, null, null, b_c, null, null from c union all "
      "select 'D', d_id, d_key, null, null, null, null, d.b_c, c_id, a_d from d left join c on c_d = c.rowid"));
  rows.erase(rows.begin());
  std::ranges::sort(rows);
  std::ranges::sort(expected);
  expect_same(rows, expected);
}

class RandomPrograms : public ::testing::TestWithParam<std::tuple<bool, std::size_t>> {};

TEST_P(RandomPrograms, AgreeWithTheModel) {
  const auto [is_idms, layout] = GetParam();
  const char* asked = std::getenv("PRECI_PROGRAM_SEEDS");
  std::size_t most_records = 0;
  for (int seed = 0; seed < (asked != nullptr ? std::stoi(asked) : 3) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(10 * seed + layout);
    TestDatabase db(variations()[layout].options());
    define_yard(db);
    Model model(is_idms);
    for (int round = 0; round < 3 && !HasFailure(); ++round) {
      if (layout > 0) variations()[layout].impose(db.database());
      Writer writer(model, is_idms, random);
      writer.write(400);
      expect_same(comparable(db.attempt("dml", writer.program)), printed_lines(writer.expected));
      if (!HasFailure()) expect_same_in_sql(db, model);
      most_records = std::max(most_records, model.records().size());
      db.open();
    }

    EXPECT_EQ(db.faults(), "");
  }
  EXPECT_GT(most_records, 20U);
}

INSTANTIATE_TEST_SUITE_P(, RandomPrograms,
                         ::testing::Combine(::testing::Bool(),
                                            ::testing::Range<std::size_t>(0, storage_variations, sampling_stride)),
                         [](const auto& test) {
                           return (std::get<0>(test.param) ? "Idms" : "Codasyl") +
                                  std::string(variations()[std::get<1>(test.param)].name);
                         });

}  // namespace
}  // namespace preci::testing
