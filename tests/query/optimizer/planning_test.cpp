// What the optimizer chooses, when a cached plan is made again, and what long statements and little memory lead to.

#include <random>

#include <gmock/gmock.h>

#include "base/parsing/parse_statistics.h"
#include "query/operators/key_table.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Planning : public ::testing::Test {
 protected:
  Planning() {
    user.run(
        "create table shop (k int primary key, town text);"
        "create table sale (k int primary key, shop int references shop, day int, code varchar(20), rare int);"
        "insert into shop select i, 'town' || i % 10 from generate_series(1, 100) i;"
        "insert into sale select i, i % 100 + 1, i / 10, 'c' || i, (i % 500 = 0)::int from generate_series(1, 5000) i;"
        "create index on sale (code); create index on sale (rare)");
  }

  std::string plan(const std::string& query) { return user.run("explain (costs off) " + query); }
  std::string measured(const std::string& query) {
    return user.run("explain (analyze, costs off, timing off, buffers off) " + query);
  }
  double estimate(const std::string& query) {
    const std::string text = user.run("explain " + query);
    return std::stod(text.substr(text.find("rows=") + 5));
  }
  std::string run(interfaces::Prepared& statement, const Row& values) {
    statement.run(values);
    return user.take_text();
  }

  TestDatabase db;
  User user{db.database()};
};

TEST_F(Planning, LeavesOutAggregatesThatNothingUses) {
  EXPECT_EQ(user.number("select case when 1 = 0 then sum(1 / (k - 3)) else count(*) end from shop"), 100);
}

TEST_F(Planning, ChoosesAmongAccessPaths) {
  EXPECT_THAT(plan("select * from sale where k = 7"), HasSubstr("by surrogate hashing"));
  EXPECT_THAT(plan("select * from sale where k between 7 and 20"), HasSubstr("by hash tree"));
  EXPECT_THAT(plan("select * from sale where shop = 7"), HasSubstr("by set"));
  EXPECT_THAT(plan("select * from sale where code like 'c123%'"), HasSubstr("by index"));
  EXPECT_THAT(plan("select * from sale where k in (5, 50) or k = 500"), HasSubstr("by surrogate hashing"));
  EXPECT_THAT(plan("select * from sale where k = 5 or code = 'c7'"), Not(HasSubstr("Scan")));
  EXPECT_THAT(plan("select * from shop join sale s on s.k = shop.k or s.shop = shop.k"), HasSubstr("Lookup join"));
  EXPECT_EQ(user.number("select count(*) from shop join sale s on s.k = shop.k + 99 or s.shop = shop.k"), 5000);
  EXPECT_THAT(plan("select * from sale where rare = 1"), HasSubstr("by index"));
  EXPECT_THAT(plan("select * from sale where rare = 0"), HasSubstr("Scan sale:"));
  EXPECT_THAT(plan("select * from sale where k > 7"), HasSubstr("Scan sale:"));
}

TEST_F(Planning, AvoidsOrBoundsSorts) {
  EXPECT_THAT(plan("select * from sale order by k desc limit 3"), Not(HasSubstr("Sort")));
  EXPECT_THAT(plan("select * from sale s join shop on shop.k = s.shop order by s.code limit 3"),
              Not(HasSubstr("Sort")));
  EXPECT_THAT(plan("select * from sale order by day limit 3 offset 2"), HasSubstr("Sort top 5"));
  EXPECT_THAT(plan("select * from sale order by k limit 1 for update skip locked"), Not(HasSubstr("Sort")));
  EXPECT_THAT(plan("select * from sale order by day limit 1 for update skip locked"), HasSubstr("Sort by"));
  EXPECT_THAT(plan("select max(k) from sale"), HasSubstr("backwards"));
}

