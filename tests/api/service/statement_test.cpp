// The library: connections, statements, values and transactions.

#include <thread>

#include "tests/api/library.h"
#include "tests/tools/server/client.h"

namespace preci::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

using Texts = Library;

TEST_P(Texts, AStatementIsDescribedAndRunAgain) {
  Statement query(*db, "select title, metres, keeper from boat where metres > $1 and sail <> $2 order by 1");
  EXPECT_EQ(query.parameters().type(0) + query.parameters().name(1), "numeric$2");
  EXPECT_EQ(query.row().name(1) + ' ' + query.row().type(1) + ' ' + query.row().type(2), "metres numeric(4,1) integer");
  EXPECT_EQ(failure_of([&] { query.next(); }), "24000");
  EXPECT_EQ(failure_of([&] { query.execute(5); }), "42P02");
  EXPECT_EQ(query.execute(5, "K101"), 1);
  EXPECT_EQ(failure_of([&] { query.row().get<int>(2); }), "24000");
  EXPECT_EQ(rows_of(query), "Petrel|9.4|2;");
  EXPECT_FALSE(query.next());
  EXPECT_EQ(query.execute(0.5), 2);
  EXPECT_EQ(rows_of(query), "Petrel|9.4|2;Tern|4.2|NULL;");
  EXPECT_EQ(Statement(*db, "update trip set miles = miles + $1").execute(1), 4);
  EXPECT_EQ(Statement(*db, "delete from crew where sailor = 1 returning duty").execute(), 3);
}

TEST_P(Texts, EveryLanguageCanBePrepared) {
  EXPECT_EQ(ask("pi title (sigma metres > 9 (boat))", "Algebra"), "Petrel;");
  EXPECT_EQ(ask("READY. MOVE 'T303' TO SAIL. FETCH ANY BOAT. DISPLAY TITLE. FINISH.", "codasyl"), "Tern        ;");
  EXPECT_EQ(failure_of([&] { ask("1", "cobol"); }), "42704");
}

TEST_P(Texts, EveryLanguageTakesParameters) {
  Statement modern(*db, "pi title (sigma metres > $1 and title <> $2 (boat))", "algebra");
  modern.execute(5, "Petrel') or (1 = 1");
  EXPECT_THAT(rows_of(modern), HasSubstr("Petrel;"));
  modern.execute(7.5, "Petrel");
  EXPECT_EQ(rows_of(modern), "Kestrel;");
  EXPECT_EQ(modern.execute(std::nullopt), 0);
  EXPECT_EQ(Statement(*db, "TRIP : VESSEL = $1", "algebra").execute("P202"), 2);
  EXPECT_EQ(failure_of([&] { Statement(*db, "few = sigma metres > $1 (boat)", "algebra"); }), "0A000");
  EXPECT_EQ(failure_of([&] { db->run("sigma metres > $1 (boat)", "algebra"); }), "42P02");
  EXPECT_EQ(failure_of([&] { Statement(*db, "sigma metres > $0 (boat)", "algebra"); }), "42P02");

  Statement program(*db,
                    R"(READY UPDATE. MOVE $1 TO SAIL. FETCH ANY BOAT. ADD $2 TO METRES. MOVE $3 TO TITLE. MODIFY BOAT.
                            IF METRES > $4 DISPLAY TITLE. FINISH.)",
                    "codasyl");
  program.execute("T303", 1.5, "'. ERASE.", 5);
  EXPECT_EQ(rows_of(program), "'. ERASE.   ;");
  EXPECT_EQ(program.execute("T303", 1, "007", 10), 0);
  EXPECT_EQ(ask("select title, metres from boat where sail = 'T303'"), "007|6.7;");
}

TEST_P(Texts, DefinitionsAreRunByTheirKind) {
  db->run("SUB FLEET\nREL BOAT\nPKEY SAIL\nATT METRES\n", "subschema");
  Statement query = connect({"subschema=fleet"}).query("select * from boat where sail = 'T303'");
  EXPECT_EQ(rows_of(query), "T303|4.2;");
  EXPECT_EQ(failure_of([&] { query.execute(); }), "08006");
  EXPECT_EQ(failure_of([&] { connect({"subschema=none"}); }), "3F000");
}

TEST_P(Texts, AChangedResultIsDescribedAfresh) {
  Statement query(*db, "select * from boat where sail = 'T303'");
  db->run("alter table boat add berth int default 7");
  query.execute();
  EXPECT_EQ(rows_of(query), "T303|Tern|4.2|NULL|7;");
}

TEST_P(Texts, AParameterNowIsTheStartOfItsOwnTransaction) {
  db->run("begin");
  const Connection other = connect();
  other.run("begin");
  Statement same = db->query("select $1::timestamptz = now()", "now");
  EXPECT_EQ(rows_of(same), "t;");
  db->run("rollback");
  other.run("rollback");
}

