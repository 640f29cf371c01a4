// Real threads, left to race. Each thread's choices are seeded, and each test holds whatever the interleaving.

#include <future>

#include <gmock/gmock.h>

#include "core/admin/media_recovery.h"
#include "tests/support/random_storage.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

constexpr int accounts = 40;
constexpr int total = 100 * accounts;

class Stress : public ::testing::Test {
 protected:
  Stress() {
    db.sql(
        "create table branch (id int primary key); create table account (id int primary key, branch int references "
        "branch, "
        "balance int not null, note text); create index on account (balance); "
        "create table history (payer int references account, amount int); insert into branch values (0), (1), (2)");
    for (int id = 0; id < accounts; ++id)
      db.sql(fmt::format("insert into account values ({}, {}, 100, '{}')", id, id % 3, std::string(900, 'x')));
  }

  using Work = std::function<void(User&, std::mt19937&)>;

  /// Runs each of `counted` so many times, and each of `endless` until they are all done.
  void race(int rounds, const std::vector<Work>& counted, const std::vector<Work>& endless) {
    std::atomic<std::size_t> running = counted.size();
    std::vector<std::future<void>> threads;
    const auto start = [&](const Work& work, bool is_counted) {
      threads.push_back(std::async(std::launch::async, [&, is_counted, seed = threads.size()] {
        User user(db.database());
        std::mt19937 random(seed);
        for (int round = 0; is_counted ? round < rounds : running > 0; ++round) {
          try {
            work(user, random);
          } catch (const Error& error) {
            EXPECT_EQ(error.state().code, "40P01") << error.report();
            user.connection.roll_back();
          }
        }
        running -= is_counted;
      }));
    };
    for (const Work& work : counted) start(work, true);
    for (const Work& work : endless) start(work, false);
    for (auto& thread : threads) thread.get();
  }

  /// Level 3 reads each balance and writes back a constant; level 2 lets the update do the adding.
  Work transfer(bool serializable) {
    return [this, serializable](User& user, std::mt19937& random) {
      user.run(serializable ? "begin isolation level serializable" : "begin");
      const int amount = 1 + static_cast<int>(random() % 9);
      for (const int change : {-amount, amount}) {
        const auto id = random() % accounts;
        const std::string balance =
            serializable ? std::to_string(user.number(fmt::format("select balance from account where id = {}", id)))
                         : "balance";
        user.run(fmt::format("update account set balance = {} + {}, branch = {} where id = {}", balance, change,
                             random() % 3, id));
        user.run(fmt::format("insert into history values ({}, {})", id, change));
      }
      if (random() % 4 == 0)
        user.run(
            "savepoint s; delete from history where payer = 1; update account set balance = 0 where id = 2; rollback "
            "to s");
      const bool commits = random() % 5 != 0;
      user.run(commits ? "commit" : "rollback");
      transfers += commits;
    };
  }

  static void audit(User& user, std::mt19937& random) {
    user.run(random() % 2 == 0 ? "begin isolation level repeatable read read only" : "begin");
    EXPECT_EQ(user.number("select sum(balance) from account"), total);
    EXPECT_EQ(user.number("select sum(balance) from account where balance > -100000"), total);
    EXPECT_EQ(user.number("select sum(balance) from account where id >= 0"), total);
    EXPECT_EQ(user.number("select sum((select sum(balance) from account a where a.branch = b.id)) from branch b"),
              total);
    EXPECT_EQ(user.number("select count(*) from account a where balance <> 100 + (select coalesce(sum(amount), 0) from "
                          "history where payer = a.id)"),
              0);
    user.run("commit");
  }

  void expect_sound() {
    for (int openings = 0; openings < 2; ++openings, db.open()) {
      User user(db.database());
      std::mt19937 random(0);
      audit(user, random);
      EXPECT_EQ(user.number("select count(*) from history"), 2 * transfers);
      EXPECT_EQ(user.faults(), "");
    }
  }

