// The built command, as a process on the real file system.

#include <csignal>
#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/terminal.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

class Command : public ::testing::Test, protected Workplace {
 protected:
  void expect_refusal(const Words& words, int status, const std::string& message) const {
    const Result result = run(words);
    EXPECT_EQ(result.status, status) << message;
    EXPECT_EQ(result.output, "");
    EXPECT_THAT(result.errors, HasSubstr(message));
  }

  /// For arguments with redirections.
  Result in_shell(const std::string& arguments) const {
    return run({"-c", "umask 022; exec \"$0\" " + arguments, PRECI_COMMAND}, "", "sh");
  }
};

TEST_F(Command, KeepsResultsApartFromAllElse) {
  const Result result =
      run({"sql", "--format", "csv", "db"},
          "create table t (a text, b int); insert into t values ('x,\"y\"', null), ('', 2); select * from t");
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.output, "a,b\n\"x,\"\"y\"\"\",\n\"\",2\n");
  EXPECT_EQ(result.errors, "notice: created the database \"db\"\n");
  EXPECT_EQ(run({"algebra", "db", "T : B = 2", "--format", "json"}).output, "[{\"a\": \"\", \"b\": 2}]\n");
  EXPECT_EQ(run({"sql", "db", "select 'a\nb' as é, 10 as n"}).output,
            " é    |  n\n------+----\n a\\nb | 10\n(1 row)\n\n");
  EXPECT_EQ(run({"sql", "db", "-- a comment\nselect 1 as a", "--format=csv"}).output, "a\n1\n");
}

TEST_F(Command, PointsANewcomerToWhatWorks) {
  EXPECT_EQ(run({"help"}).output, run({"--help"}).output);
  EXPECT_THAT(run({"help", "restore"}).output, HasSubstr("--to"));
  expect_refusal({"restor", "db"}, 2, "Did you mean \"restore\"?");
  expect_refusal({"sql", "db", "--fromat", "csv", "select 1"}, 2, "Did you mean \"--format\"?");
  ASSERT_EQ(run({"sql", "db", "create table boat (k int)"}).status, 0);
  EXPECT_EQ(run({"restructure", "db", "--reorganize", "ALL"}).status, 0);
  for (const char* text : {"\\d", "SHOW TABLES", "describe boat"})
    expect_refusal({"sql", "db", text}, 1, "show DB schema");
  expect_refusal({"sql", "db", "pi k (boat)"}, 1, "preci algebra");
  expect_refusal({"sql", "db", "READY. FIND ANY BOAT."}, 1, "preci codasyl");
  expect_refusal({"codasyl", "db", "select * from boat"}, 1, "preci sql");
  EXPECT_THAT(run({"sql", "db", "select from where"}).errors, ::testing::Not(HasSubstr("looks like")));
}

TEST_F(Command, StatisticsFitATerminalAndStayOneResultForPrograms) {
  ASSERT_EQ(run({"sql", "db", "create table order_line_items (k int)"}).status, 0);
  const std::string shown = run({"stats", "db"}).output;
  EXPECT_THAT(shown, AllOf(HasSubstr("records"), HasSubstr("overflow_pct"), HasSubstr("changes")));
  std::istringstream lines(shown);
  for (std::string line; std::getline(lines, line);) EXPECT_LE(line.size(), 100U);
  EXPECT_EQ(std::ranges::count(run({"stats", "db", "--format=csv"}).output, '\n'), 2);
}

