// Import and export, by the command, on a folder and through a server.

#include <filesystem>
#include <optional>
#include <random>

#include <gmock/gmock.h>
#include <sys/xattr.h>

#include "tests/support/process.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using namespace std::string_literals;
using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string parts = "no,title,price,made\n1,Bolt £,1234.5,2026-02-01\n2,\"Nut, \"\"small\"\"\",0.25,2026-01-31\n";
const std::string part_table =
    "create table part (no int primary key, title varchar(20) not null, price numeric(6,1), made date)";

class Files : public ::testing::Test, protected Workplace {
 protected:
  Files() { sql("select 1"); }

  std::string place() const { return server ? server->address : "db"; }

  std::string sql(const std::string& text) const {
    const Result result = run({"sql", place(), "--format=csv", text});
    EXPECT_EQ(result.status, 0) << result.errors;
    return result.output;
  }

  Result import(const std::string& bytes, Words options = {}, const std::string& name = "file.txt") const {
    write(name, bytes);
    options.insert(options.begin(), {"import", place(), "part", name});
    return run(options);
  }

  /// The rows that a file gives in a new relation, or else the error.
  std::string rows_of(const std::string& bytes, const Words& options = {}) const {
    const Result result = import(bytes, options);
    return result.status == 0 ? sql("select * from part order by 1; drop table part") : result.errors;
  }

  std::string types_of(const std::string& bytes) const {
    const Result result = import(bytes);
    return result.status == 0 ? sql("select string_agg(type, '/' order by number) as t from sysfields where table_name "
                                    "= 'part'; drop table part")
                                    .substr(2)
                              : result.errors;
  }

  std::string contents(const std::string& name) const { return read_file(folder + '/' + name); }

  /// Not every file system keeps the mark that export leaves.
  bool is_marked(const std::string& name) const {
    return getxattr((folder + '/' + name).c_str(), "user.preci.export", nullptr, 0) > 0;
  }

  std::optional<RunningServer> server;
};

TEST_F(Files, AnyWayOfSavingGivesTheSameRows) {
  const std::string second = "\"Nut, \"\"small\"\"\"";
  std::string wide = "\xFF\xFE";
  for (const char c :
       "no\ttitle\tprice\tmade\r\n1\tBolt \xA3\t1234.5\t2026-02-01\r\n2\t" + second + "\t0.25\t2026-01-31\r\n")
    wide += {c, '\0'};
  const Words savings{
      parts,
      "\xEF\xBB\xBF" + parts,
      wide,
      parts.substr(0, parts.size() - 1),
      "sep=,\n" + parts,
      "Parts, by number\n\n" + parts + "\n,,,\n",
      "no,title,price,made\r1,Bolt \xA3,1234.5,2026-02-01\r2," + second + ",0.25,2026-01-31\r",
      "Stock list;;;\r\n;;;\r\nNO;Title;Price ;MADE;\r\n1;Bolt £;1.234,5;01.02.2026;\r\n\r\n2;" + second +
          ";0,25;31.01.2026;\r\n",
      "no, title, price, made\n1, Bolt £, \"1,234.5\", 2/1/2026\n2, " + second + ", .25, 1/31/2026\n",
      "no|title|price|made\n1|Bolt £|1 234,5|Sunday, February 1st, 2026\n2|Nut, \"small\"|0,25|31-JAN-2026\n",
      R"([{"no": 1, "title": "Bolt \u00a3", "price": 1234.5, "made": "2026-02-01"}, {"title": "Nut, \"small\"", "no": 2, "price": 0.25, "made": "2026-01-31"}])",
      "{\"no\":1,\"title\":\"Bolt £\",\"price\":1234.5,\"made\":\"2026-02-01\"}\r\n\n{\"no\":2,\"title\":\"Nut, "
      "\\\"small\\\"\",\"price\":0.25,\"made\":\"2026-01-31\"}"};
  for (const std::string& saved : savings) {
    EXPECT_EQ(rows_of(saved), parts) << saved;
    sql("create table part (made date, price numeric, title text, no int, stock int default 3)");
    EXPECT_EQ(import(saved).status, 0) << saved;
    EXPECT_EQ(sql("select no, title, price, made from part where stock = 3 order by 1; drop table part"), parts)
        << saved;
  }
}

