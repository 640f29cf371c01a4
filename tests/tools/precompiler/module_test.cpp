// Access modules: what they hold, what they outlive, and who may run them.

#include <array>
#include <thread>

#include <preci_host.h>

#include "base/parsing/parse_statistics.h"
#include "core/session/session.h"
#include "tests/tools/precompiler/workshop.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string report = R"(printf("%d %s\n", SQLCODE, SQLCODE == 0 ? text : SYR_MESSAGE);)";

class Modules : public ::testing::Test, protected Workshop {
 protected:
  Modules() { load_club(); }

  /// A program that prints what a query gives, or its error.
  std::string build_query(const std::string& query, Words options = {}, const std::string& before = "") {
    write("ask.c", c_program("char text[40] = \"\";\n" + before + "EXEC SQL " + query + ";\n" + report));
    options.insert(options.begin(), "ask.c");
    return build(options);
  }
};

TEST_F(Modules, RunningOneParsesNothing) {
  write("p.f90",
        "invoke logbook\nready\nfind first boat\nbig := boat : metres > 5\nopen big\ngetf big\n"
        "exec sql update boat set metres = metres + 1 where sail in (select vessel from trip)\n"
        "exec sql create table later (n int)\nexec sql insert into later values (1)\nexec sql rollback\nend\n");
  const std::string translation = precompile({"p.f90"}).output;
  const std::string module = translation.substr(translation.find("PRECI_MODULE = '") + 16, 18);
  setenv("PRECI_DATABASE", (folder + "/db").c_str(), 1);
  std::thread([&] {
    std::string registers(112, ' ');
    const auto verb = [&](int section) {
      preci_host_pass(registers.data(), static_cast<int>(registers.size()));
      preci_host_verb(module.c_str(), section);
      EXPECT_EQ(registers.substr(0, 7), "0000000");
    };
    verb(1);  // It reads the descriptions of the registers.
    const std::size_t before = parse_count();
    verb(2);
    for (int section = 3; section <= 9; ++section) {
      std::array<std::int32_t, 98> status{};
      preci_host_run(module.c_str(), section, status.data());
      EXPECT_EQ(status[3], 0) << section;
    }
    EXPECT_EQ(parse_count(), before);
  }).join();
  unsetenv("PRECI_DATABASE");
}

TEST_F(Modules, TreesOfAnotherReleaseAreMadeAgainFromTheTexts) {
  build({samples + "precompiled/fleet.f"}, "fleet");
  build_query("SELECT title INTO :text FROM boat WHERE sail = 'T303'");
  {
    core::Database database(folder + "/db", {});
    core::Session session(database);
    session.statement([&] {
      schema::Dictionary dictionary = *session.dictionary();
      for (auto& [name, module] : dictionary.global.modules) {
        for (schema::Section& section : module.sections)
          section.tree = serialize(std::string("another stamp"), std::string("and tree"));
      }
      session.redefine(dictionary);
    });
  }
  EXPECT_EQ(output(), "0 Tern        \n");
  EXPECT_EQ(start("", "admin", "./fleet").output, "Kestrel       45 MILES\nPetrel        81 MILES\n");
}

TEST_F(Modules, IndexesAndNamesMayChange) {
  sql("create index by_harbour on trip (harbour)");
  build_query("SELECT sum(miles) INTO :text FROM trip WHERE harbour = 'Gull Island'");
  for (const std::string change : {"select 1", "drop index by_harbour", "alter table trip rename miles to distance",
                                   "alter table trip rename to voyage; create table trip (miles int, harbour text)",
                                   "alter table voyage drop column logged"}) {
    sql(change);
    EXPECT_EQ(output(), "0 60\n") << change;
  }
}

TEST_F(Modules, DroppingAnItemThatIsUsedDisablesIt) {
  build_query("SELECT max(duty) INTO :text FROM crew");
  build({samples + "precompiled/fleet.f"}, "fleet");
  EXPECT_THAT(sql("alter table crew drop column duty").errors,
              HasSubstr("program \"ask\" uses column \"duty\" of \"crew\", and is now disabled"));
  sql("alter table crew add column duty text");
  const std::string message = "is disabled, because column \"duty\" of \"crew\" was dropped";
  EXPECT_THAT(start().output, HasSubstr(message));
  const Result through_subschema = start("", "admin", "./fleet");
  EXPECT_EQ(through_subschema.status, 1);
  EXPECT_THAT(through_subschema.errors, HasSubstr(message));
  EXPECT_THAT(sql("select lost_item from sysprograms where name = 'ask'").output, HasSubstr("duty"));
  precompile({"ask.c"});
  EXPECT_THAT(output(), HasSubstr("-305"));
}

TEST_F(Modules, ATableThatComesLaterIsBoundAtFirstUse) {
  EXPECT_THAT(build_query("SELECT n INTO :text FROM boats"),
              AllOf(HasSubstr("ask.c:4"), HasSubstr("first run"), HasSubstr("\"boat\"")));
  EXPECT_THAT(output(), HasSubstr("-204"));
  sql("create table boats as select 7 as n");
  EXPECT_EQ(output(), "0 7\n");
}

TEST_F(Modules, AProgramMayDropAndMakeItsOwnTable) {
  sql("create table work (old int)");
  EXPECT_EQ(
      build_query("SELECT n INTO :text FROM work", {}, "$DROP TABLE work; $CREATE TABLE work AS SELECT 3 AS n;\n"), "");
  EXPECT_EQ(output(), "0 3\n");
  EXPECT_EQ(output(), "0 3\n");
}

