// Texts as people save them, texts that are too big, and texts that make no sense.

#include <gmock/gmock.h>

#include "base/support/text.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

const std::vector<std::string> example_files{"club.schema", "packed.storage", "office.subschema", "logbook.subschema",
                                             "club.sql",    "question.sql",   "question.ra",      "question.dml"};

std::string replaced(std::string text, std::string_view old, std::string_view fresh) {
  for (std::size_t at = 0; (at = text.find(old, at)) != text.npos; at += fresh.size())
    text.replace(at, old.size(), fresh);
  return text;
}

std::string repeated(std::string_view part, std::size_t times) {
  return replaced(std::string(times, '\1'), "\1", part);
}

std::string outcome(FunctionRef<std::string(std::string)> save) {
  TestDatabase db;
  for (const std::string& file : example_files) db.connect().run_file({file, save(example(file))});
  return ascii_lower(db.take_text()) + db.show("schema") + db.show("storage") + db.show("office") + db.show("logbook");
}

std::string as_utf16(const std::string& text) {
  std::string bytes = "\xFF\xFE";
  for (const char c : replaced(text, "£", "\xA3")) bytes.append({c, '\0'});
  return bytes;
}

TEST(Input, EveryWayOfSavingTheExamplesGivesTheSameResult) {
  const std::string clean = outcome([](const std::string& text) { return text; });
  EXPECT_EQ(outcome([](const std::string& text) { return "\xEF\xBB\xBF" + replaced(text, "\n", "\r\n"); }), clean);
  EXPECT_EQ(outcome([](const std::string& text) { return replaced(text, "\n", "\r"); }), clean);
  EXPECT_EQ(outcome([](const std::string& text) { return std::string(trim(replaced(text, "  ", "\t"))); }), clean);
  EXPECT_EQ(outcome([](const std::string& text) { return replaced(text, "  ", "\u00A0"); }), clean);
  const std::string notice = "notice: question.ra is not utf-8 (see line 3), and was read as windows-1252\n";
  EXPECT_EQ(replaced(outcome([](const std::string& text) { return replaced(text, "£", "\xA3"); }), notice, ""), clean);
  EXPECT_EQ(outcome([](const std::string& text) { return as_utf16(text); }), clean);
  EXPECT_EQ(outcome([](const std::string& text) { return ascii_lower(text); }), clean);
}

TEST(Input, TypographicQuotesAreNamedInEveryLanguage) {
  TestDatabase db;
  const std::pair<std::string, std::string> cases[] = {{"a.sql", "select 'é', ‘a’"},
                                                       {"a.ra", "T : A = “a”"},
                                                       {"a.dml", "DISPLAY „a“."},
                                                       {"a.schema", "SCH A\nREL “b c”"},
                                                       {"a.ddl", "ADD SCHEMA NAME IS ‘a’."}};
  for (const auto& [file, text] : cases) {
    try {
      db.connect().run_file({file, text});
      ADD_FAILURE() << text;
    } catch (const Error& error) {
      EXPECT_THAT(error.advice(), HasSubstr("Typographic")) << text;
    }
  }
}

TEST(Input, AScriptRunsAsItArrivesAndKeepsItsLineNumbers) {
  TestDatabase db;
  const std::vector<std::string> arrivals{"select 1 as a; -- one\nselect 'x;\n", "y' as b; /* two;\n",
                                          "*/\nselect 3 as c;\n", "\nselect nothing;\n"};
  std::vector<std::string> said_before;
  const auto read = [&](std::span<char> buffer) {
    said_before.push_back(db.take_text());
    return arrivals.at(said_before.size() - 1).copy(buffer.data(), buffer.size());
  };
  try {
    db.connect().run_file({"a.sql", read});
    FAIL();
  } catch (const Error& error) {
    EXPECT_THAT(error.report(), StartsWith("a.sql:7:8: error 42703"));
  }
  EXPECT_THAT(said_before, ::testing::ElementsAre("", "a\n1\n", "", "b\n\"x;\ny\"\nc\n3\n"));
}