TEST_F(Files, TypesAreInferredAndTold) {
  EXPECT_EQ(types_of("a,b,c,d,e,f,g\n1,3000000000,1.5,1e3,true,12:30,\n-2,1,2,2.5,FALSE,1:05:09,\n"),
            "integer/bigint/numeric/double precision/boolean/time without time zone/text\n");
  EXPECT_EQ(types_of("a,b,c,d,e\n007,1234567890123456789,+4412,1.2.3,today\n12,1,1,1.2.4,now\n"),
            "text/text/text/text/text\n");
  EXPECT_EQ(types_of("a,b,c\n2026-01-02,2026-01-02 3:04 PM,2026-01-02T03:04:05Z\n,2026-01-02,\n"),
            "date/timestamp without time zone/timestamp with time zone\n");
  EXPECT_EQ(types_of("a,b\n1,\"1\"\n\"\",\"\"\n"), "text/integer\n");
  EXPECT_THAT(import("a,b\n1,2\nmany,2\n").errors, HasSubstr("a text, read as text, since line 3 has \"many\""));
  sql("drop table part");
  EXPECT_EQ(rows_of(R"({"a": "12", "b": {"c": [1, "x", {}], "d": null}, "e": 0.10000000000000000001})"),
            "a,b,e\n12,\"{\"\"c\"\":[1,\"\"x\"\",{}],\"\"d\"\":null}\",0.10000000000000000001\n");
  EXPECT_THAT(import("Part No.;Price (€);;part no;x\") drop\n1;2,5;a;b;c\n").errors,
              AllOf(HasSubstr("part_no integer"), HasSubstr("price_€ numeric, read with a decimal comma"),
                    HasSubstr("column_3 text"), HasSubstr("part_no_2 text"), HasSubstr("x_drop text"),
                    HasSubstr("imported 1 row")));
}

TEST_F(Files, WhatIsAmbiguousNamesItsOption) {
  struct Case {
    std::string file;
    std::string said;
    Words options;
    std::string rows;
  };
  const std::vector<Case> cases{
      {"a,b\nx,01/02/2026\n",
       "line 2, column \"b\": in \"01/02/2026\" either number could be the month\nhint: Give --dates",
       {"--dates", "MDY"},
       "a,b\nx,2026-01-02\n"},
      {"a,b\nx,13/02/49\n", "--years-from", {"--years-from", "1950"}, "a,b\nx,2049-02-13\n"},
      {"a,b\nx,\"1,234\"\n", "--decimal", {"--decimal", "point"}, "a,b\nx,1234\n"},
      {"a;b\nx;1.234\n", "--decimal", {"--decimal", "comma"}, "a,b\nx,1234\n"},
      {"a,b;c\nx,y;z\n", "--separator", {"--separator", ";"}, "a_b,c\n\"x,y\",z\n"},
      {"a,b\n\"8,10\",1.250\n", "--decimal", {"--decimal", "point"}, "a,b\n\"8,10\",1.250\n"},
      {"a,,\nx,y,1\nz,y,2\n", "is no header", {"--header", "1"}, "a,column_2,column_3\nx,y,1\nz,y,2\n"},
      {"1,x\n2,y\n", "--header 0", {"--header", "0"}, "column_1,column_2\n1,x\n2,y\n"},
      {"a\n\xC3\xA9\n\xE9\n", "line 3: byte 0xE9 is not valid UTF-8", {"--encoding", "KOI8-R"}, "a\nИ\nц╘\n"},
  };
  for (const Case& next : cases) {
    EXPECT_THAT(rows_of(next.file), HasSubstr(next.said));
    EXPECT_EQ(rows_of(next.file, next.options), next.rows);
  }
  EXPECT_EQ(rows_of("a;b;c;d\n01/02/2026;1.234;13/02/2026;0,5\n"), "a,b,c,d\n2026-02-01,1234,2026-02-13,0.5\n");
  EXPECT_EQ(rows_of("price\n1,5\n2,25\n"), "price\n1.5\n2.25\n");
  EXPECT_EQ(rows_of("a,b\n1,n/a\n2,3\n", {"--null", "n/a"}), "a,b\n1,\n2,3\n");
}