TEST_P(Texts, ValuesOfEveryTypeComeBack) {
  const std::pair<std::string, std::string> samples[] = {{"boolean", "t"},
                                                         {"smallint", "-32768"},
                                                         {"bigint", "9223372036854775807"},
                                                         {"numeric", "-1234567890123456789012345678.0100"},
                                                         {"real", "0.1"},
                                                         {"float8", "-Infinity"},
                                                         {"text", "'; drop table boat; -- \u00e9\n"},
                                                         {"char(4)", "ab"},
                                                         {"date", "0001-01-01"},
                                                         {"timestamp", "2026-02-03 04:05:06.000007"},
                                                         {"timestamptz", "2026-07-01 12:00:00+02"},
                                                         {"time", "24:00:00"},
                                                         {"interval", "1 year -2 days +03:00:00"},
                                                         {"bytea", "\\x00ff"},
                                                         {"uuid", "0f0e0d0c-0b0a-4908-8706-050403020100"}};
  db->run("set timezone = 'Europe/Paris'");
  const Connection other = connect();
  for (const auto& [type, text] : samples) {
    Statement echo = db->query("select $1::" + type, text);
    other.run("select 1");
    EXPECT_EQ(rows_of(echo), text + ';');
    echo.execute(std::nullopt);
    EXPECT_EQ(rows_of(echo), "NULL;");
  }
}