TEST_F(Modules, AProgramNeedsItsOwnModule) {
  build_query("SELECT 1 INTO :text");
  write("ask.c", c_program("char text[9]; EXEC SQL SELECT 2 INTO :text;"));
  EXPECT_EQ(precompile({"ask.c", "--build", "other", "--", "--no-such-option"}).status, 1);
  EXPECT_EQ(output(), "0 1\n");
  EXPECT_THAT(precompile({"ask.c"}).errors, HasSubstr("is replaced"));
  EXPECT_THAT(start().errors, HasSubstr("precompiled again"));
  {
    const RunningServer holder(*this);
    EXPECT_THAT(start().output, HasSubstr("-923"));
  }
  sql("drop program ask");
  EXPECT_THAT(start().errors, HasSubstr("no access module for program \"ask\""));
}

TEST_F(Modules, ARecordOfAnotherLayoutIsRefused) {
  build({samples + "precompiled/fleet.f"});
  std::string subschema = contents_of(samples + "logbook.subschema");
  write("less.subschema", subschema.erase(subschema.find("  02 DUTY")));
  succeed({"run", "db", "less.subschema"});
  EXPECT_THAT(start().errors, HasSubstr("record \"crew\" is no longer as it was"));
}

TEST_F(Modules, SqlMayGoThroughASubschema) {
  build_query("SELECT count(taught_by) INTO :text FROM m", {"--subschema", "office"});
  EXPECT_EQ(output(), "0 4\n");
  write("ask.c", c_program("int n; EXEC SQL SELECT count(*) INTO :n FROM boat;"));
  EXPECT_THAT(precompile({"ask.c", "--subschema", "office"}).errors, HasSubstr("does not exist in subschema"));
}

TEST_F(Modules, RunLendsTheCreatorsRights) {
  sql("create user ann; create user bob; grant read on boat to ann");
  build_query("SELECT count(*) || ' ' || user INTO :text FROM boat", {"--user", "ann"});
  EXPECT_EQ(output("", "ann"), "0 3 ann\n");
  EXPECT_THAT(start("", "bob").output, HasSubstr("-551 permission denied: user \"bob\" lacks RUN"));
  sql("grant run on ask to bob", "ann");
  EXPECT_THAT(output("", "bob"), HasSubstr("user \"ann\" lacks the grant option for READ"));
  sql("grant read on boat to ann with grant option");
  EXPECT_EQ(output("", "bob"), "0 3 bob\n");
  EXPECT_EQ(sql("select name, kind, privilege, grantor from sysgrants", "bob").output,
            "name,kind,privilege,grantor\nask,program,RUN,ann\n");

  EXPECT_THAT(precompile({"ask.c", "--user", "bob"}).errors, HasSubstr("another user's"));
  EXPECT_THAT(run({"sql", "db", "--user", "bob", "drop program ask"}).errors, HasSubstr("42501"));
  EXPECT_THAT(run({"sql", "db", "drop user ann"}).errors, HasSubstr("creator of program \"ask\""));
  EXPECT_EQ(precompile({"ask.c", "--user", "ann"}).status, 0);
  EXPECT_EQ(output("", "bob"), "0 3 bob\n");
  sql("revoke read on boat from ann");
  EXPECT_THAT(output("", "ann"), HasSubstr("-551"));
  sql("revoke execute on program ask from bob");
  EXPECT_THAT(start("", "bob").output, HasSubstr("lacks RUN"));
}

TEST_F(Modules, RunLendsNothingToWhatWasNotBound) {
  sql("create user bob");
  write("ask.c", c_program("char text[40] = \"\"; EXEC SQL DECLARE c CURSOR FOR SELECT min(sail) FROM boat;\n"
                           "EXEC SQL EXECUTE IMMEDIATE 'CREATE TEMP TABLE boat (sail text)';\n"
                           "EXEC SQL OPEN c; EXEC SQL FETCH c INTO :text;" +
                           report + "EXEC SQL EXECUTE IMMEDIATE 'DELETE FROM crew';" + report +
                           "EXEC SQL SELECT count(*) INTO :text FROM secret;" + report + "EXEC SQL DROP TABLE crew;" +
                           report + "EXEC SQL ROLLBACK;"));
  build({"ask.c"});
  sql("create table secret (n int); grant run on ask to public");
  EXPECT_THAT(output("", "bob"), ::testing::MatchesRegex("0 K101\n-551 .*DELETE.*\n-551 .*secret.*\n-551 .*DROP.*\n"));
}

TEST_F(Modules, VerbsAndTheAlgebraNeedRightsToo) {
  const std::string fleet = samples + "precompiled/fleet.f";
  sql("create user bob");
  EXPECT_THAT(precompile({fleet, "--user", "bob"}).errors,
              AllOf(HasSubstr("fleet.f:7:7: error 42501"), HasSubstr("fleet.f:13:7: error 42501")));
  build({fleet});
  EXPECT_EQ(start("", "bob").status, 1);
  sql("grant run on program fleet to bob");
  EXPECT_THAT(output("", "bob"), HasSubstr("81 MILES"));
}

}  // namespace
}  // namespace preci::testing
