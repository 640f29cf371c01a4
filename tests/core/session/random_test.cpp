// Seeded random transactions, restructurings and reopenings on a small network, beside a model of two maps.

#include <gtest/gtest.h>

#include "tests/support/random_storage.h"
#include "tests/support/sampling.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

constexpr std::string_view definitions = R"(
  create table owner (k int primary key, code int unique);
  create table member (k int primary key, owner int references owner on update cascade, note text);
  create index by_note on member (note desc, owner))";

struct ExpectedRecords {
  std::map<int, int> owners;                           ///< Key to code.
  std::map<int, std::pair<int, std::string>> members;  ///< Key to owner, which is 0 for none, and note.

  bool has_code(int code) const {
    return std::ranges::any_of(owners, [&](const auto& owner) { return owner.second == code; });
  }
  bool owns(int owner) const {
    return std::ranges::any_of(members, [&](const auto& member) { return member.second.first == owner; });
  }
};

class RandomWork : public ::testing::TestWithParam<int> {
 protected:
  int number(int most) { return 1 + static_cast<int>(random() % most); }

  template <class T>
  T any(std::initializer_list<T> choices) {
    return choices.begin()[random() % choices.size()];
  }

  std::string random_hashing() {
    std::string keys = "KEY SECTION\n";
    std::string areas = "AREA SECTION\n";
    std::string surrogates = "SURROGATE SECTION\n";
    std::string indexes = "PINDEX SECTION\n";
    for (const std::string_view relation : {"\"owner\"", "MEMBER"}) {
      keys += fmt::format("PKEY {} {}\n", relation, any({"ASC", "DESC"}));
      areas += fmt::format("{} {} {}\n", any({"REL", "PINDEX", "SKEY"}), relation, any({"DEF", "A 3 1", "B DEF 2"}));
      surrogates += fmt::format("{} {} {} {} {}\n", relation, number(2), any({"DEF", "1", "5"}), any({"DEF", "2"}),
                                any({"", "XXH3", "DEF LINEAR 50", "DEF DEF DEF 1", "DEF DEF 100 9 3"}));
      indexes += fmt::format("{} {}\n", relation, any({"", "B-TREE", "H-TREE 2 1 DEF DEF 100 3 10 50"}));
    }
    return keys + any({"", "SKEY MEMBER ASC NOTE\n", "SKEY MEMBER DESC \"owner\" NOTE\n"}) + areas + surrogates +
           indexes;
  }

  std::string any_storage() {
    return number(3) == 1 ? random_hashing() : random_storage(*user->connection.session().dictionary(), random());
  }

  /// Runs a statement, and returns whether it should and did succeed.
  bool expect(const std::string& statement, std::string_view state) {
    EXPECT_EQ(state_of([&] { user->run(statement); }), state) << statement;
    return state == "none";
  }

  void change_owner() {
    const int key = number(40);
    const int other = number(40);
    const bool exists = model.owners.contains(key);
    if (const int kind = number(4); kind <= 2) {
      if (expect(fmt::format("insert into owner values ({}, {})", key, other),
                 exists || model.has_code(other) ? "23505" : "none"))
        model.owners[key] = other;
    } else if (kind == 3) {
      if (expect(fmt::format("delete from owner where k = {}", key), model.owns(key) ? "23503" : "none"))
        model.owners.erase(key);
    } else if (expect(fmt::format("update owner set k = {} where k = {}", other, key),
                      exists && key != other && model.owners.contains(other) ? "23505" : "none") &&
               exists) {
      const int code = model.owners.extract(key).mapped();
      model.owners[other] = code;
      for (auto& [member, fields] : model.members) fields.first = fields.first == key ? other : fields.first;
    }
  }

  void change_members() {
    const int low = number(600);
    const int high = low + number(12);
    const int owner = number(41) - 1;
    const bool has_owner = owner == 0 || model.owners.contains(owner);
    const std::string note(any({1, 2, 40, 700, 1500}), static_cast<char>('a' + number(3)));
    const auto first = model.members.lower_bound(low);
    const auto end = model.members.upper_bound(high);
    if (const int kind = number(5); kind <= 3) {
      std::string rows;
      for (int key = low; key <= high; ++key)
        rows += fmt::format("{}({}, nullif({}, 0), '{}')", key > low ? "," : "", key, owner, note);
      if (!expect("insert into member values " + rows, first != end ? "23505" : has_owner ? "none" : "23503")) return;
      for (int key = low; key <= high; ++key) model.members[key] = {owner, note};
    } else if (kind == 4) {
      expect(fmt::format("delete from member where k between {} and {}", low, high), "none");
      model.members.erase(first, end);
    } else if (expect(fmt::format("update member set owner = nullif({}, 0), note = '{}' where k >= {} and k <= {}",
                                  owner, note, low, high),
                      has_owner || first == end ? "none" : "23503")) {
      for (auto member = first; member != end; ++member) member->second = {owner, note};
    }
  }

  void compare_members(const std::string& condition, FunctionRef<bool(int, const std::string&)> passes) {
    std::string expected = "k,owner,note\n";
    for (const auto& [key, fields] : model.members) {
      if (passes(fields.first, fields.second)) expected += fmt::format("{},{},{}\n", key, fields.first, fields.second);
    }
    ASSERT_EQ(db.sql("select k, coalesce(owner, 0) as owner, note from member where " + condition + " order by k"),
              expected)
        << condition;
  }

  void compare_everything() {
    std::string expected = "k,code\n";
    for (const auto& [key, code] : model.owners) expected += fmt::format("{},{}\n", key, code);
    ASSERT_EQ(db.sql("select * from owner order by k"), expected);
    compare_members("true", [](int, const std::string&) { return true; });
    const int wanted = number(40);
    compare_members(fmt::format("owner = {}", wanted), [&](int owner, const std::string&) { return owner == wanted; });
    const std::string bound(any({2, 700, 1200}), 'c');
    compare_members(fmt::format("note > '{}'", bound), [&](int, const std::string& note) { return note > bound; });
    compare_members(fmt::format("note <= '{}'", bound), [&](int, const std::string& note) { return note <= bound; });
    ASSERT_EQ(db.faults(), "");
  }

  void transact() {
    user.emplace(db.database());
    const ExpectedRecords before = model;
    expect("begin", "none");
    for (int left = number(25); left > 0; --left) {
      if (number(2) == 1) {
        change_owner();
      } else {
        change_members();
      }
      if (number(30) == 1) user->connection.restructure({SourceText("test", any_storage())});
      if (number(30) == 1) db.database().checkpoint();
    }
    const bool commits = number(4) > 1;
    expect(commits ? "commit" : "rollback", "none");
    if (!commits) model = before;
    user.reset();
  }

  TestDatabase db{{.pool_bytes = 8 * storage::block_bytes, .work_memory_bytes = 8000}};
  std::optional<User> user;
  std::mt19937_64 random{static_cast<std::uint64_t>(GetParam())};
  ExpectedRecords model;
};

TEST_P(RandomWork, AgreesWithTheModel) {
  db.sql(std::string(definitions));
  for (int round = 0; round < 60 && !HasFailure(); ++round) {
    transact();
    if (number(6) == 1) {
      db.disk.fail_change(db.disk.changes(), std::nullopt);
      db.close();
      db.disk.restart(random);
      db.open();
    }
    if (number(8) == 1) db.open();
    compare_everything();
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomWork, ::testing::Range(1, 9, sampling_stride));

}  // namespace
}  // namespace preci::testing
