#include <gmock/gmock.h>

#include "tests/support/random_keys.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using core::Surrogate;
using ::testing::HasSubstr;

class Session : public ::testing::Test {
 protected:
  explicit Session(std::string_view key_type = "bigint") {
    db.sql(fmt::format("create table t (k {} primary key, v text)", key_type));
    t = session.dictionary()->global.relations.begin()->first;
  }

  Surrogate insert(std::int64_t key) {
    Surrogate record;
    session.statement([&] { record = session.insert(t, {Value(key), Value()}); });
    return record;
  }

  std::optional<Surrogate> find(std::int64_t key) {
    std::optional<Surrogate> record;
    session.statement([&] { record = session.find(t, 0, {Value(key)}); });
    return record;
  }

  void erase(Surrogate record) {
    session.statement([&] { session.erase(record); });
  }

  TestDatabase db;
  core::Session session{db.database()};
  schema::RelationId t{};
};

TEST_F(Session, AFailedStatementLeavesNothingAndTheTransactionGoesOn) {
  session.begin();
  insert(1);
  const auto both = [&] {
    session.insert(t, {Value(std::int64_t{2}), Value()});
    session.insert(t, {Value(std::int64_t{1}), Value()});
  };
  EXPECT_EQ(state_of([&] { session.statement(both); }), "23505");
  insert(3);
  session.commit();
  EXPECT_EQ(db.sql("select k from t order by k"), "k\n1\n3\n");
}

TEST_F(Session, ARecordKeepsItsSurrogateWhenItGrowsOrItsIdentifierChanges) {
  const Surrogate record = insert(1);
  session.statement([&] { session.update(record, {Value(std::int64_t{900}), Value(std::string(50'000, 'x'))}); });
  EXPECT_EQ(find(900), record);
  EXPECT_FALSE(find(1));
}

TEST_F(Session, AFreedSurrogateIsReusedOnlyWhenNobodyCouldHoldIt) {
  const Surrogate first = insert(1);
  {
    const core::TransactionManager::ReusePin hold(db.database().transaction_manager());
    erase(first);
    EXPECT_NE(insert(1), first);
  }
  EXPECT_EQ(insert(2), first);
}

TEST_F(Session, ASurrogateFromBeforeAReorganisationIsCaught) {
  const Surrogate record = insert(1);
  db.run("storage", "SURROGATE SECTION\nT 2");
  EXPECT_EQ(state_of([&] { erase(record); }), "24000");
}

TEST_F(Session, ChangingOnlyAnIndexKeepsSurrogates) {
  const Surrogate record = insert(1);
  db.run("storage", "KEY SECTION\nSKEY T ASC V\nPINDEX SECTION\nT B-TREE");
  EXPECT_EQ(find(1), record);
}

TEST_F(Session, ADriftedRelationIsReorganisedOnceNobodyHoldsItsSurrogates) {
  std::optional<core::TransactionManager::ReusePin> hold(db.database().transaction_manager());
  session.begin();
  for (std::int64_t i = 0; i < 3000; ++i) insert(i * 7919 % 3001);
  session.commit();
  const std::uint32_t epoch = find(0).value().epoch;
  EXPECT_THAT(db.shape_of("the records"), Not(HasSubstr("(0 overflowed")));
  hold.reset();
  insert(5000);
  EXPECT_GT(find(0).value().epoch, epoch);
  EXPECT_THAT(db.shape_of("the records"), HasSubstr("(0 overflowed"));
}

TEST_F(Session, AFreedSurrogateIsNotReusedWhileASnapshotSeesItsRecord) {
  const Surrogate first = insert(1);
  User reader(db.database());
  reader.run("begin isolation level repeatable read read only; select * from t");
  erase(first);
  EXPECT_NE(insert(1), first);
  reader.run("commit");
  EXPECT_EQ(insert(2), first);
}

TEST_F(Session, ASavePointCarriesItsDataUpToALimit) {
  session.begin();
  const std::string data(core::Session::max_save_point_data_bytes, '\0');
  session.save("leg", data);
  insert(1);
  EXPECT_EQ(state_of([&] { session.save("next", data + 'x'); }), "54000");
  session.roll_back_to("leg");
  EXPECT_EQ(session.read_save("leg"), data);
  EXPECT_FALSE(find(1));
}

TEST_F(Session, ALongChainOfCascadesNeedsNoDeepStack) {
  std::string rows = "(0, null)";
  for (int i = 1; i < 20'000; ++i) rows += fmt::format(", ({}, {})", i, i - 1);
  db.sql(
      "create table chain (k int primary key, up int references chain on delete cascade); insert into chain values " +
      rows);
  EXPECT_EQ(db.sql("delete from chain where k = 0; select count(*) from chain"), "count\n0\n");
}

TEST(TimeAttributes, CreationStaysAndUpdateMoves) {
  TestDatabase db;
  db.run("schema", "REL T\nEID K INTE 2\nTIM MADE CRE SYS\nATT V INTE 2\nTIM CHANGED UPD SYS");
  db.sql("insert into t values (1, 1), (2, 2)");
  const std::string made = db.sql("select made from t order by k");
  db.sql("update t set v = 3 where k = 2");
  db.run("storage", "SURROGATE SECTION\nT 2");
  EXPECT_EQ(db.sql("select made from t order by k"), made);
  EXPECT_EQ(db.sql("select k, changed > made as moved from t order by k"), "k,moved\n1,f\n2,t\n");
}

TEST(DefaultStorage, NeedsNoAdministratorWhateverTheOrderOfKeys) {
  for (const KeyOrder order : all_key_orders) {
    TestDatabase db;
    RandomKeys source(order, 1);
    db.sql(fmt::format("create table t (k {} primary key, v text)", source.is_text() ? "text" : "bigint"));
    core::Session session(db.database());
    const schema::RelationId t = session.dictionary()->global.relations.begin()->first;
    std::vector<Value> keys;
    while (keys.size() < 12'000) {
      session.statement([&] {
        for (int i = 0; i < 200; ++i) {
          if (const Value key = source.next(); !session.find(t, 0, {key}))
            session.insert(t, {keys.emplace_back(key), Value(std::string(20, 'v'))});
        }
      });
    }
    const std::uint64_t before = db.database().pool().misses();
    session.statement([&] {
      for (std::size_t i = 0; i < 12'000; i += 12) {
        db.database().pool().evict_all();
        Row row;
        ASSERT_TRUE(session.find(t, 0, {keys[i]}, &row));
      }
    });
    const bool is_ordered = order == KeyOrder::ascending || order == KeyOrder::descending;
    EXPECT_LE(db.database().pool().misses() - before, is_ordered ? 1000U : 2200U) << name_of(order);
    EXPECT_EQ(db.faults(), "");
  }
}

}  // namespace
}  // namespace preci::testing
