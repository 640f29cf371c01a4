// How import reads files that could mislead it. The cases are in the folder readings, in lines of these kinds:
//
//   case NAME       begins a case
//   sql TEXT        is run before each of its imports
//   | LINE          is a line of its file, with \t for a tab
//   import OPTIONS  imports the file into the relation t
//   ! TEXT          the import is refused, loads nothing, and says this
//   = LINE          the import succeeds, and this is the next line of t as CSV, sorted by its first column

#include <algorithm>
#include <sstream>

#include <gmock/gmock.h>

#include "tests/support/process.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

struct ImportStep {
  Words options;
  Words refusal;
  std::string rows;
};

struct ReadingCase {
  std::string name;
  std::string preparation;
  std::string file;
  std::vector<ImportStep> steps;
};

std::vector<ReadingCase> read_cases(const std::string& topic) {
  std::vector<ReadingCase> cases;
  std::istringstream lines(read_file(PRECI_SOURCE_DIR "/tests/tools/transfer/readings/" + topic + ".txt"));
  for (std::string line; std::getline(lines, line);) {
    for (std::size_t at = 0; (at = line.find("\\t", at)) != line.npos;) line.replace(at, 2, "\t");
    const std::string kind = line.substr(0, line.find(' '));
    const std::string rest = line.substr(std::min(kind.size() + 1, line.size()));
    if (kind == "case") {
      cases.push_back({.name = rest});
    } else if (kind == "sql") {
      cases.back().preparation = rest;
    } else if (kind == "|") {
      cases.back().file += rest + '\n';
    } else if (kind == "import") {
      ImportStep& step = cases.back().steps.emplace_back();
      std::istringstream words(rest);
      for (std::string word; words >> word;) step.options.push_back(word);
    } else if (kind == "!") {
      cases.back().steps.back().refusal.push_back(rest);
    } else if (kind == "=") {
      cases.back().steps.back().rows += rest + '\n';
    } else {
      EXPECT_TRUE(kind.empty() || kind == "#") << line;
    }
  }
  return cases;
}

class Readings : public ::testing::TestWithParam<std::string>, protected Workplace {
 protected:
  void check(const ReadingCase& reading, const ImportStep& step) const {
    ASSERT_EQ(run({"sql", "db", "drop table if exists t; " + reading.preparation}).status, 0);
    Words command{"import", "db", "t", "file.txt"};
    command.insert(command.end(), step.options.begin(), step.options.end());
    const Result result = run(command);
    const std::string rows = run({"sql", "db", "--format=csv", "select * from t order by 1"}).output;
    if (step.refusal.empty()) {
      EXPECT_EQ(result.status, 0) << result.errors;
      EXPECT_EQ(rows, step.rows);
      return;
    }
    EXPECT_NE(result.status, 0);
    EXPECT_LE(std::ranges::count(rows, '\n'), 1) << rows;
    for (const std::string& said : step.refusal) EXPECT_THAT(result.errors, ::testing::HasSubstr(said));
  }
};

TEST_P(Readings, AreRightOrRefused) {
  const std::vector<ReadingCase> cases = read_cases(GetParam());
  ASSERT_FALSE(cases.empty());
  for (const ReadingCase& reading : cases) {
    write("file.txt", reading.file);
    for (const ImportStep& step : reading.steps) {
      SCOPED_TRACE(reading.name + ", with " + ::testing::PrintToString(step.options));
      check(reading, step);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Import, Readings, ::testing::Values("headers", "rows", "names", "values", "json"),
                         [](const auto& topic) { return topic.param; });

}  // namespace
}  // namespace preci::testing
