// Queries that are large enough for the worker pool, join filters and batched searches, beside answers that are worked
// out here.

#include <future>

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

constexpr std::int64_t parcel_count = 12'000;

struct Parcel {
  explicit Parcel(std::int64_t number)
      : id(number), town(number * 7 % 500), street(number % 4), cents(number * 37 % 1000 - 200) {
    if (number % 11 != 0) carrier = number % 300 * 1'000'000'007;
  }

  std::int64_t id;
  std::int64_t town;
  std::int64_t street;
  std::int64_t cents;
  std::optional<std::int64_t> carrier;
};

std::int64_t total_over_parcels(const std::function<std::int64_t(const Parcel&)>& term) {
  std::int64_t sum = 0;
  for (std::int64_t number = 1; number <= parcel_count; ++number) sum += term(Parcel(number));
  return sum;
}

class LargeQueries : public ::testing::TestWithParam<std::string_view> {
 protected:
  LargeQueries() {
    user.run(
        "create table street (town int, number int, primary key (town, number));"
        "create table parcel (id int primary key, town int not null, street int not null, fee numeric(8, 2),"
        "  carrier bigint, note text, foreign key (town, street) references street);"
        "create table wanted (town int, carrier bigint, parcel int)");
    db.run("storage", std::string(GetParam()));
    user.run(fmt::format(
        "insert into street select i / 4, i % 4 from generate_series(0, 1999) i;"
        "insert into parcel select i, i * 7 % 500, i % 4, (i * 37 % 1000 - 200) / 100.0,"
        "  case when i % 11 <> 0 then i % 300 * 1000000007::bigint end, 'note ' || i from generate_series(1, {}) i;"
        "insert into wanted select i * 25, i * 1000000007::bigint, i * 500 from generate_series(0, 9) i;"
        "insert into wanted values (null, null, null), (25, -1, 500)",
        parcel_count));
  }

  std::string plan(const std::string& query) {
    return user.run("explain (analyze, costs off, timing off, buffers off) " + query);
  }

  TestDatabase db{{.worker_threads = 2}};
  User user{db.database()};
};

