#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using namespace std::string_literals;
using ::testing::HasSubstr;

class Copy : public ::testing::Test {
 protected:
  Copy() { db.sql("create table t (k int not null, v text, d date default '2020-01-01')"); }

  /// What the table then holds, or the error.
  std::string load(const std::string& rest, std::string data) {
    db.copy_data = std::move(data);
    return db.attempt("sql", "begin; copy t " + rest + "; select k, v from t order by k; rollback");
  }

  TestDatabase db;
};

TEST_F(Copy, AwkwardValuesComeBackInEveryFormat) {
  db.sql(
      "insert into t (k, v) values (1, null), (2, ''), (3, '\\N'), (4, '\\.'), (5, 'a\tb,c;d'), (6, 'e\r\nf'), (7, "
      "'\"g\" ''h'' \\'), (8, 'NULL'), (9, ' é ')");
  const std::string before = db.sql("select * from t order by k");
  for (const std::string options :
       {"", "(format csv)", "(format binary)", "(delimiter ',', null 'nil', header true)",
        "csv header delimiter as ';' null 'NULL'", "(format csv, quote '''', escape '\\')", "binary"}) {
    db.copy_data = db.sql("copy t to stdout " + options);
    EXPECT_EQ(db.sql("delete from t; copy t from stdin " + options + "; select * from t order by k"), before)
        << options;
  }
}

TEST_F(Copy, TakesLineEndsMarksAndEscapesAsPeopleWriteThem) {
  for (const char* data : {"1\tA\n2\tB\n", "1\tA\r\n2\tB\r\n", "1\tA\r2\tB",
                           "\xEF\xBB\xBF"
                           "1\t\\101\n2\t\\x42\n\\.\n"}) {
    EXPECT_EQ(load("(k, v) from stdin", data), "k,v\n1,A\n2,B\n");
  }
  EXPECT_EQ(load("(v, k) from stdin csv", ",1\n\"\",2\n\"x\n\"\"y\",3"), "k,v\n1,\n2,\"\"\n3,\"x\n\"\"y\"\n");
  for (const char* data : {"1,\"A\r\na\"\r\n2,B\r\n", "1,A\"\r\n\"a\r2,\"B\"\r\\.\r"})
    EXPECT_EQ(load("(k, v) from stdin csv", data), "k,v\n1,\"A\r\na\"\n2,B\n");
  EXPECT_EQ(load("from stdin", ""), "k,v\n");
}

TEST_F(Copy, NamesTheLineAndColumnOfAFaultAndLoadsNothing) {
  EXPECT_THAT(load("(k, v) from stdin csv", "1,\"a\nb\"\nx,c\n"),
              AllOf(HasSubstr("22P02"), HasSubstr("column \"k\", in line 3")));
  EXPECT_THAT(load("(k, v) from stdin", "1\ta\n2\n"), HasSubstr("22P04: there are 1 fields for 2 columns, in line 2"));
  EXPECT_THAT(load("(k, v) from stdin", "\\N\ta\n"), AllOf(HasSubstr("23502"), HasSubstr("line 1")));
  EXPECT_THAT(load("(k, v) from stdin csv", "1,\"open\n2,b\n"), HasSubstr("a quote is never closed, in line 1"));
  EXPECT_THAT(load("(k, v) from stdin", "1\tcaf\xE9\n"), HasSubstr("22021"));
  EXPECT_THAT(load("(k, v) from stdin",
                   "\xFF\xFE"
                   "1\0"s),
              HasSubstr("UTF-16"));
  EXPECT_THAT(load("(k) from stdin", "1\n\\.\n2\n"), HasSubstr("more data after"));
  EXPECT_THAT(load("from stdin binary", "1\ta\n"), HasSubstr("22P04"));
  EXPECT_EQ(db.sql("select count(*) from t"), "count\n0\n");
}

TEST_F(Copy, SaysWhatIsLikelyWrongWithAFile) {
  const auto report = [&](std::string data) {
    db.copy_data = std::move(data);
    try {
      return db.sql("copy t (k, v) from stdin csv");
    } catch (const Error& error) {
      return error.report();
    }
  };
  EXPECT_THAT(report("1;a\n"), HasSubstr("separated by ';'"));
  EXPECT_THAT(report("1,a\n\n"), HasSubstr("The line is blank"));
  EXPECT_THAT(load("(k, v) from stdin csv header", "V,K\n1,2\n"), HasSubstr("in another order"));
  EXPECT_EQ(load("(k, v) from stdin csv header", "K,V\n1,2\n"), "k,v\n1,2\n");
}

TEST_F(Copy, RefusesOptionsThatWouldHaveNoEffect) {
  for (const char* options : {"(quote '*')", "(format binary, header)", "(force_null v)", "(format xml)",
                              "(delimiter 'ab')", "(null 'a', null 'b')"}) {
    EXPECT_THAT(load("from stdin "s + options, ""), ::testing::StartsWith("error")) << options;
  }
}

}  // namespace
}  // namespace preci::testing