TEST_F(Files, WhatOnlyLooksLikeSomethingElseKeepsItsMeaning) {
  const std::string codes =
      "a,b,c,d\n192.168.100.200,1.250,12E3,1e3\n192.168.100.201,2.125,45E1,12345678901234567.89\n";
  EXPECT_EQ(rows_of(codes), codes);
  EXPECT_EQ(rows_of("a\n2026-03-02 10:00 GMT+2\n2026-03-02 10:00:00 utc+02:00\n2026-03-02 3:00 AM GMT-0500\n"),
            "a\n2026-03-02 08:00:00+00\n2026-03-02 08:00:00+00\n2026-03-02 08:00:00+00\n");
  EXPECT_EQ(rows_of("Account:,12345\nFrom:,Jan\n\nland,2026\nx,5\n"), "land,2026\nx,5\n");
}

TEST_F(Files, ABadRowIsNamedAndNothingIsLoaded) {
  sql(part_table);
  const std::string start = "no,title,price,made\n1,\"two\nlines\",1,\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"2,a,x,\n", "line 4, column 3 (\"price\"): \"x\" is no number"},
      {"2,a,1.25,\n", "line 4, column 3"},
      {"2.5,a,1,\n", "line 4, column 1"},
      {"2,a,1,2026-02-30\n", "line 4, column 4"},
      {"2,a,1,2026-02-03 10:00\n", "line 4, column 4"},
      {"2,a\n", "line 4: the row has 2 fields, and should have 4"},
      {"2,\"a\"b,1,\n", "line 4: column 2 goes on after its closing quote"},
      {"2,\"a,1,\n", "line 4, column 2: a quote is never closed"},
      {"2,b,1,\n1,a,1,\n", "line 5: duplicate key"},
      {"2,,1,\n", R"(line 4: column "title" of relation "part" cannot be null)"},
  };
  for (const auto& [row, said] : cases) {
    const Result result = import(start + row);
    EXPECT_EQ(result.status, 1) << row;
    EXPECT_THAT(result.errors, HasSubstr(said));
  }
  EXPECT_THAT(import("no,titel\n1,a\n").errors, AllOf(HasSubstr("\"titel\""), HasSubstr("\"title\"")));
  EXPECT_THAT(import("[{\"no\": 1, \"title\": \"a\"},\n{\"no\": 2,}]").errors, HasSubstr("line 2: this is not JSON"));
  EXPECT_THAT(import("[{\"no\": 1, \"title\": \"a\"}").errors, HasSubstr("never closed"));
  EXPECT_THAT(import("PK\x03\x04\x14\0"s).errors, HasSubstr("Save the sheet as CSV"));
  EXPECT_THAT(import("no,title\n1," + std::string(17U << 20, 'x')).errors,
              HasSubstr("line 2: the row has more than 16777216 bytes"));
  EXPECT_THAT(import("").errors, HasSubstr("no rows"));
  EXPECT_EQ(sql("select count(*) from part"), "count\n0\n");
}

TEST_F(Files, RejectsGoToTheirFile) {
  server.emplace(static_cast<const Workplace&>(*this));
  sql("create table part (no int primary key, within int references part)");
  const std::string file = "no;within\n1;4\nx;\n2;9\n3;\n3;1\n4;3\n";
  EXPECT_THAT(import(file, {"--rejects", "file.txt"}).errors, HasSubstr("must not be written over"));
  const Result result = import(file, {"--rejects", "bad.csv"});
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.errors,
              AllOf(HasSubstr("line 3, column 1"), HasSubstr("3 rows went to bad.csv"), HasSubstr("imported 3 rows")));
  EXPECT_EQ(contents("bad.csv"), "no;within\nx;\n3;1\n2;9\n");
  EXPECT_EQ(sql("select * from part order by 1"), "no,within\n1,4\n3,\n4,3\n");

  sql("drop table part; create table part (no int, price numeric)");
  EXPECT_THAT(import("no,price\n1,\"1,5\"\nx,1.234\n", {"--rejects", "bad.csv"}).errors,
              HasSubstr("bad.csv; import that with --decimal comma"));
  EXPECT_THAT(import("{\"no\":1}\n{\"no\":2,\n{\"no\":3}\n{\"no", {"--rejects", "bad.json"}).errors,
              HasSubstr("imported 2 rows"));
  EXPECT_EQ(contents("bad.json"), "{\"no\":2,\n{\"no\n");
}