  TestDatabase db{{.pool_bytes = 24 * storage::block_bytes, .checkpoint_log_bytes = 100'000, .lock_escalation = 50},
                  true};
  std::atomic<int> transfers = 0;
};

TEST_F(Stress, MoneyIsConservedForEveryReaderThroughEveryPath) {
  race(120, {transfer(true), transfer(true), transfer(false), transfer(false)}, {audit, audit});
  EXPECT_GT(transfers, 100);
  expect_sound();
}

TEST_F(Stress, SoItIsWhileStorageChangesUnderneath) {
  const Work restructure = [](User& user, std::mt19937& random) {
    constexpr const char* storages[] = {"SURROGATE SECTION\nACCOUNT 2 4 2", "PINDEX SECTION\nACCOUNT B-TREE",
                                        "KEY SECTION\nSKEY ACCOUNT DESC BALANCE", "SURROGATE SECTION\nHISTORY 1 3 3"};
    user.connection.define(
        ".storage", {"test", random() % 2 == 0 ? storages[random() % std::size(storages)]
                                               : random_storage(*user.connection.session().dictionary(), random())});
    user.run("begin; create table scratch (k int references branch); insert into scratch values (1); rollback");
  };
  const Work dirty_reader = [](User& user, std::mt19937&) {
    user.run(
        "begin isolation level read uncommitted; select count(*) from account where balance > 90; select note from "
        "account where id = 3; commit");
  };
  race(40, {transfer(true), transfer(false), transfer(false), restructure}, {audit, dirty_reader});
  expect_sound();
}

TEST_F(Stress, AndUnderEachWayOfKeepingSets) {
  for (const char* way : {"VALUE", "LIST", "ARRAY PARENT", "CHAIN PARENT CLUSTERED"}) {
    db.run("storage", fmt::format("SET SECTION\nALL ALL {}", way));
    race(25, {transfer(true), transfer(false), transfer(false)}, {audit});
  }
  expect_sound();
}

TEST_F(Stress, BackupsTakenMeanwhileAreEachOneMoment) {
  int backups = 0;
  const Work back_up = [&](User& user, std::mt19937&) {
    if (backups < 6) user.connection.back_up(fmt::format("backup{}", backups++));
    EXPECT_EQ(user.faults(), "");
  };
  race(60, {transfer(true), transfer(false), back_up}, {});
  for (int number = 0; number < backups; ++number) {
    const std::string folder = fmt::format("restored{}", number);
    core::restore({fmt::format("backup{}", number), folder}, {.files = &db.disk});
    core::Database restored(folder, {.files = &db.disk});
    User user(restored);
    std::mt19937 random(0);
    audit(user, random);
    EXPECT_EQ(user.faults(), "");
  }
}

TEST_F(Stress, NoMemberEverLosesItsOwnerAndNoKeyIsTakenTwice) {
  db.sql(
      "create table owner (id int primary key, code int unique); "
      "create table member (id int primary key, owner int references owner on delete cascade on update cascade)");
  const Work churn = [](User& user, std::mt19937& random) {
    user.run("begin");
    for (int left = 3; left > 0; --left) {
      constexpr const char* forms[] = {"insert into owner values ({}, {})",
                                       "insert into member values ({1} + 8 * {0}, {0})",
                                       "delete from owner where id = {}", "update owner set id = {} where code = {}",
                                       "update member set owner = {} where id % 8 = {}"};
      const std::string said =
          user.attempt(fmt::format(fmt::runtime(forms[random() % std::size(forms)]), random() % 8, random() % 8));
      EXPECT_THAT(said, ::testing::MatchesRegex("|error (23503|23505|40P01|25P02).*"));
    }
    user.run(random() % 3 == 0 ? "rollback" : "commit");
  };
  const Work look = [](User& user, std::mt19937&) {
    EXPECT_EQ(
        user.number("select count(*) from member m where not exists (select 1 from owner o where o.id = m.owner)"), 0);
    EXPECT_EQ(user.number("select count(*) - count(distinct code) from owner"), 0);
  };
  race(250, {churn, churn, churn, churn}, {look});
  EXPECT_EQ(db.faults(), "");
}

TEST_F(Stress, RunUnitsThatAddToOneRecordLoseNoUpdate) {
  std::atomic<int> added = 0;
  const Work add = [&](User& user, std::mt19937&) {
    user.connection.start_interpreters(api::built_in_interfaces().named("codasyl"));
    user.run(
        "READY USAGE-MODE IS UPDATE. MOVE 7 TO ID OF ACCOUNT. FETCH ANY ACCOUNT. ADD 1 TO BALANCE. MODIFY ACCOUNT. "
        "FINISH.");
    ++added;
  };
  race(60, {add, add, add}, {});
  EXPECT_EQ(User(db.database()).number("select balance from account where id = 7"), 100 + added);
}

TEST(Latch, ReadersNeverSeeAWriterAtWork) {
  constexpr int rounds = 3000;
  storage::Latch latch;
  int first = 0;
  int second = 0;
  const auto work = [&] {
    int torn = 0;
    for (int round = 0; round < rounds; ++round) {
      {
        const std::shared_lock reading(latch);
        torn += first != second ? 1 : 0;
      }
      const std::unique_lock writing(latch);
      ++first;
      if (round % 16 == 0) std::this_thread::yield();
      ++second;
    }
    return torn;
  };
  std::vector<std::future<int>> threads(10);
  for (auto& thread : threads) thread = std::async(std::launch::async, work);
  for (auto& thread : threads) EXPECT_EQ(thread.get(), 0);
  EXPECT_EQ(second, rounds * std::ssize(threads));
}

}  // namespace
}  // namespace preci::testing
