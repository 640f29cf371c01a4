// Sequences, truncation and rules, across crashes and between sessions.

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

TEST(Sequences, GoOnWithoutAGapAfterClosing) {
  TestDatabase db;
  db.sql("create sequence s; select nextval('s'); select nextval('s')");
  db.open();
  EXPECT_EQ(db.sql("select nextval('s')"), "nextval\n3\n");
}

TEST(Sequences, RepeatNoValueAfterACrash) {
  TestDatabase db;
  db.sql("create sequence s increment 3");
  std::int64_t last = 0;
  for (int round = 1; round <= 12; ++round) {
    for (int i = 0; i < 7 * round; ++i) {
      const std::int64_t next = User(db.database()).number("select nextval('s')");
      ASSERT_GT(next, std::exchange(last, next));
      if (i == 20) db.database().checkpoint();
    }
    db.crash();
  }
}

TEST(Sequences, KeepWhatWasSetAcrossACrash) {
  TestDatabase db;
  db.sql("create sequence s; select nextval('s'); select setval('s', 500, false)");
  db.crash();
  EXPECT_EQ(db.sql("select nextval('s')"), "nextval\n500\n");
}

TEST(Sequences, StartAfreshWhenTheirNumberIsReusedAfterARollback) {
  TestDatabase db;
  db.sql("begin; create sequence s; select nextval('s'); rollback; create sequence t start 7");
  db.crash();
  EXPECT_EQ(db.sql("select nextval('t')"), "nextval\n7\n");
}

TEST(Sequences, AreSharedBetweenTransactionsWithoutWaiting) {
  TestDatabase db;
  db.sql("create table t (k serial primary key)");
  User first(db.database());
  User second(db.database());
  EXPECT_EQ(first.number("begin; insert into t default values returning k"), 1);
  EXPECT_EQ(second.number("set lock_timeout = 1; insert into t default values returning k"), 2);
  EXPECT_EQ(first.number("rollback; select currval('t_k_seq')"), 1);
}

TEST(Truncation, IsRepeatedByRestartAndHiddenFromEarlierSnapshots) {
  TestDatabase db;
  db.sql(
      "create table o (k int primary key); create table m (o int references o);"
      "insert into o values (1); insert into m values (1), (1)");
  {
    User reader(db.database());
    EXPECT_EQ(reader.number("begin isolation level repeatable read read only; select count(*) from m"), 2);
    db.sql("truncate m; insert into m values (1)");
    EXPECT_EQ(reader.number("select count(*) from m"), 2);
  }
  db.crash();
  EXPECT_EQ(db.sql("select count(*) from m"), "count\n1\n");
  EXPECT_EQ(db.faults(), "");
}

TEST(DeferredSets, LeaveNoOrphanAfterACrash) {
  TestDatabase db;
  db.sql("create table o (k int primary key); create table m (o int references o initially deferred)");

  {
    User user(db.database());
    user.run("begin; insert into m values (1); insert into o values (1); commit; begin; insert into m values (2)");
    EXPECT_THAT(user.attempt("prepare transaction 'p'"), HasSubstr("23503"));
    user.run("begin; insert into m values (3); checkpoint");
    db.cut_power();
  }
  db.crash();
  EXPECT_EQ(db.sql("select * from m"), "o\n1\n");
  EXPECT_EQ(db.faults(), "");
}

TEST(Rules, StopASessionThatCannotCompileThem) {
  TestDatabase db;
  db.sql("create table t (k int primary key check (k > 0))");
  core::Session session(db.database());
  const schema::RelationId id = session.dictionary()->global.relation({"t"}).id;
  EXPECT_EQ(state_of([&] { session.statement([&] { session.insert(id, {Value(std::int64_t{-1})}); }); }), "0A000");
}

}  // namespace
}  // namespace preci::testing
