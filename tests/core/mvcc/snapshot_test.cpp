#include <gmock/gmock.h>

#include "core/access/cursor.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

/// Everything that can be seen of the tables, by every way in: a scan, a scan with a test, each index, and the set.
std::string observe(User& user) {
  std::string seen;
  for (const char* where : {"true", "v like 'a%' and k % 2 = 0", "k >= 0", "k = 17", "n > 3 and n < 12", "n = 5",
                            "u = 40", "u >= 0", "o = 2"}) {
    seen += user.run(fmt::format("select * from t where {} order by k", where));
  }
  return seen;
}

/// The same by navigation, forwards and backwards. Surrogate order may change, so a realm's records are sorted.
std::string navigate(core::Session& session) {
  std::string seen;
  session.statement([&] {
    const auto dictionary = session.dictionary();
    const schema::RelationId t = dictionary->global.find("t")->id;
    Row row;
    for (const Direction direction : {Direction::forward, Direction::backward}) {
      std::multiset<std::string> realm;
      for (std::optional<core::Surrogate> at; (at = session.step(t, at, direction));)
        realm.insert(session.fetch(*at, row) ? serialize(row) : "missing");
      seen += serialize(realm);
      for (std::optional<core::Member> at;
           (at = session.step(dictionary->global.sets.begin()->first, {Value(std::int64_t{1})},
                              at ? &at->order : nullptr, direction));) {
        seen += session.fetch(at->record, row) ? serialize(row) : "missing";
      }
    }
    for (std::int64_t key = 0; key < 60; key += 7)
      seen += session.find(t, 1, {Value(key)}, &row) ? serialize(row) : "none";
  });
  return seen;
}

std::string random_change(std::mt19937& random) {
  const auto pick = [&](unsigned choices) { return random() % choices; };
  switch (pick(16)) {
    case 0: return fmt::format("delete from t where k % 9 = {}", pick(9));
    case 1: return fmt::format("update t set k = k + 1 where k > {}", pick(300));
    case 2: return fmt::format("update t set n = (n + 1) % 16, o = (o + 1) % 3 where k % 5 = {}", pick(5));
    case 3:
      return fmt::format("update t set v = '{}' where k % 7 = {}", std::string(pick(3) == 0 ? 2500 : 9, 'a' + pick(2)),
                         pick(7));
    case 4: return fmt::format("update t set u = {} where k = {}", pick(60), pick(300));
    case 5: return "savepoint s";
    case 6: return "rollback to s";
    case 7: return pick(3) == 0 ? "rollback and chain" : "commit and chain";
    case 8:
      return pick(4) > 0 ? "commit and chain" : pick(2) == 0 ? "drop index by_n" : "create index by_n on t (n desc)";
    default:
      return fmt::format("insert into t values ({}, 'a', {}, null, {}), ({}, 'b', {}, {}, 1)", pick(300), pick(16),
                         pick(3), pick(300), pick(16), pick(400));
  }
}

class Snapshots : public ::testing::TestWithParam<const char*> {};

