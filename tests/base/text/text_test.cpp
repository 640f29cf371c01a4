#include "base/support/text.h"

#include <gmock/gmock.h>

#include "base/text/names.h"
#include "base/text/source.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using namespace std::string_literals;

TEST(Source, ReadsTheUsualEncodings) {
  for (const std::string& bytes : {"A£B\n"s,
                                   "\xEF\xBB\xBF"
                                   "A£B\n"s,
                                   "\xFF\xFE"
                                   "A\0\xA3\0B\0\n\0"s,
                                   "\xFE\xFF\0A\0\xA3\0B\0\n"s, "A\0\xA3\0B\0\n\0"s, "A£B\r"s, "A£B\n\x1A"s}) {
    const Source source("file", bytes);
    EXPECT_EQ(source.text(), "A£B\n");
    EXPECT_EQ(source.notice(), "");
  }
}

TEST(Source, SaysWhenItAssumesACodePage) {
  const Source source("file",
                      "A\xA3"
                      "B \x80");
  EXPECT_EQ(source.text(), "A£B €");
  EXPECT_THAT(source.notice(), HasSubstr("Windows-1252"));
}

TEST(Source, RefusesWhatIsNotText) {
  for (const std::string& bytes : {"\x7F"
                                   "ELF\x02\x01\x01\0\0\0"s,
                                   "\x1F\x8B\x08\x01"s, "é\xE9"s, "\xE9 é"s,
                                   "\xFF\xFE\0\xD8"
                                   "A"s}) {
    EXPECT_EQ(state_of([&] { Source("file", bytes); }), "22021");
  }
}

TEST(Error, ShowsItsPlaceWithACaret) {
  const Source source("a.sql", "first\r\né\tsecnd third\n");
  try {
    source.translating([] { throw Error(sqlstate::syntax_error, "bad word").at(10).hint("Try again."); });
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.report(), "a.sql:2:3: error 42601: bad word\n  é secnd third\n    ^\nhint: Try again.");
  }
}

TEST(Names, HaveOneCanonicalFormThatReadsBack) {
  EXPECT_EQ(canonical_name("T-Amend"), "t_amend");
  EXPECT_EQ(canonical_name("\"Mixed \"\"Case\"\"\""), "Mixed \"Case\"");
  for (const char* name : {"t_amend", "_x", "a__b", "a-b", "Upper", "1st", "é"})
    EXPECT_EQ(canonical_name(schema_spelling(name)), name);
  EXPECT_EQ(state_of([] { canonical_name(std::string(129, 'a')); }), "42622");
}

TEST(Names, SuggestOnlyWhatIsNear) {
  const std::vector<std::string> names{"member", "boat", "trip"};
  EXPECT_THAT(suggest("mebmer", names), HasSubstr("member"));
  EXPECT_EQ(suggest("harbour", names), "");
}

}  // namespace
}  // namespace preci::testing