TEST_F(Command, TellsWrongUsageFromBadInput) {
  write("binary.sql", std::string("\x7F"
                                  "ELF\0\0",
                                  6));
  write("notes.txt", "select 1");
  expect_refusal({}, 2, "Usage");
  expect_refusal({"sql"}, 2, "DB is required");
  expect_refusal({"sql", "db", "--format", "xml"}, 2, "xml");
  expect_refusal({"show", "db", "subschema"}, 2, "NAME");
  expect_refusal({"check", "db"}, 1, "3D000: there is no database at \"db\"");
  expect_refusal({"run", "db", "binary.sql"}, 1, "22021: binary.sql is not text");
  expect_refusal({"run", "db", "notes.txt"}, 1, "It must be one of");
  expect_refusal({"run", "db", "missing.sql"}, 1, "58P01");
  expect_refusal({"sql", ".", "select 1"}, 1, "is not a PRECI database");
  write("root", "not ours");
  expect_refusal({"check", "."}, 1, "is not a PRECI database");
  expect_refusal({"sql", "notes.txt", "select 1"}, 1, "it is a file");
  expect_refusal({"sql", "db", "--user", "guest", "select 1"}, 1, "28000");
  EXPECT_FALSE(std::filesystem::exists(folder + "/db") || std::filesystem::exists(folder + "/lock"));
  expect_refusal({"sql", "db", "create table boat (k int);\nselect * from baot"}, 1,
                 "<text>:2:15: error 42P01: relation \"baot\" does not exist\n  select * from baot\n                "
                 "^\nhint: Did you mean \"boat\"?");
}

TEST_F(Command, LeavesNoDatabaseThatItHasNotUsed) {
  write("bad.sql", "begin; create table t (k int); insert into t values ('x')");
  write("empty.sql", "-- nothing yet");
  write("bad.csv", "a,b\n1,2,3\n4,5\n6,7\n");
  for (const Words& words : std::vector<Words>{{"sql", "new/db", "select * from boat"},
                                               {"sql", "new/db", "select 1; select * from boat"},
                                               {"sql", "new/db/"},
                                               {"sql", "new/db", "--subschema", "none", "select 1"},
                                               {"algebra", "new/db", "pi sail (boat)"},
                                               {"codasyl", "new/db", "FIND"},
                                               {"run", "new/db", "bad.sql"},
                                               {"run", "new/db", "empty.sql"},
                                               {"import", "new/db", "t", "bad.csv"}}) {
    EXPECT_THAT(run(words).errors, Not(HasSubstr("created"))) << words.back();
    EXPECT_FALSE(std::filesystem::exists(folder + "/new")) << words.back();
  }
  std::filesystem::create_directory(folder + "/mine");
  EXPECT_EQ(run({"sql", "mine", "select * from boat"}).status, 1);
  EXPECT_TRUE(std::filesystem::is_empty(folder + "/mine"));
}

TEST_F(Command, KeepsADatabaseThatHasAnythingOrWasAskedFor) {
  write("half.sql", "create table t (k int);\nselect * from boat;");
  write("user.sql", "create user ann;\nselect * from boat;");
  write("archive.sql", "alter system set log_archive = 'archive';\nselect * from boat;");
  for (const Words& words : std::vector<Words>{
           {"sql", "a", "select 1"}, {"run", "b", "half.sql"}, {"run", "c", "user.sql"}, {"run", "d", "archive.sql"}}) {
    EXPECT_THAT(run(words).errors, HasSubstr("created the database")) << words.back();
    EXPECT_EQ(run({"check", words[1]}).status, 0) << words.back();
  }
  EXPECT_EQ(run({"sql", "a", "select * from boat"}).status, 1);
  EXPECT_EQ(run({"check", "a"}).status, 0);
}

TEST_F(Command, FailsIfItCannotWriteItsResults) {
  run({"sql", "db", "create table t (k int); insert into t values (1)"});
  for (const std::string command : {"sql db 'select * from t'", "export db t -", "export db t /dev/stdout --format csv",
                                    "dump db", "show db schema", "stats db", "check db", "log db", "--version"}) {
    for (const char* output : {">&-", "<&- >&- 2>&-", ">/dev/full"})
      EXPECT_EQ(in_shell(command + ' ' + output).status, 1) << command << ' ' << output;
  }
  EXPECT_EQ(in_shell("sql db <&-").status, 1);
  EXPECT_EQ(in_shell("sql db 'insert into t values (2)' <&- >&- 2>&-").status, 0);
  EXPECT_EQ(in_shell("import db t - <&-").status, 1);
  EXPECT_EQ(run({"sql", "db", "--format", "csv", "select sum(k) from t"}).output, "sum\n3\n");
  EXPECT_EQ(run({"check", "db"}).status, 0);
}