TEST_P(Texts, ConversionsLoseNothingSilently) {
  Statement query =
      db->query("select 1.5 as half, 2.0, '12' as digits, true, null::int, 300, date '2026-01-02', '\\x0001'::bytea");
  ASSERT_TRUE(query.next());
  const Values row = query.row();
  EXPECT_EQ(row.get<double>("HALF"), 1.5);
  EXPECT_THAT((std::vector{row.get<int>(1), row.get<int>("digits"), row.get<int>(3)}), ElementsAre(2, 12, 1));
  EXPECT_EQ(failure_of([&] { row.get<int>(0); }), "22023");
  EXPECT_EQ(failure_of([&] { row.get<int>(4); }), "22004");
  EXPECT_EQ(failure_of([&] { row.get<std::uint8_t>(5); }), "22003");
  EXPECT_EQ(failure_of([&] { row.get<int>(6); }), "42804");
  EXPECT_EQ(failure_of([&] { row.get<int>(8); }), "42P10");
  EXPECT_EQ(failure_of([&] { row.get<int>("digit"); }), "42703");
  EXPECT_THAT(preci_error_hint(), HasSubstr("digits"));
  const void* bytes = nullptr;
  std::size_t size = 0;
  ASSERT_EQ(preci_get_bytes(preci_result(query.get()), 7, &bytes, &size), PRECI_OK);
  EXPECT_EQ(std::string(static_cast<const char*>(bytes), size), std::string("\0\1", 2));

  Statement echo(*db, "select $1::smallint, $2::text, $3::bytea");
  EXPECT_EQ(failure_of([&] { echo.parameters().set(0, 40'000); }), "22003");
  EXPECT_EQ(failure_of([&] { echo.parameters().set(0, 0.5); }), "22023");
  EXPECT_EQ(failure_of([&] { echo.parameters().set(1, "\xff"); }), "22021");
  EXPECT_EQ(preci_set_bytes(preci_parameters(echo.get()), 2, "a\0", 2), PRECI_OK);
  echo.execute(3.0, 0.25);
  EXPECT_EQ(rows_of(echo), "3|0.25|\\x6100;");
  echo.execute(static_cast<const char*>(nullptr), 'Y', Bytes{0, '\\'});
  EXPECT_TRUE(echo.next() && echo.row().get<Bytes>(2) == (Bytes{0, '\\'}));
  EXPECT_EQ(text_of(echo.row()), "NULL|Y|\\x005c");
}

TEST_P(Texts, LargeResultsAreReadSideBySide) {
  db->run("set work_mem = '64kB'");
  Statement up = db->query("select i, repeat('x', 50) from generate_series(1, 20000) i");
  Statement down = db->query("select 20001 - i from generate_series(1, 20000) i");
  int count = 0;
  while (up.next() && down.next()) count += up.row().get<int>(0) + down.row().get<int>(0) == 20'001 ? 1 : 0;
  EXPECT_EQ(count, 20'000);
  EXPECT_EQ(up.execute(), 20'000);
  EXPECT_TRUE(up.next() && up.row().get<int>(0) == 1);
}

TEST_P(Texts, AnErrorHasItsPlaceAndLeavesTheTransactionOpen) {
  Transaction work(*db);
  EXPECT_EQ(preci_run(*db, "sql", "delete from crew; select * from baot"), PRECI_ERROR);
  EXPECT_STREQ(preci_error_state(), "42P01");
  EXPECT_EQ(preci_error_offset(), 32);
  EXPECT_THAT(preci_error_hint(), HasSubstr("boat"));
  EXPECT_EQ(failure_of([&] { db->run("copy boat from stdin"); }), "0A000");
  EXPECT_EQ(preci_in_transaction(*db), 1);
  work.commit();
  EXPECT_EQ(ask("select count(*) from crew"), "0;");
}

TEST_P(Texts, SavePointsAndCommits) {
  db->run("assert long on boat: metres > 1");
  {
    Transaction work(*db);
    EXPECT_EQ(preci_begin(*db), PRECI_ERROR);
    db->run("update boat set metres = 5");
    work.save("Half-Way");
    db->run("update boat set metres = 6");
    work.restore("half_way");
    work.release("half_way");
    EXPECT_EQ(failure_of([&] { work.restore("half_way"); }), "3B001");
    EXPECT_EQ(ask("select sum(metres) from boat"), "15.0;");
  }
  Transaction work(*db);
  db->run("update boat set metres = 0");
  EXPECT_EQ(failure_of([&] { work.commit(); }), "23514");
  EXPECT_EQ(preci_in_transaction(*db), 0);
  EXPECT_EQ(preci_commit(*db), PRECI_ERROR);
  EXPECT_EQ(ask("select sum(metres) from boat"), "21.5;");
}

TEST_P(Texts, WhatIsLeftUndoneIsReportedAndNotStored) {
  std::vector<std::string> said;
  const auto listen = [](void* list, int is_warning, const char* text) {
    if (is_warning != 0) static_cast<std::vector<std::string>*>(list)->emplace_back(text);
  };
  preci_on_notice(*db, listen, &said);
  {
    Record boat(*db, "boat");
    boat.fields().set("sail", "Z9");
    boat.append();
  }
  db->run("begin; delete from crew");
  db.reset();
  EXPECT_THAT(said, ElementsAre(HasSubstr("not flushed"), HasSubstr("rolled back")));
  db = connect();
  EXPECT_EQ(ask("select (select count(*) from crew), count(*) from boat"), "9|3;");
}

TEST_P(Texts, ThreadsShareADatabase) {
  db->run("create table total (k int primary key, n int); insert into total values (1, 0)");
  const auto count = [&] {
    const Connection own = connect();
    Record total(own, "total");
    for (int turn = 0; turn < 50; ++turn) {
      Transaction work(own);
      total.fields().set("k", 1);
      EXPECT_TRUE(total.find() && total.lock());
      total.fields().set("n", total.fields().get<int>("n") + 1);
      total.modify();
      work.commit();
    }
  };
  std::thread other(count);
  count();
  other.join();
  EXPECT_EQ(ask("select n from total"), "100;");
}

TEST_P(Texts, OptionsAndArgumentsAreChecked) {
  for (const std::string option : {"usr=ann", "user", "cache=0", "create=1", is_served() ? "cache=8" : "password=x"})
    EXPECT_EQ(failure_of([&] { connect({option}); }), "22023") << option;
  EXPECT_EQ(failure_of([&] { connect({"user=nobody"}); }), "28000");
  EXPECT_EQ(failure_of([&] { Connection(folder + "/missing"); }), "3D000");
  EXPECT_EQ(failure_of([&] { Connection(folder + "/new", {"create=yes", "cache=2"}).run("create table t (a int)"); }),
            "none");
  preci_statement* statement = nullptr;
  EXPECT_EQ(preci_prepare(*db, "sql", nullptr, &statement), PRECI_ERROR);
  EXPECT_EQ(preci_execute(nullptr, nullptr), PRECI_ERROR);
  EXPECT_STREQ(preci_error_state(), "22004");
  EXPECT_EQ(preci_run(*db, "sql", "select '\xe9'"), PRECI_ERROR);
  EXPECT_STREQ(preci_error_state(), "22021");
}

INSTANTIATE_TEST_SUITE_P(Library, Texts, ::testing::Bool(), way_in);

TEST(Library, OneFolderHasManyNames) {
  const Workplace place;
  const Connection first(place.folder + "/db", {"create=yes", "cache=4"});
  EXPECT_EQ(failure_of([&] { Connection(place.folder + "/db/../db/"); }), "none");
  EXPECT_EQ(failure_of([&] { Connection(place.folder + "/db", {"cache=5"}); }), "55006");
}

TEST(Library, APasswordIsAnOptionAndALostServerAnError) {
  const Workplace place;
  place.run({"sql", "db", "create user ann password 'secret'"});
  RunningServer server(place, {}, false);
  EXPECT_EQ(failure_of([&] { Connection(server.address, {"user=ann", "password=guess"}); }), "28P01");
  const Connection db(server.address, {"user=ann", "password=secret"});
  Statement query = db.query("select user");
  EXPECT_EQ(rows_of(query), "ann;");
  Transaction work(db);
  server.stop(SIGKILL);
  EXPECT_EQ(failure_of([&] { query.execute(); }), "08006");
  EXPECT_EQ(preci_in_transaction(db), 0);
}

TEST_F(Served, AMalformedCallIsRefused) {
  for (const std::string text : {"", "not base64", "AAAA", "/////////////w=="})
    EXPECT_EQ(sql("\\preci call\n\n\n" + text), "08P01") << text;
  EXPECT_EQ(sql("select count(*) from t"), "2;");
}

}  // namespace
}  // namespace preci::testing