TEST_F(Files, AnExportReadsBackTheSame) {
  const std::string columns =
      "(no int, \"=Odd, name\" text, code char(4), exact numeric, rough double precision, truth boolean, at "
      "timestamptz, span interval, bytes bytea)";
  sql("create table first " + columns +
      "; insert into first values (null), (1); "
      "insert into first values (-2, '=1+1', '-1', 1.234, '-Infinity', true, '2026-01-02 03:04:05.5+01', '-1 day', "
      "'\\x00ff'), (3, chr(39) || '=kept', '', -0.5, 1e-300, false, null, null, '')");
  std::mt19937 random(10);
  const Words pieces{"''", "\"", ",", ";", "\t", "\n", "\r", " ", "=", "@", "\\N", "é", "1", "sep=", "|"};
  std::string inserts;
  for (int row = 10; row < 200; ++row) {
    std::string text;
    for (auto left = random() % 4; left > 0; --left) text += pieces[random() % pieces.size()];
    inserts += "insert into first values (" + std::to_string(row) + ", '" + text + "');";
  }
  sql("begin;" + inserts + "commit");
  for (const bool is_served : {false, true}) {
    if (is_served) server.emplace(static_cast<const Workplace&>(*this));
    for (const Words& words :
         std::vector<Words>{{"out.csv"}, {"out.tsv"}, {"out.json"}, {"out.jsonl"}, {"raw.csv", "--raw"}}) {
      sql("create table second " + columns);
      for (Words command : {Words{"export", place(), "first"}, Words{"import", place(), "second"}}) {
        command.insert(command.end(), words.begin(), words.end());
        if (command.front() == "import" && words.size() == 1 && words.front().ends_with("sv") &&
            !is_marked(words.front()))
          command.emplace_back("--guarded");
        const Result result = run(command);
        EXPECT_EQ(result.status, 0) << result.errors;
      }
      EXPECT_EQ(sql("select * from second order by 1; drop table second"), sql("select * from first order by 1"))
          << words.front();
    }
  }
  EXPECT_THAT(contents("out.csv"),
              AllOf(HasSubstr("no,\"'=Odd, name\","), HasSubstr("\n-2,'=1+1,'-1,1.234,'-Infinity,true,"),
                    HasSubstr("\n3,''=kept,\"\",-0.5,")));
  EXPECT_THAT(contents("raw.csv"), HasSubstr("\n-2,=1+1,-1,"));
}

TEST_F(Files, AnUnchangedExportRaisesNoDoubt) {
  sql("create table first (label text, n int, clock text, code text); "
      "insert into first values ('=a', 2, '12:30', '1,234'), ('b', 3, '9:15', '5'), ('Total', 5, null, null)");
  const std::string rows = sql("select * from first order by 1");
  ASSERT_EQ(run({"export", "db", "first", "out.csv"}).status, 0);
  if (!is_marked("out.csv")) GTEST_SKIP() << "this file system has no extended attributes";
  EXPECT_EQ(run({"import", "db", "part", "out.csv"}).status, 0);
  EXPECT_EQ(sql("select * from part order by 1; drop table part"), rows);

  const Result changed = import(contents("out.csv") + "c,1,,\n", {}, "out.csv");
  EXPECT_THAT(changed.errors, HasSubstr("looks like a row of totals"));
  EXPECT_THAT(run({"-c", "\"$0\" export db first - | cat", PRECI_COMMAND}, "", "sh").errors,
              HasSubstr("import --guarded"));
}

TEST_F(Files, ManyDoubtfulRowsCanBeSetAsideAtOnce) {
  std::string file = "farm,tons\n";
  for (int group = 1; group <= 50; ++group) file += fmt::format("a,{}\nb,1\nSubtotal,{}\n", group, group + 1);
  EXPECT_THAT(import(file).errors, AllOf(HasSubstr("line 4"), HasSubstr("49 other places"), HasSubstr("--rejects")));
  EXPECT_THAT(import(file, {"--rejects", "bad.csv"}).errors, HasSubstr("50 rows went to bad.csv"));
  EXPECT_EQ(sql("select sum(tons) from part"), "sum\n1325\n");
}