TEST_P(Snapshots, StayAsTheyWereWhateverIsDoneMeanwhile) {
  struct Reader {
    User user;
    std::string seen;
    explicit Reader(core::Database& database) : user(database) {
      user.run("begin isolation level repeatable read read only");
      seen = look();
    }
    std::string look() { return observe(user) + navigate(user.connection.session()); }
  };
  TestDatabase db({.pool_bytes = 24 * storage::block_bytes, .checkpoint_log_bytes = 200'000});
  db.sql(
      "create table owner (o int primary key); insert into owner values (0), (1), (2); "
      "create table t (k int primary key, v text, n int, u int unique, o int references owner)");
  db.run("storage", GetParam());
  db.sql("create index by_n on t (n)");
  std::deque<User> writers;
  for (int i = 0; i < 2; ++i) {
    writers.emplace_back(db.database()).run("begin");
    writers.back().connection.session().cancellation().never_waits = true;
  }
  std::deque<Reader> readers;
  std::mt19937 random(5);
  for (int step = 0; step < 900; ++step) {
    writers[random() % 2].attempt(random_change(random));
    if (step % 45 != 0) continue;
    for (Reader& reader : readers) ASSERT_EQ(reader.look(), reader.seen) << "at step " << step;
    if (readers.size() == 3) readers.pop_front();
    readers.emplace_back(db.database());
  }
  // What a snapshot has of work that is under way must be just what is left when that work is undone.
  const std::string seen = readers.emplace_back(db.database()).seen;
  writers.clear();
  readers.clear();
  EXPECT_EQ(Reader(db.database()).seen, seen);
  EXPECT_GT(User(db.database()).number("select count(*) from t"), 30);
  EXPECT_EQ(db.faults(), "");
}

INSTANTIATE_TEST_SUITE_P(, Snapshots,
                         ::testing::Values("RECORD SECTION\nCOPY ALL",
                                           "SURROGATE SECTION\nT 2 2 1\nPINDEX SECTION\nT B-TREE"));

class OldVersions : public ::testing::Test {
 protected:
  OldVersions() {
    db.sql(
        "create table digit (d int); insert into digit values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9); "
        "create table t (k int primary key, v text)");
  }

  void fill() {
    db.sql(
        "insert into t select 1000 * a.d + 100 * b.d + 10 * c.d + e.d, 'old' from digit a, digit b, digit c, digit e");
  }

  std::uint64_t notes() {
    std::uint64_t count = 0;
    for (const auto& [id, table] : db.database().transaction_manager().schema_version()->tables())
      count += table.state->versions.size();
    return count;
  }

  static constexpr std::size_t pool_bytes = 16 * storage::block_bytes;
  TestDatabase db{{.pool_bytes = pool_bytes, .work_memory_bytes = 50'000, .lock_escalation = 100}};
  User reader{db.database()};
  User writer{db.database()};
};

TEST_F(OldVersions, AreFreedWhenTheLastReaderThatNeedsThemEnds) {
  fill();
  EXPECT_EQ(notes(), 0U);
  reader.run("begin isolation level repeatable read read only; select 1");
  db.sql("update t set v = 'new' where k < 50");
  EXPECT_EQ(notes(), 50U);
  reader.run("commit");
  EXPECT_EQ(notes(), 0U);
}

TEST_F(OldVersions, DoNotPileUpWhileWritersAlwaysOverlap) {
  fill();
  User* turn[] = {&reader, &writer};
  for (User* user : turn) user->run("begin");
  for (int round = 0; round < 200; ++round) {
    turn[round % 2]->run(
        fmt::format("commit; begin; update t set v = 'new' where k >= {0} and k < {0} + 50", round * 50));
    ASSERT_LT(notes(), 5000U);
  }
}

TEST_F(OldVersions, OfRecordsAddedInBulkShareEntries) {
  reader.run("begin isolation level repeatable read read only; select 1");
  fill();
  EXPECT_LT(notes(), 1000U);
  EXPECT_EQ(reader.number("select count(*) from t"), 0);
}

TEST_F(OldVersions, OfATransactionLargerThanThePoolSpillAndItCanBeUndone) {
  fill();
  writer.run(fmt::format("begin; update t set v = '{}'; delete from t where k % 2 = 0", std::string(200, 'n')));
  db.database().checkpoint();
  EXPECT_EQ(reader.number("select count(*) from t where v = 'old'"), 10'000);
  EXPECT_EQ(reader.number("select count(*) from t where k >= 0 and k < 3000"), 3000);
  EXPECT_LE(db.database().pool().resident_bytes(), pool_bytes);
  writer.run("rollback");
  EXPECT_EQ(writer.number("select count(*) from t where v = 'old'"), 10'000);
  EXPECT_EQ(notes(), 0U);
  EXPECT_EQ(db.faults(), "");
}

}  // namespace
}  // namespace preci::testing