TEST_P(LargeQueries, GiveTheRightAnswers) {
  using ::testing::HasSubstr;
  EXPECT_EQ(user.number("select (100 * sum(fee * (2 - 1)))::bigint from parcel where fee <= 3.005 and street <> 1"),
            total_over_parcels([](const Parcel& p) { return p.cents <= 300 && p.street != 1 ? p.cents : 0; }));
  EXPECT_EQ(user.number("select count(carrier) from parcel where fee > -1 and note like '%te 1%7'"),
            total_over_parcels([](const Parcel& p) {
              return p.carrier && p.cents > -100 && std::to_string(p.id).starts_with('1') && p.id % 10 == 7;
            }));

  // These keys are too far apart for a join filter to be exact.
  const std::string filtered = "select sum(id) from parcel where carrier in (select carrier from wanted)";
  const auto is_wanted = [](const Parcel& p) { return p.carrier && p.id % 300 < 10; };
  EXPECT_EQ(user.number(filtered), total_over_parcels([&](const Parcel& p) { return is_wanted(p) ? p.id : 0; }));
  EXPECT_EQ(user.number(
                "select count(*) from parcel p where not exists (select 1 from wanted w where w.carrier = p.carrier)"),
            parcel_count - total_over_parcels(is_wanted));
  EXPECT_EQ(user.number("select count(note) from parcel p join wanted w on (w.carrier, w.town) = (p.carrier, p.town)"),
            total_over_parcels([&](const Parcel& p) { return is_wanted(p) && p.town == p.id % 300 * 25; }));
  EXPECT_EQ(user.number("select count(*) from parcel p left join wanted w on w.carrier = p.carrier"), parcel_count);
  EXPECT_EQ(user.number("select count(*) from parcel p join wanted w on w.carrier = p.carrier where w.town < 0"), 0);

  const std::string by_prefix = "select sum(id) from wanted w join parcel p on p.town = w.town and p.id > w.parcel";
  EXPECT_THAT(plan(by_prefix), HasSubstr("by set"));
  EXPECT_EQ(user.number(by_prefix), total_over_parcels([](const Parcel& p) {
              const bool is_found = p.town % 25 == 0 && p.town < 250 && p.id > p.town * 20;
              return !is_found ? 0 : p.town == 25 ? 2 * p.id : p.id;
            }));
  EXPECT_EQ(user.number("select count(*) from wanted w where exists (select 1 from parcel p where p.town = w.town)"),
            11);
  EXPECT_EQ(user.number("select sum(p.street + p.id) from wanted w join parcel p on p.id = w.parcel"), 23'000);
}

TEST_P(LargeQueries, SeeTheirSnapshotInTheSameOrderWhileOthersWrite) {
  const std::string listing = "select id, fee from parcel where street = 3";
  const std::string joined = "select sum(fee), count(*) from wanted w join parcel p on p.town = w.town";
  User traced(db.database());
  traced.connection.session().tracer.sink = [](std::string_view) {};  // It then gets no help.
  EXPECT_EQ(user.run(listing), traced.run(listing));

  user.run("begin isolation level repeatable read, read only");
  const std::string before = user.run(listing + " order by id;" + joined);
  auto writing = std::async(std::launch::async, [&] {
    User writer(db.database());
    for (int round = 0; round < 10; ++round) {
      writer.run(
          fmt::format("update parcel set fee = 0, town = 25 where id % 97 = {0};"
                      "delete from parcel where id % 89 = {0}; insert into parcel values (-1 - {0}, 50, 3, 1)",
                      round));
    }
  });
  for (int round = 0; round < 4; ++round) EXPECT_EQ(user.run(listing + " order by id;" + joined), before);
  writing.get();
  EXPECT_EQ(user.run(listing + " order by id;" + joined), before);
  // This one is given up with morsels still being read.
  EXPECT_EQ(user.number("select count(*) from (select 1 from parcel limit 5000) first"), 5000);
}

INSTANTIATE_TEST_SUITE_P(Stored, LargeQueries,
                         ::testing::Values("FILE SECTION\nSTREET ORDERED",
                                           "FILE SECTION\nALL ORDERED\nTRANSFORM SECTION\nALL TRANSPOSE",
                                           "TRANSFORM SECTION\nPARCEL PARTITION HASH TOWN 3\nPARCEL LZ4",
                                           "TRANSFORM SECTION\nPARCEL CONVERT\nPARCEL EXTRACT NOTE CARRIER",
                                           "TRANSFORM SECTION\nPARCEL TRANSPOSE\nPARCEL SUPPRESS",
                                           "TRANSFORM SECTION\nPARCEL CONVERT\nPARCEL TRANSPOSE\nPARCEL ZSTD",
                                           "TRANSFORM SECTION\nPARCEL SEGMENT CARRIER\nPARCEL DIVIDE 16"),
                         [](const auto& each) { return std::to_string(each.index); });

TEST(BatchedSearches, GiveWayToSingleOnesWhereTextsAreLong) {
  TestDatabase db{{.worker_threads = 2}};
  User user{db.database()};
  user.run(
      "create table page (id int primary key, book int, body text); create index on page (book);"
      "create table mark (page int, note text);"
      "insert into page select i, greatest(i, 200), repeat('b', case i when 1 then 100000 else 1 end)"
      "  from generate_series(1, 6000) i;"
      "insert into mark select 1, 'c' from generate_series(1, 8); insert into mark values (200, repeat('c', 30000))");
  const std::string long_right = "select sum(length(body)) from mark join page on page.id = mark.page";
  const std::string long_left = "select count(*) from mark join page on book = mark.page and body < note";
  for (const std::string& query : {long_right, long_left})
    EXPECT_THAT(user.run("explain " + query), ::testing::Not(::testing::HasSubstr("Hash")));
  EXPECT_EQ(user.number(long_right), 800'001);
  EXPECT_EQ(user.number(long_left), 200);
}

TEST(WorkerPool, TasksAreDoneOnceWithOrWithoutHelpersAndTheirFailuresAreThrown) {
  for (const std::size_t size : {0, 2}) {
    storage::WorkerPool workers(size);
    std::vector<int> runs(200);
    std::deque<storage::WorkerPool::Task> tasks;
    for (int& count : runs) tasks.emplace_back(workers, [&count] { ++count; });
    storage::WorkerPool::Task failing(workers, [] { throw Error(sqlstate::damaged_data, "as planned"); });
    for (storage::WorkerPool::Task& task : tasks) task.finish();
    EXPECT_THAT(runs, ::testing::Each(1));
    EXPECT_EQ(state_of([&] { failing.finish(); }), "XX001");
  }
}

}  // namespace
}  // namespace preci::testing