TEST_F(Files, AnArrayInsideAnObjectMayBeLargerThanARow) {
  std::string file = R"({"rows": [{"no": 0})";
  for (int no = 1; no <= 17; ++no)
    file += fmt::format(R"(, {{"no": {}, "text": "{}"}})", no, std::string(1U << 20, 'x'));
  EXPECT_THAT(import(file + "]}").errors, HasSubstr("--array rows"));
  EXPECT_THAT(import(file + "]}", {"--array", "rows", "--column", "text="}).errors, HasSubstr("imported 18 rows"));
}

TEST_F(Files, NoOutputReplacesAFileOfADatabase) {
  ASSERT_EQ(import("no\n1\n").status, 0);
  ASSERT_EQ(run({"backup", "db", "saved"}).status, 0);
  std::filesystem::create_symlink("db/map.0", folder + "/link");
  std::filesystem::create_directory_symlink("db", folder + "/other");
  for (const char* path : {"db/root", "db/map.0", "db/area.1", "db/area.9", "db/lock", "db/keys", "db/root.new",
                           "db/log.0000000000ff", "saved/backup", "saved/area.1", "link", "other/map.1"}) {
    EXPECT_THAT(run({"export", "db", "part", path, "--format", "csv"}).errors, HasSubstr("own file")) << path;
  }
  EXPECT_THAT(run({"dump", "db", "db/root"}).errors, HasSubstr("own file"));
  write("empty.pc", "int main(void) { return 0; }\n");
  EXPECT_THAT(run({"precompile", "db", "empty.pc", "-o", "db/root"}).errors, HasSubstr("own file"));
  EXPECT_THAT(import("no\nx\n", {"--rejects", "db/map.1"}).errors, HasSubstr("own file"));
  for (const char* path : {"db/part.csv", "db/area.csv", "root", "backup"})
    EXPECT_EQ(run({"export", "db", "part", path, "--format", "csv"}).status, 0) << path;
  EXPECT_EQ(sql("select * from part"), "no\n1\n");
}

TEST_F(Files, ManyValuesWithThreeDecimalsAreNoThousands) {
  const auto file = [](std::string_view heading, int step) {
    std::string text = fmt::format("no\t{}\n", heading);
    for (int no = 1; no <= 25; ++no) text += fmt::format("{0}\t{0}.{1:03}\n", no, no * step % 1000);
    return text;
  };
  EXPECT_THAT(rows_of(file("rate", 37)), HasSubstr("\n2,2.074\n"));
  EXPECT_THAT(rows_of(file("rate", 500)), HasSubstr("--decimal"));
  EXPECT_THAT(rows_of(file("rate", 37) + "26\t284\n"), HasSubstr("--decimal"));
  EXPECT_THAT(rows_of(file("population", 37)), HasSubstr("--decimal"));
}

TEST_F(Files, PipesTimeAttributesAndDataSets) {
  EXPECT_EQ(run({"run", "db", PRECI_SOURCE_DIR "/examples/club.schema", PRECI_SOURCE_DIR "/examples/club.sql"}).status,
            0);
  const std::string trips = run({"export", "db", "trip", "-"}).output;
  sql("delete from crew; delete from trip");
  EXPECT_THAT(run({"import", "db", "trip", "-"}, trips).errors,
              AllOf(HasSubstr("\"logged\" is set by the system"), HasSubstr("imported 4 rows")));
  EXPECT_THAT(run({"import", "db", "library", PRECI_SOURCE_DIR "/examples/library.txt"}).errors,
              HasSubstr("imported the group"));

  write("kept.csv", "as it was");
  EXPECT_EQ(run({"export", "db", "boat; drop table crew", "kept.csv"}).status, 1);
  sql("create user ann");
  EXPECT_THAT(run({"export", "db", "boat", "kept.csv", "--user", "ann"}).errors, HasSubstr("42501"));
  EXPECT_THAT(run({"import", "db", "trip", "-", "--user", "ann"}, trips).errors, HasSubstr("42501"));
  EXPECT_EQ(contents("kept.csv"), "as it was");
}

}  // namespace
}  // namespace preci::testing
