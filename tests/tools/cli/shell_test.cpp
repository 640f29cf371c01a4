// The shell, on a pseudo-terminal: over a folder, and through a server.

#include <optional>
#include <sstream>

#include "tests/support/terminal.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

const std::string examples = PRECI_SOURCE_DIR "/examples/";
const std::string endless =
    "select count(*) from generate_series(1, 100000) a, generate_series(1, 100000) b, generate_series(1, 100000) c "
    "where a + b < -c;";

class Shell : public ::testing::TestWithParam<bool>, protected Workplace {
 protected:
  Shell() {
    EXPECT_EQ(run({"run", "db", examples + "club.schema", examples + "club.sql", examples + "office.subschema"}).status,
              0);
    if (GetParam()) server.emplace(static_cast<const Workplace&>(*this));
    open();
  }

  std::string place() const { return server ? server->address : "db"; }

  void open() {
    terminal.reset();
    terminal.emplace(static_cast<const Workplace&>(*this), Words{"sql", place()});
    terminal->await("sql> ");
  }

  /// Returns what it shows after the echo of the line, up to the next prompt.
  std::string enter(const std::string& line, const std::string& prompt = "sql> ") const {
    terminal->type(line + '\n');
    terminal->await("\n");
    return terminal->await(prompt);
  }

  std::optional<RunningServer> server;
  std::optional<Terminal> terminal;
};

TEST_P(Shell, TakesSeveralLinesAndOutlivesAnError) {
  EXPECT_THAT(enter("selct 1;"), HasSubstr("Did you mean \"SELECT\"?"));
  enter("select 6 *", "sql+ ");
  EXPECT_THAT(enter("7 as é;"), HasSubstr("42"));
  EXPECT_THAT(enter("\\timeing"), HasSubstr("Did you mean \"\\timing\"?"));
  EXPECT_THAT(enter("\\algebra boat"), HasSubstr("stands alone"));
  enter("\\timing");
  EXPECT_THAT(enter("select 1;"), ContainsRegex("time: [0-9.]+ ms"));
  enter("\\timing off");
  EXPECT_THAT(enter("select 1;"), Not(HasSubstr("time")));
  terminal->type("\\q\n");
  EXPECT_EQ(terminal->finish(), 0);
}

TEST_P(Shell, ChangesLanguageAndSubschemaInOneTransaction) {
  write("more.ra", "(NAME) £ MEMBER : MNO = 99");
  write("bad.sql", "update member set name = 'Quinn' where mno = 99;\nselect nonsense;");
  enter("begin; insert into member (mno, name) values (99, 'Zed');");
  EXPECT_THAT(enter("\\i more.ra"), HasSubstr("Zed"));
  enter("\\algebra", "algebra> ");
  EXPECT_THAT(enter("\\i 'bad.sql'", "algebra> "), HasSubstr("bad.sql:2:8: error"));
  EXPECT_THAT(enter("\\subschema offise", "algebra> "), HasSubstr("error"));
  enter("\\subschema office", "algebra> ");
  EXPECT_THAT(enter("M : MNO = 99", "algebra> "), HasSubstr("Quinn"));
  EXPECT_THAT(enter("\\d m", "algebra> "), AllOf(HasSubstr("character(20)"), Not(HasSubstr("joined"))));
  EXPECT_THAT(enter("\\d", "algebra> "), AllOf(HasSubstr("CREW"), Not(HasSubstr("BOAT"))));
  enter("\\subschema", "algebra> ");
  enter("\\sql");
  EXPECT_THAT(enter("rollback; select * from member where mno = 99;"), HasSubstr("(0 rows)"));
}

TEST_P(Shell, DescribesAndCompletes) {
  EXPECT_THAT(enter("\\d"), AllOf(ContainsRegex("boat +. table"), HasSubstr("(4 rows)")));
  EXPECT_THAT(enter("\\d Member"), AllOf(ContainsRegex("name +. character.12. +. not null"), HasSubstr("member_pkey")));
  EXPECT_THAT(enter("\\d baot"), HasSubstr("Did you mean \"boat\"?"));
  terminal->type("SEL\t");
  terminal->await("ECT ");
  terminal->type("me\t");
  terminal->await("member  mentor  metres");
  terminal->type("t\t");
  terminal->await("res ");
  EXPECT_THAT(enter("from boa\t"  // Pasted, so the tab stays one.
                    ";"),
              HasSubstr("\"boa\" does not exist"));
}

TEST_P(Shell, RemembersAllButPasswords) {
  enter("select 40 +", "sql+ ");
  enter("2;");
  enter("create user ann password 'secret';");
  open();
  terminal->type("\x1B[A\n");
  EXPECT_THAT(terminal->await("(1 row)"), HasSubstr("42"));
  EXPECT_THAT(read_file(folder + "/history"), Not(HasSubstr("secret")));
}

TEST_P(Shell, ControlCCancelsOnlyTheStatement) {
  enter("begin; delete from crew;");
  terminal->type(endless + '\n');
  terminal->await("working: ");
  terminal->await("cancelled at the user's request", "\x03");
  terminal->await("sql> ");
  enter("select 'never", "sql+ ");
  terminal->await("sql> ", "\x03");
  EXPECT_THAT(enter("select * from crew;"), HasSubstr("(0 rows)"));
  terminal->await("the open transaction is rolled back", "\x04");
  EXPECT_EQ(terminal->finish(), 0);
}

TEST_P(Shell, TheExamplesOfItsHelpRun) {
  for (const std::string language : {"sql", "algebra", "codasyl"}) {
    const std::string prompt = language + "> ";
    enter('\\' + language, prompt);
    const std::string help = enter("help", prompt);
    std::istringstream lines(help.substr(help.find("sample club:")));
    int tried = 0;
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("  ")) continue;
      EXPECT_THAT(enter(line.substr(0, line.find('\r')), prompt), Not(HasSubstr("error"))) << line;
      ++tried;
    }
    EXPECT_GE(tried, 3);
  }
}

TEST_P(Shell, TablesAlignWideCharactersAndOnlyATerminalSeesProgress) {
  terminal.reset();
  EXPECT_EQ(run({"sql", place(), "select * from (values ('日本語', 1), ('e\u0301', 2)) as t (word, n)"}).output,
            " word   | n\n--------+---\n 日本語 | 1\n e\u0301      | 2\n(2 rows)\n\n");
  const std::string errors = run({"sql", place()}, "set statement_timeout = 1500;\n" + endless).errors;
  EXPECT_THAT(errors, AllOf(HasSubstr("timeout"), Not(HasSubstr("working"))));
}

INSTANTIATE_TEST_SUITE_P(, Shell, ::testing::Bool(), [](const auto& way) { return way.param ? "Served" : "Embedded"; });

}  // namespace
}  // namespace preci::testing
