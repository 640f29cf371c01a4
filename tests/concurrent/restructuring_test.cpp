// What others can do while a restructuring is held still at its steps.

#include <future>

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

/// An administrator whose notices of progress are the moments at which others act.
class Administrator final : public User {
 public:
  using User::User;

  void notice(std::string_view text) override {
    if (text.starts_with("step")) std::async(std::launch::async, at_step).get();
    if (text.starts_with("all is built")) std::async(std::launch::async, at_wait).get();
  }

  std::function<void()> at_step;
  std::function<void()> at_wait;
};

class DuringRestructuring : public ::testing::Test {
 protected:
  DuringRestructuring() {
    db.sql(
        "create table owner (k int primary key, v int); create table member (k serial primary key, o int references "
        "owner); "
        "create table other (k int); insert into owner select i, i from generate_series(1, 10000) i; "
        "insert into member (o) select i from generate_series(1, 50) i");
    other.connection.session().cancellation().never_waits = true;
  }

  TestDatabase db;
  Administrator administrator{db.database()};
  User other{db.database()};
};

TEST_F(DuringRestructuring, ReadersAndTheWritersOfOtherRelationsCarryOn) {
  int steps = 0;
  administrator.at_step = [&] {
    ++steps;
    EXPECT_EQ(other.number("select sum(v) from owner"), 50'005'000);
    EXPECT_EQ(other.attempt("begin isolation level serializable; select v from owner where k = 7; commit"), "v\n7\n");
    EXPECT_EQ(other.attempt("insert into other values (1); insert into member (o) values (60)"), "");
    EXPECT_THAT(other.attempt("update owner set v = 0 where k = 1"), ::testing::StartsWith("error 55P03"));
  };
  administrator.connection.define(".storage", {"test", "TRANSFORM SECTION\nOWNER TRANSPOSE"});
  EXPECT_EQ(steps, 2);
  EXPECT_EQ(other.number("select count(*) from member where o = 60"), 2);
  EXPECT_EQ(other.faults(), "");
}

TEST_F(DuringRestructuring, NobodyQueuesBehindItForLongWhileItWaitsForAnOpenTransaction) {
  User idler(db.database());
  idler.run("begin; update owner set v = 0 where k = 1");
  administrator.at_wait = [&] {
    EXPECT_EQ(other.attempt("update owner set v = 0 where k = 2"), "");
    idler.run("commit");
  };
  administrator.connection.define(".storage", {"test", "TRANSFORM SECTION\nMEMBER TRANSPOSE"});
  EXPECT_EQ(other.number("select count(*) from owner where v = 0"), 2);
  EXPECT_EQ(other.faults(), "");
}

TEST_F(DuringRestructuring, MembersThatComeAndGoAfterTheirOwnersAreIndexedAreCounted) {
  db.sql("create table late (k int primary key); insert into late select k from owner");
  int steps = 0;
  administrator.at_step = [&] {
    if (++steps == 2)
      other.run(
          "insert into member (o) values (70); delete from member where o = 1; update member set o = 80 where o = 2");
  };
  administrator.connection.define(".storage", {"test", "PINDEX SECTION\nOWNER B-TREE\nLATE B-TREE"});
  EXPECT_EQ(steps, 2);
  EXPECT_EQ(other.faults(), "");
  EXPECT_THAT(other.attempt("delete from owner where k = 70"), ::testing::StartsWith("error 23503"));
}

}  // namespace
}  // namespace preci::testing
