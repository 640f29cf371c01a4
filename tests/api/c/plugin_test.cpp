// Plug-ins, through the command, the server and the library.

#include "tests/api/library.h"
#include "tests/tools/server/client.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

class Plugin : public Library {
 protected:
  Plugin() : Library(ADABAS_PLUGIN) {}

  /// The command needs the folder to itself.
  Result adabas(const std::string& text, const std::string& user = "admin") {
    db.reset();
    const Result result = run({"adabas", place(), text, "--format=csv", "--user", user, "--plugin", ADABAS_PLUGIN});
    db = connect();
    return result;
  }
};

TEST_P(Plugin, HasACommand) {
  const Result result = adabas(
      "find trip with harbour = 'Gull Island'; read trip all vessel, miles\n"
      "update trip 2 harbour = 'O''Neil', miles = 1; et");
  EXPECT_EQ(result.output + result.errors, "isn\n1\n2\nisn,vessel,miles\n1,K101,31\n2,P202,29\n");
  EXPECT_EQ(ask("select vessel, tno, harbour from trip where miles = 1"), "P202|1|O'Neil;");
  EXPECT_THAT(adabas("find boat; update boat 1 title = x").errors, HasSubstr("rolled back"));
  EXPECT_EQ(ask("select count(*) from boat where title = 'x'"), "0;");
}

TEST_P(Plugin, HasScriptsAndHelp) {
  db.reset();
  const Result result = run({"--plugin=" ADABAS_PLUGIN, "run", place(), examples + "adabas/question.ada"});
  EXPECT_THAT(result.output, HasSubstr("Port Ellen")) << result.errors;
  EXPECT_THAT(run({"--plugin", ADABAS_PLUGIN, "adabas", "--help"}).output, HasSubstr("Example: preci adabas"));
  EXPECT_EQ(run({"adabas", place(), "ET"}).status, 2);
}

TEST_P(Plugin, AnErrorShowsItsPlace) {
  const Result result = adabas("find boat\nread boat 1 titel");
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.errors, HasSubstr("<text>:2:13: error 42703"));
}

TEST_P(Plugin, MeetsRulesAndPrivileges) {
  db->run("create user ann; grant read, update (metres) on boat to ann; assert short on boat: metres < 20");
  EXPECT_THAT(adabas("find trip", "ann").errors, HasSubstr("42501"));
  EXPECT_THAT(adabas("find boat; update boat 1 title = x", "ann").errors, HasSubstr("42501"));
  EXPECT_THAT(adabas("find boat; update boat 1 metres = 30; et", "ann").errors, HasSubstr("23514"));
  EXPECT_EQ(adabas("find boat; update boat 1 metres = 10; et", "ann").status, 0);
}

TEST_P(Plugin, CanBePreparedAndSharesATransactionWithSql) {
  const Transaction work(*db);
  db->run("insert into boat (sail, title) values ('N1', 'New')");
  Statement reading(*db, "read boat all title", "adabas");
  EXPECT_EQ(reading.row().type(1), "character(12)");
  EXPECT_EQ(ask("find boat with sail = N1", "adabas"), "1;");
  reading.execute();
  EXPECT_EQ(rows_of(reading), "1|New;");
}

INSTANTIATE_TEST_SUITE_P(Library, Plugin, ::testing::Bool(), way_in);

TEST(Plugins, AServersClientsCanChooseOne) {
  const Workplace place;
  place.run({"run", "db", examples + "club.schema", examples + "club.sql"});
  const RunningServer server(place, {"--plugin", ADABAS_PLUGIN, "--plugin", FAULTY_PLUGIN});
  const PqClient client(server.address);
  EXPECT_EQ(client("set interface = adabas"), "SET");
  EXPECT_EQ(client("find boat with keeper = 2"), "1;");
  EXPECT_EQ(
      PqClient::text_of(PQexecParams(client.get(), "read boat 1 title", 0, nullptr, nullptr, nullptr, nullptr, 0)),
      "1|Petrel      ;");
  EXPECT_EQ(client("rollback"), "ROLLBACK");
  EXPECT_EQ(client("set interface = relay; create table t (a int); insert into t values (1); insert into t values (2)"),
            "SET done;");
  EXPECT_EQ(client("show interface") + client("SHOW interface"), "relay;done;");
  EXPECT_EQ(client("set interface = sql; select sum(a) from t"), "SET 3;");
  EXPECT_EQ(failure_of([&] { Connection(server.address, {"plugin=" ADABAS_PLUGIN}); }), "22023");
}

TEST(Plugins, AFaultyOneIsRefusedWithTheReason) {
  const Workplace place;
  const std::pair<std::string, std::string> faults[] = {
      {"version", "built for version 2"},   {"run", "lacks open, close or run"}, {"sql", "already an interface"},
      {"serve", "there is such a command"}, {"schema", "kind of schema"},        {"Two Words", "lower case"},
      {"open", "55000: not today"},         {"silent", "not said why"},          {"endless", "16 deep"}};
  for (const auto& [fault, reason] : faults) {
    const auto result =
        place.run({"FAULT=" + fault, PRECI_COMMAND, "--plugin", FAULTY_PLUGIN, "relay", "db", "select 1"}, "", "env");
    EXPECT_EQ(result.status, 1) << fault;
    EXPECT_THAT(result.errors, HasSubstr(reason));
  }
  place.write("text.so", "no library");
  EXPECT_THAT(place.run({"--plugin", "text.so", "sql", "db", ""}).errors, HasSubstr("cannot load a plug-in"));
  EXPECT_THAT(place.run({"--plugin", "libm.so.6", "sql", "db", ""}).errors, HasSubstr("there is no file"));
  EXPECT_EQ(place.run({"--plugin", FAULTY_PLUGIN, "relay", "db", "select 1 from nothing"}).errors,
            "error 42P01: relation \"nothing\" does not exist\n");
}

}  // namespace
}  // namespace preci::testing