TEST(Input, TooDeepATextIsRefusedWithoutOverflowingTheStack) {
  TestDatabase db;
  db.sql("create table t (k int primary key)");
  const std::pair<std::string, std::string> cases[] = {
      {"sql", "select " + repeated("(", 20'000) + "1" + repeated(")", 20'000)},
      {"sql", "select 1" + repeated(" + 1", 5'000)},
      {"sql", "select " + repeated("- ", 5'000) + "k from t"},
      {"sql", "select " + repeated("not ", 5'000) + "true"},
      {"sql", "select " + repeated("case when true then ", 2'000) + "1" + repeated(" end", 2'000)},
      {"sql", "select " + repeated("(", 40) + "k > 0" + repeated(") between true and true", 40) + " from t"},
      {"sql", "select 1" + repeated(" except select 1", 2'000)},
      {"sql", "select 1 from t" + repeated(" natural join (select 1) ", 2'000)},
      {"ra", "T" + repeated(" + T", 5'000)},
      {"ra", repeated("K % T : K = ", 2'000) + "1"},
      {"dml", repeated("IF 1 = 1 ", 5'000) + "CONTINUE."},
      {"dml", "01 A PIC 9. COMPUTE A = 1" + repeated(" * 1", 5'000) + "."},
  };
  for (const auto& [kind, text] : cases)
    EXPECT_THAT(db.attempt(kind, text), StartsWith("error 54001")) << text.substr(0, 60);
}

TEST(Input, ValuesAndTextsPastTheLimitsAreRefused) {
  TestDatabase db;
  db.sql("create table t (k text primary key)");
  EXPECT_THAT(db.attempt("sql", "select '" + std::string(17U << 20, 'x') + "'"), StartsWith("error 54000"));
  EXPECT_THAT(db.attempt("sql", "insert into t values ('" + std::string(1000, 'x') + "')"),
              HasSubstr("the limit is 1000"));
  EXPECT_EQ(db.attempt("sql", "insert into t values ('" + std::string(999, 'x') + "')"), "");
}

TEST(Input, AnErrorInALongListOfRowsIsReportedAtItsPlace) {
  TestDatabase db;
  db.sql("create table t (k int, v text)");
  const std::string rows = "insert into t values\n" + repeated("(1, 'a), (''b'),\n", 5000);
  try {
    db.sql(rows + "('x', 'y')");
    FAIL();
  } catch (const Error& error) {
    EXPECT_THAT(error.report(), StartsWith("test.sql:5002:2: error 22P02"));
  }
  EXPECT_EQ(db.sql(rows + "(2, 'y'); select count(*), sum(k) from t"), "count,sum\n5001,5002\n");
}

/// Swaps, drops or repeats a few words.
std::string mangled(const std::string& text, std::mt19937_64& random) {
  std::vector<std::string> words(1);
  for (const char c : text) {
    if (!words.back().empty() && is_letter(c) != is_letter(words.back().back()) && !is_continuation_byte(c))
      words.emplace_back();
    words.back() += c;
  }
  for (std::uint64_t left = 1 + random() % 3; left > 0; --left) {
    words[random() % words.size()] = random() % 4 == 0 ? "" : words[random() % words.size()];
  }
  return join(words, "");
}

TEST(Input, MangledTextsNeverCrashOrSpoilTheDatabase) {
  std::mt19937_64 random(1);
  for (const std::string& file : example_files) {
    // A mangled program may loop for ever, as its author asked, so its loops are made into conditions.
    const std::string text = replaced(replaced(example(file), "END-PERFORM", "END-IF"), "PERFORM UNTIL", "IF NOT");
    for (int round = 0; round < 10; ++round) {
      TestDatabase db;
      for (const std::string& earlier : std::span(example_files.data(), &file)) db.load_examples({earlier});
      for (int i = 0; i < 15; ++i) db.attempt(file.substr(file.find('.') + 1), mangled(text, random));
      ASSERT_EQ(db.faults(), "");
    }
  }
}

}  // namespace
}  // namespace preci::testing
