#include "base/support/text.h"

#include <bit>

#include <gmock/gmock.h>

#include "base/support/unicode.h"
#include "base/text/base64.h"
#include "base/text/collation.h"
#include "base/text/csv.h"
#include "base/text/encoding.h"
#include "base/text/names.h"
#include "base/text/source.h"
#include "base/values/json.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using namespace std::string_literals;

TEST(SourceText, ReadsTheUsualEncodings) {
  for (const std::string& bytes : {"A£B\n"s,
                                   "\xEF\xBB\xBF"
                                   "A£B\n"s,
                                   "\xFF\xFE"
                                   "A\0\xA3\0B\0\n\0"s,
                                   "\xFE\xFF\0A\0\xA3\0B\0\n"s, "A\0\xA3\0B\0\n\0"s, "A£B\r"s, "A£B\n\x1A"s}) {
    const SourceText source("file", bytes);
    EXPECT_EQ(source.text(), "A£B\n");
    EXPECT_EQ(source.notice(), "");
  }
}

TEST(SourceText, SaysWhenItAssumesACodePage) {
  const SourceText source("file",
                          "A\xA3"
                          "B \x80");
  EXPECT_EQ(source.text(), "A£B €");
  EXPECT_THAT(source.notice(), HasSubstr("Windows-1252"));
}

TEST(SourceText, RefusesWhatIsNotText) {
  for (const std::string& bytes : {"\x7F"
                                   "ELF\x02\x01\x01\0\0\0"s,
                                   "\x1F\x8B\x08\x01"s, "é\xE9"s, "\xE9 é"s,
                                   "\xFF\xFE\0\xD8"
                                   "A"s}) {
    EXPECT_EQ(state_of([&] { SourceText("file", bytes); }), "22021");
  }
}

/// With no byte-order mark.
template <class Unit>
std::string wide_bytes(std::basic_string_view<Unit> text, std::endian order) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> 8 * (order == std::endian::little ? i : sizeof unit - 1 - i));
  }
  return bytes;
}

TEST(SourceText, ReadsWideTextWithNoMarkWhateverItsFirstLetters) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const auto from_utf16 = [&](std::u16string_view text) { return SourceText("file", wide_bytes(text, order)); };
    EXPECT_EQ(from_utf16(u"наименование,количество\n10234,17\n10235,4\n").text(),
              "наименование,количество\n10234,17\n10235,4\n");
    EXPECT_EQ(from_utf16(u"a\n1\n2\n3\n").text(), "a\n1\n2\n3\n");
    EXPECT_EQ(SourceText("file", wide_bytes<char32_t>(U"select '£';\n", order)).text(), "select '£';\n");
  }
  EXPECT_EQ(state_of([] { SourceText("file", "select 1;\0select 22;\n"s); }), "22021");
  EXPECT_EQ(state_of([] { SourceText("file", "1\0\n\0"s); }), "22021");  // It is too short to tell.
}

TEST(Encoding, IsFoundWhereverTheBlocksEnd) {
  const auto detect = [](std::string_view bytes, std::size_t block_bytes) {
    const auto next_block = [&] {
      const std::string_view block = bytes.substr(0, block_bytes);
      bytes.remove_prefix(block.size());
      return block;
    };
    const DetectedEncoding found = detect_encoding(next_block, "file");
    return fmt::format("{} {}", found.name, found.first_invalid_line.value_or(0));
  };
  for (std::size_t block_bytes = 1; block_bytes < 12; ++block_bytes) {
    EXPECT_EQ(detect("a\n€\n😀é", block_bytes), "UTF-8 0");
    EXPECT_EQ(detect("a\r\nb\r\n\xA3\r\n\xE9", block_bytes), "WINDOWS-1252 3");
    EXPECT_EQ(detect("a\rb\r\xA3\r", block_bytes), "WINDOWS-1252 3");
    EXPECT_EQ(detect("a\n\xE9\nlater é", block_bytes), "UTF-8 2");
  }
}

TEST(Utf8, IsCheckedAndCutBetweenCharacters) {
  EXPECT_EQ(find_invalid_utf8("plain ASCII, é, € and \U0010FFFF"), std::nullopt);
  for (const std::string fault : {"\x80", "\xC0\xAF", "\xE2\x82", "\xE2\x82z", "\xED\xA0\x80", "\xF4\x90\x80\x80"})
    EXPECT_EQ(find_invalid_utf8("12345678é" + fault), 10U);
  EXPECT_EQ(clip_to_bytes("a€b", 3), "a");
  EXPECT_EQ(clip_to_bytes("a€b", 4), "a€");
  EXPECT_EQ(display_width("a東e\u0301"), 4U);
}

TEST(Collation, KeepsItsStoredBytes) {
  const std::string bytes = "A\0\xFFé€\xE2\x82\U0010FF41"s;
  EXPECT_EQ(unescape_bytes(escape_bytes(bytes)), bytes);
  EXPECT_EQ(collation_bytes(escape_bytes(bytes), Collation::ebcdic), "\xC1\0\xFF\x51\xFF€\xE2\x82\U0010FF41"s);
}

TEST(Base64, TakesWhatPostgreSqlTakes) {
  EXPECT_EQ(to_base64("AB"), "QUI=");
  EXPECT_EQ(from_base64(""), "");
  EXPECT_EQ(from_base64("QUI="), "AB");
  EXPECT_EQ(from_base64("QR=="), "A");
  for (const char* text : {"QUI", "Q===", "QQ=Q", "QQ==QUJD", "    QUJD", "QUJD----", "QU*D"})
    EXPECT_EQ(from_base64(text), std::nullopt) << text;
}

/// The fields of one line, each in brackets.
std::string csv_fields(const std::string& line, const CsvDialect& dialect) {
  const auto add_line = [] { return false; };
  std::string shown;
  for (CsvRowReader row(dialect, line, add_line); row.has_field();) {
    std::string text;
    const bool is_null = row.read_field(text) == CsvRowReader::FieldForm::null;
    shown += is_null ? "NULL" : '[' + text + ']';
  }
  return shown;
}

TEST(Csv, TheStyleSaysWhereAQuoteCounts) {
  const std::string line = "a\"b,c\"d, \"e\"\"\",\\N,,\"\"\r\n";
  EXPECT_EQ(csv_fields(line, {}), "[ab,cd][ e\"][\\N]NULL[]");
  EXPECT_EQ(csv_fields(line, {.style = CsvStyle::spreadsheet}), "[a\"b][c\"d][e\"]NULLNULL[]");
  EXPECT_EQ(csv_fields(R"('a\'b\\c\d','x''y')", {.quote = '\'', .escape = '\\'}), R"([a'b\c\d][xy])");
}

TEST(Json, EscapesOnlyWhatItMust) {
  EXPECT_EQ(json_string("é/\x7F"), "\"é/\x7F\"");
  EXPECT_EQ(json_string("é/\"\\\n\x1F"), R"("é/\"\\\n\u001f")");
}

TEST(Error, ShowsItsPlaceWithACaret) {
  const SourceText source("a.sql", "first\r\né\tsecnd third\n");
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