TEST_F(Command, GivesEachFileNoMoreReadersThanItShouldHave) {
  using std::filesystem::perms;
  run({"sql", "db", "create table t (k int); insert into t values (1)"});
  const auto make = [&](const std::string& name, int mode) {
    write(name, "k\nx\n");
    std::filesystem::permissions(folder + '/' + name, static_cast<perms>(mode));
  };
  const auto mode_after = [&](const std::string& command, const std::string& name) {
    EXPECT_EQ(in_shell(command).status, 0) << command;
    return static_cast<int>(std::filesystem::status(folder + '/' + name).permissions());
  };
  make("old.sql", 0644);
  make("old.csv", 0640);
  make("private.csv", 0600);
  make("public.csv", 0644);
  EXPECT_EQ(mode_after("dump db new.sql", "new.sql"), 0600);
  EXPECT_EQ(mode_after("dump db old.sql", "old.sql"), 0600);
  EXPECT_EQ(mode_after("dump db > sent.sql", "sent.sql"), 0600);
  EXPECT_EQ(mode_after("export db t new.csv", "new.csv"), 0644);
  EXPECT_EQ(mode_after("export db t old.csv", "old.csv"), 0640);
  EXPECT_EQ(mode_after("import db t private.csv --rejects a.csv", "a.csv"), 0600);
  EXPECT_EQ(mode_after("import db t public.csv --rejects b.csv", "b.csv"), 0644);
  EXPECT_EQ(mode_after("import db t - --rejects c.csv < public.csv", "c.csv"), 0600);

  in_shell("export db t /dev/stdout --format csv >> public.csv");
  EXPECT_EQ(read_file(folder + "/public.csv"), "k\nx\nk\n1\n");
}

TEST_F(Command, ARestructuringThatNeedsMoreThanTheDiskHasIsRefusedAtOnce) {
  run({"sql", "db", "create table t (k int primary key); insert into t values (1)"});
  write("huge.storage", "AREA SECTION\nREL T BIG 1000000000 16");
  expect_refusal({"restructure", "db", "huge.storage"}, 1, "53100");
  EXPECT_EQ(run({"sql", "db", "--format", "csv", "select k from t"}).output, "k\n1\n");
}

TEST_F(Command, ADryRunChangesNothing) {
  run({"sql", "db", "create table t (k int primary key)"});
  write("b.storage", "PINDEX SECTION\nT B-TREE");
  EXPECT_EQ(run({"restructure", "db", "b.storage", "--dry-run"}).output,
            "build the primary index of \"t\"\n"
            "space needed beside the old structures: about 0.0 KiB for the new, and 0.0 KiB for sorting\n");
  EXPECT_THAT(run({"show", "db", "storage"}).output, Not(HasSubstr("B-TREE")));
  EXPECT_EQ(run({"restructure", "db", "b.storage"}).status, 0);
  EXPECT_THAT(run({"check", "db"}).output, HasSubstr("B-tree"));
}

TEST_F(Command, ChangesReportTheirRowCountsOnlyOnATerminal) {
  const std::string script =
      "create table t (k int);\ninsert into t values (1), (2), (3);\ndelete from t where k > 1;\ndrop table t;\n";
  write("change.sql", script);
  const auto has_counts = AllOf(HasSubstr("INSERT 0 3\r\n"), HasSubstr("DELETE 2\r\n"));
  for (const char* command : {"\"$0\" run db change.sql", "cat change.sql | \"$0\" sql db"}) {
    const Words words{"-c", fmt::format("{}; echo ended", command), PRECI_COMMAND};
    const std::string shown = Terminal(*this, words, "sh").await("ended");
    EXPECT_THAT(shown, AllOf(has_counts, Not(HasSubstr("CREATE TABLE")))) << command;
    const Result redirected = run(words, "", "sh");
    EXPECT_EQ(redirected.output + redirected.errors, "ended\n") << command;
  }
  EXPECT_THAT(Terminal(*this, {"sql", "db", script}).await("DROP TABLE"), has_counts);
}