TEST_F(Planning, ChoosesAmongJoinMethods) {
  EXPECT_THAT(plan("select * from sale s join shop on shop.k = s.shop"), HasSubstr("Hash join"));
  EXPECT_THAT(plan("select * from sale s join shop on shop.k = s.shop where s.k = 3"), HasSubstr("Lookup join"));
  EXPECT_THAT(plan("select * from sale s join shop on shop.k = s.shop where shop.k < 3"),
              HasSubstr("Set-following join"));
  user.run("set work_mem = '64kB'");
  EXPECT_THAT(plan("select * from sale a join sale b on a.k = b.k order by a.k"), HasSubstr("Merge join"));
  EXPECT_EQ(
      user.number("select sum(d) from (select a.day - b.k as d from sale a join sale b on a.k = b.k order by a.k) q"),
      1'248'000 - 12'502'500);
}

TEST_F(Planning, ReadsACorrelatedSubqueryOnlyOnce) {
  EXPECT_THAT(measured("select (select count(*) from sale b where b.day = a.k) from shop a"),
              HasSubstr("Scan sale  (actual rows=5000 runs=1)"));
  EXPECT_THAT(plan("select * from shop a where not exists (select 1 from sale b where b.day = a.k)"),
              HasSubstr("anti join"));
}

TEST_F(Planning, SimplifiesAnOuterJoinWhosePaddingIsRejected) {
  EXPECT_THAT(plan("select * from shop left join sale s on shop.k = s.shop where s.day = 3"), Not(HasSubstr("left")));
  EXPECT_THAT(plan("select * from shop left join sale s on shop.k = s.shop where s.day is null"), HasSubstr("left"));
}

TEST_F(Planning, JoinsManyTablesWithoutAProduct) {
  std::string tables = "shop t0";
  std::string conditions = "t0.k < 4";
  for (int i = 1; i < 64; ++i) {
    tables += fmt::format(", shop t{}", i * 37 % 64);
    conditions += fmt::format(" and t{}.k = t{}.k", i - 1, i);
  }
  EXPECT_THAT(plan(fmt::format("select 1 from {} where {}", tables, conditions)), Not(HasSubstr("Nested loop")));
  EXPECT_EQ(user.number(fmt::format("select count(*) from {} where {}", tables, conditions)), 3);
}

