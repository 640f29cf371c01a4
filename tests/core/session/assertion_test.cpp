// What checking an assertion reads, and that rules outlive a crash. Their effects are in the scripts and scenarios.

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Assertions : public ::testing::Test {
 protected:
  Assertions() {
    db.sql(
        R"(create table pay (no int primary key, amount int, note text); create table cap (no int primary key, most int);
              insert into pay select i, 1 from generate_series(1, 3000) i; insert into cap values (1, 100000))");
  }

  /// The core's calls for a statement, without their page counts.
  std::string calls_of(const std::string& statement) {
    User user(db.database());
    std::string calls;
    user.connection.session().tracer.sink = [&](std::string_view line) { calls.append(line).push_back('\n'); };
    user.run(statement);
    user.run("select 1");
    return calls;
  }

  TestDatabase db;
};

TEST_F(Assertions, OnTuplesReadOnlyTheChangedOnes) {
  db.sql(R"(assert positive on pay: amount > 0; assert rising on update of pay: new amount >= old amount;
            assert capped on pay: amount <= select most from cap where no = 1)");
  const std::string calls = calls_of("update pay set amount = 2 where no = 7");
  EXPECT_THAT(calls, HasSubstr("update pay"));
  EXPECT_THAT(calls, Not(HasSubstr("scan pay")));
  EXPECT_THAT(calls_of("update cap set most = 5"), HasSubstr("scan pay"));
}

TEST_F(Assertions, OnSetsAreCheckedOnlyWhenWhatTheyUseChanges) {
  db.sql("assert total: (select sum(amount) from pay) < 5000");
  EXPECT_THAT(calls_of("update pay set amount = 2 where no = 7"), HasSubstr("scan pay"));
  for (const char* statement :
       {"update pay set note = 'x' where no = 7", "update cap set most = 5", "delete from pay where no = 0"})
    EXPECT_THAT(calls_of(statement), Not(HasSubstr("scan pay"))) << statement;
}

TEST_F(Assertions, AndTriggersHoldForCopy) {
  db.sql(R"(assert positive on pay: amount > 0;
            define trigger raised on insertion of pay: (update cap set most = most + new amount))");
  db.copy_data = "4001\t5\n4002\t0\n";
  EXPECT_THAT(db.attempt("sql", "copy pay (no, amount) from stdin"), HasSubstr("fails assertion \"positive\""));
  db.copy_data = "4001\t5\n4002\t6\n";
  EXPECT_EQ(db.sql("copy pay (no, amount) from stdin; select most from cap"), "most\n100011\n");
}

TEST_F(Assertions, AreCheckedOverMoreChangesThanFitInMemory) {
  db.sql("assert rising on update of pay: new amount >= old amount; set work_mem = '64kB'");
  const std::string start = "set work_mem = '64kB'; begin; update pay set amount = 0; ";
  EXPECT_THAT(db.attempt("sql", start + "update pay set amount = 2 where no <> 1500; commit"), HasSubstr("(1500, 0)"));
  EXPECT_EQ(db.attempt("sql", start + "update pay set amount = 2; commit"), "");
}

// Restart repeats what triggers did from the log, and must not fire them again.
TEST_F(Assertions, TriggersAndGrantsOutliveACrash) {
  db.sql(R"(assert positive on pay: amount > 0; create user ann; grant insert on pay to ann;
            define trigger raised on insertion of pay: (update cap set most = most + new amount);
            insert into pay values (4001, 5))");
  db.crash();
  User ann(db.database(), "ann");
  EXPECT_THAT(ann.attempt("insert into pay values (4002, 0)"), HasSubstr("error 23514"));
  ann.run("insert into pay values (4002, 6)");
  EXPECT_EQ(db.sql("select most from cap"), "most\n100011\n");
}

}  // namespace
}  // namespace preci::testing