TEST_F(Command, CsvResultsAreWhatCopyWrites) {
  const std::string query = R"(select * from (values ('\.'), (''), (null), ('a,"b"'), (' \N')) as v (text))";
  const std::string expected = "text\n\"\\.\"\n\"\"\n\n\"a,\"\"b\"\"\"\n \\N\n";
  EXPECT_EQ(run({"sql", "db", "--format", "csv", query}).output, expected);
  EXPECT_EQ(run({"sql", "db", "copy (" + query + ") to stdout csv header"}).output, expected);
}

TEST_F(Command, ACommitSurvivesAKillAndASecondProcessIsToldWhoHasTheDatabase) {
  Terminal shell(*this, {"sql", "db"});
  shell.await("sql> ");
  shell.type("create table t (k int); insert into t values (1); begin; insert into t values (2), (3);\n");
  shell.await("INSERT 0 2");
  expect_refusal({"check", "db"}, 1,
                 fmt::format("55006: the database \"db\" is open in process {} (preci)", shell.process()));
  kill(shell.process(), SIGKILL);
  shell.finish();
  EXPECT_EQ(run({"sql", "db", "--format", "csv", "select k from t"}).output, "k\n1\n");
}

TEST_F(Command, BacksUpRollsForwardAndListsTheLog) {
  run({"sql", "db", "create table t (k int); alter system set log_archive = 'archive'; insert into t values (1)"});
  EXPECT_EQ(run({"backup", "db", "monday"}).status, 0);
  run({"sql", "db", "insert into t values (2)"});
  const std::string log = run({"log", "db", "--format", "csv"}).output;
  EXPECT_THAT(log, HasSubstr("insert,t,(k=2)"));
  const std::string time = log.substr(log.rfind(',') + 1, log.size() - log.rfind(',') - 2);
  run({"sql", "db", "delete from t"});

  const auto sum_in = [&](const Words& restoration) {
    EXPECT_EQ(run(restoration).status, 0);
    return run({"sql", restoration[2], "--format", "csv", "select sum(k) from t"}).output;
  };
  EXPECT_EQ(sum_in({"restore", "monday", "latest"}), "sum\n\n");
  EXPECT_EQ(sum_in({"restore", "monday", "earlier", "--to", time}), "sum\n3\n");
  EXPECT_EQ(sum_in({"restore", "monday", "west", "--to", time.substr(0, time.size() - 4) + "-0100"}), "sum\n\n");
  expect_refusal({"restore", "monday", "east", "--to", time.substr(0, time.size() - 4) + "+01:00"}, 1,
                 "already holds a commit");
  expect_refusal({"restore", "monday", "db"}, 1, "needs a new or empty folder");
  expect_refusal({"restore", "db", "other"}, 1, "no finished backup");
}

TEST_F(Command, DoesNotWaitForEverOnATransactionInDoubt) {
  run({"sql", "db", "create table t (k int primary key); begin; insert into t values (1); prepare transaction 'p'"});
  expect_refusal({"sql", "db", "insert into t values (1)"}, 1, "55P03");
  EXPECT_EQ(run({"check", "db"}).status, 0);
  EXPECT_THAT(run({"sql", "db", "show prepared transactions"}).output, HasSubstr(" p "));
}

TEST_F(Command, ServesOnlyOnTrustAndOnLoopback) {
  expect_refusal({"serve", "db", "--tls-cert", "cert.pem"}, 2, "--tls-key");
  expect_refusal({"serve", "db", "--trust", "--host", "0.0.0.0"}, 1, "not a loopback address");
  EXPECT_FALSE(std::filesystem::exists(folder + "/db"));
}

}  // namespace
}  // namespace preci::testing