TEST_F(Planning, KeepsStatisticsUpToDateUnasked) {
  EXPECT_NEAR(estimate("select * from sale where day < 100 and k < 1000"), 1000, 200);
  user.run("update sale set day = 0 where k > 2500");
  EXPECT_NEAR(estimate("select * from sale where day < 100"), 3500, 300);
  user.run("insert into sale (k, day) select i, i from generate_series(5001, 20000) i");
  EXPECT_NEAR(estimate("select * from sale where day > 10000"), 10'000, 1000);
}

TEST_F(Planning, SearchesByATimeThatAViewLeavesForTheSessionsZone) {
  user.run(
      "create table visit (at timestamptz primary key);"
      "insert into visit select to_timestamp(i * 3600) from generate_series(1, 2000) i;"
      "create view second_day as select * from visit where at = date '1970-01-02'");
  EXPECT_THAT(plan("select * from second_day"), Not(HasSubstr("Scan")));
}

TEST_F(Planning, RunsAKeptPlanWithOtherValues) {
  const auto statement =
      user.connection.prepare({"", "select count(*) from sale where ($1::int is null or shop = $1) and k <= $2"}, {});
  const auto number = [](std::int64_t value) { return Value(value); };
  EXPECT_EQ(run(*statement, {number(1), number(300)}), "count\n3\n");
  EXPECT_EQ(run(*statement, {Value(), number(20)}), "count\n20\n");
  const auto simple = user.connection.prepare({"", "select day from sale where k = $1"}, {});
  EXPECT_EQ(run(*simple, {number(30)}), "day\n3\n");
  EXPECT_EQ(run(*simple, {number(70)}), "day\n7\n");
  EXPECT_EQ(run(*simple, {Value()}), "day\n");
  const auto late = user.connection.prepare(
      {"", "update shop set town = '' where k = 1 returning (select count(*) from sale where code like $1)"}, {});
  EXPECT_EQ(run(*late, {Value(std::string("c123%"))}), "count\n11\n");
  EXPECT_EQ(run(*late, {Value(std::string("c12%"))}), "count\n111\n");
}

TEST_F(Planning, MakesAKeptPlanAgainWhenItsGroundsChange) {
  const std::string query = "select * from shop where k = 1";
  EXPECT_EQ(user.run(query), "k,town\n1,town1\n");
  db.sql("alter table shop add column size int default 4");
  EXPECT_EQ(user.run(query), "k,town,size\n1,town1,4\n");
  db.sql("create schema other; create table other.shop as select 1 as k");
  user.run(query);
  user.run("set search_path = other");
  EXPECT_EQ(user.run(query), "k\n1\n");
  user.run("begin; create temp table shop (k int, v int)");
  EXPECT_EQ(user.run(query), "k,v\n");
  user.run("rollback");
  EXPECT_EQ(user.run(query), "k\n1\n");
}

TEST_F(Planning, KeepsNoValueThatMayChange) {
  for (const std::string query : {"select now()", "select 'now'::timestamptz",
                                  "select k from shop order by k limit (select count(*) / 100 from shop)"}) {
    const std::string first = user.run(query);
    db.sql(
        "insert into shop select max(k) + i from shop, generate_series(1, 100) i group by i; select pg_sleep(0.002)");
    EXPECT_NE(user.run(query), first);
  }
}

TEST_F(Planning, SpillsPastItsMemory) {
  const std::string queries[] = {"select code from sale order by day desc, code",
                                 "select count(*), max(b.code) from sale a full join sale b on a.day + 7 = b.day",
                                 "select count(*), sum(n) from (select code, count(*) as n from sale group by code) q"};
  for (const std::string& query : queries) {
    user.run("reset work_mem");
    const std::string expected = user.run(query);
    EXPECT_THAT(measured(query), Not(HasSubstr("spilled")));
    user.run("set work_mem = '64kB'");
    EXPECT_THAT(measured(query), HasSubstr("spilled"));
    EXPECT_EQ(user.run(query), expected);
  }
}

TEST_F(Planning, RecursiveUnionKeepsDifferentRowsThatHashAlike) {
  for (const char* seed : {"(0), (null), (1), (0)", "(1.0), (10.0), (2.0), (10.0)"}) {
    EXPECT_EQ(user.number(fmt::format(
                  "with recursive r (n) as (values {} union select n from r) select count(*) from r", seed)),
              3)
        << seed;
  }
}

TEST_F(Planning, StopsAnyEndlessWork) {
  user.run("set statement_timeout = 20");
  for (const char* query :
       {"with recursive r (n) as (select 1 union all select n from r) select count(*) from r",
        "select count(*) from generate_series(1, 1e15::bigint)", "select count(*) from sale a, sale b, sale c",
        "select i from generate_series(1, 1e15::bigint) i order by -i limit 1"}) {
    EXPECT_THAT(user.attempt(query), HasSubstr("57014")) << query;
  }
}

TEST_F(Planning, TakesLongListsOfRowsAndItems) {
  std::string rows;
  std::string items = "0.5";
  for (int i = 1; i <= 6000; ++i) {
    rows += fmt::format("{}({}, {})", i == 1 ? "" : ",\n", i,
                        i == 3000    ? "upper('x')"
                        : i % 2 == 0 ? "NULL"
                                     : "'a''),('");
    items += fmt::format(", {}", 3 * i);
  }
  EXPECT_THAT(user.run("insert into shop values " + rows + " on conflict do nothing returning town"),
              ::testing::EndsWith("\"a'),(\"\n\n"));
  EXPECT_EQ(user.run("select count(*), count(town), min(town) from shop"), "count,count,min\n6000,3051,X\n");
  EXPECT_EQ(user.number("select count(*) from shop where k in (" + items + ")"), 2000);
  for (const std::string ending : {", (1x, '')", " returning nothing"}) {
    try {
      user.run("insert into shop values " + rows + ending);
      ADD_FAILURE() << ending;
    } catch (const Error& error) {
      EXPECT_THAT(error.report(), HasSubstr(":6000:"));
    }
  }
}

TEST_F(Planning, StatementsThatDifferOnlyInLiteralsAreNotParsedAgain) {
  const auto round = [&](int k) {
    user.run(fmt::format("insert into shop values ({0}, 'it''s {0}')", k));
    user.run(fmt::format("update shop set town = 'was {0}' where k = {0}", k));
    EXPECT_THAT(user.run(fmt::format("select town from shop where k = {}", k)), HasSubstr(fmt::format("was {}", k)));
    EXPECT_EQ(user.number(fmt::format("select count(*) from sale where day < {}", k)), 10 * k - 1);
    user.run(fmt::format("delete from shop where k = {}", k));
  };
  round(101);
  round(102);
  const std::size_t parses = parse_count();
  for (int k = 103; k < 110; ++k) round(k);
  EXPECT_EQ(parse_count(), parses);
}

/// What a text says, or all of its error.
std::string outcome_of(api::Connection& connection, TestDatabase& db, const std::string& text) {
  try {
    connection.run({"<text>", text});
    return db.take_text();
  } catch (const Error& error) {
    return db.take_text() + error.report();
  }
}

// A new connection has met no statement before, and so parses each.
TEST(Shapes, GiveTheSameResultsAndErrorsAsParsing) {
  const std::vector<std::string> numbers{"0",   "1",    "2",     "3",          "-1",          "- 2",
                                         "1.5", "2.50", "40000", "2147483648", "-2147483648", "1e1"};
  const std::vector<std::string> texts{"'1'",   "'2'",          "''",   "'a''b'",  "'long one'",
                                       "'ab '", "'2001-02-03'", "' 3'", "E'\\x31'"};
  const std::vector<std::string> forms{"insert into t (k, small, exact) values (#, #, #)",
                                       "insert into t (k, word, fixed) values (#, ?, ?) returning *",
                                       "insert into t (k, day, word) values (?, ?, #)",
                                       "insert into t (k, day) values (#, #)",
                                       "update t set small = small + #, word = ? where k = #",
                                       "update t set exact = # where # < k",
                                       "delete from t where k = # and small <> #",
                                       "select * from t where k = #",
                                       "select k, # from t where exact >= # order by 1 limit #",
                                       "select k, small from t where fixed = ? order by #, 1",
                                       "select k from t where k = ? and day < ?",
                                       "alter table t rename word to w; alter table t rename w to word"};
  TestDatabase shaped;
  TestDatabase parsed;
  for (TestDatabase* db : {&shaped, &parsed})
    db->sql(
        "create table t (k int primary key, small smallint, exact numeric(4,1), word varchar(3), fixed char(3), day "
        "date)");
  api::Connection lasting = shaped.connect();
  std::mt19937 random(1);
  for (int step = 0; step < 1500; ++step) {
    std::string text;
    for (const char c : forms[random() % (forms.size() - (step % 50 == 0 ? 0 : 1))]) {
      const auto& choices = c == '#' ? numbers : texts;
      text += c == '#' || c == '?' ? choices[random() % (random() % 2 == 0 ? 4 : choices.size())] : std::string(1, c);
    }
    api::Connection fresh = parsed.connect();
    ASSERT_EQ(outcome_of(lasting, shaped, text), outcome_of(fresh, parsed, text)) << text;
  }
}

TEST_F(Planning, EqualValuesMeetInHashTablesHoweverTheyAreWritten) {
  for (const std::string values :
       {"(1.0), (1), (1.00000000000000000000000000), (10), (0.1)", "(0.0::float8), ('-0'), ('NaN'), ('NaN'), (1)",
        "(interval '1 day'), ('24 hours'), ('1 mon'), ('30 days'), ('0')",
        "(''), (null), (null), ('abcd'), ('abcd')"}) {
    EXPECT_EQ(user.number("select count(*) from (select distinct * from (values " + values + ") v) d"), 3) << values;
  }
}

TEST_F(Planning, AHashJoinFiltersTheScanOfItsLargerSide) {
  const std::string query = "select count(*) from sale s join shop on shop.k = s.day where shop.town = 'town3'";
  EXPECT_THAT(measured(query), HasSubstr("Scan sale  (actual rows=100 runs=1)"));
  EXPECT_EQ(user.number(query), 100);
  EXPECT_THAT(measured(query + " and shop.k + 0 < 0"), HasSubstr("Scan sale  (never run)"));
}

TEST_F(Planning, ASetServesItsFirstColumnsUnlessTheOthersMayBeNull) {
  user.run(
      "create table shelf (shop int, k int, primary key (shop, k));"
      "create table box (k int primary key, shop int, shelf int, foreign key (shop, shelf) references shelf);"
      "insert into shelf select k, 1 from shop;"
      "insert into box select k, shop, nullif(1, rare) from sale");
  const std::string query = "select count(*) from box where shop = 1";
  EXPECT_EQ(user.number(query), 50);
  user.run("delete from box where shelf is null; alter table box alter shelf set not null");
  EXPECT_THAT(plan(query), HasSubstr("by set"));
  EXPECT_EQ(user.number(query), 40);

  user.run("begin isolation level serializable;" + query);
  User other(db.database());
  other.connection.session().cancellation().never_waits = true;
  EXPECT_THAT(other.attempt("insert into box values (0, 1, 1)"), HasSubstr("55P03"));
}

TEST_F(Planning, JoinsTwoTablesThatAreOnlyEqualThroughAThird) {
  const std::string query =
      "select count(*) from shop a, sale s, shop b where a.k = s.day and s.day = b.k and a.town = 'town1'";
  EXPECT_THAT(plan(query), ::testing::ContainsRegex("shop.k = shop.k|a.k = b.k|b.k = a.k"));
  EXPECT_EQ(user.number(query), 100);
  EXPECT_NEAR(estimate("select * from shop a, sale s, shop b where a.k = s.shop and s.shop = b.k"), 5000, 500);
}

TEST_F(Planning, DecimalsStayExactWhereTheyOutgrowAWordOrDifferInScale) {
  user.run(
      "create table amount (k int primary key, a numeric(30, 2), b numeric);"
      "insert into amount select i, 92233720368547758.00 + i / 100.0, case when i % 2 = 0 then 1.5 else 1.50 end"
      "  from generate_series(1, 10) i");
  EXPECT_EQ(user.run("select sum(a) s, sum(a + a) t, max(a * a) u from amount where a <= 92233720368547758.07"),
            "s,t,u\n645636042579834306.28,1291272085159668612.56,8507059173023461584739690778423250.1249\n");
  EXPECT_EQ(user.number("select count(*) from amount where a > 92233720368547758.07"), 3);
  EXPECT_EQ(user.number("select count(*) from (select 1 from amount where b = 1.500 group by b) groups"), 1);
  EXPECT_EQ(user.run("select string_agg((b - 1)::text, ' ' order by k) s, sum(b) t from amount where k < 5"),
            "s,t\n0.50 0.5 0.50 0.5,6.00\n");
}

TEST(KeyTable, TellsApartKeysWhoseHashesCollide) {
  // Decimals that differ only in their final zeros have one hash, and NULL has that of zero.
  std::vector keys{Column(Representation::decimal)};
  for (const int units : {1, 10, 0, 100, 10, 1}) keys.front().append(Decimal(units));
  keys.front().append_null();
  query::KeyTable table;
  Selection added;
  table.add(keys, 7, added);
  EXPECT_THAT(added, ::testing::ElementsAre(0, 2, 1, 3, 2, 0, 4));
  keys.front().append(Decimal(1000));
  Selection found;
  table.find(keys, 8, found);
  added.push_back(query::KeyTable::absent);
  EXPECT_EQ(found, added);
}

}  // namespace
}  // namespace preci::testing
