// Runs the scripts in tests/scripts. Each starts from an empty database, and is a list of cases:
//
//   @ KIND [SUBSCHEMA]     KIND is a file extension; or "examples", to run the files that the text lists;
//   text                   or "show", whose text is "schema", "storage" or a subschema's name
//   ----
//   what it must print     results as CSV; the algebra's rows sorted, unless it has OPEN.
//                          With no ---- it must print nothing
//
// A heading may end with "by USER".
//
// A script runs once for each layout, with the data restructured whenever the schema changes, unless its name ends in
// "_storage". With PRECI_RECORD set, the default layout's output is written back to the script, to be reviewed.
// Whatever a script leaves must survive a dump.

#include <filesystem>
#include <fstream>
#include <sstream>

#include <gtest/gtest.h>

#include "base/parsing/parse_statistics.h"
#include "base/support/text.h"
#include "tests/support/sampling.h"
#include "tests/support/variations.h"

namespace preci::testing {
namespace {

const std::filesystem::path script_folder = PRECI_SOURCE_DIR "/tests/scripts";

struct Case {
  std::string heading;
  std::string text;
  std::string expected;
};

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line + '\n');
  return lines;
}

std::string without_trailing_blanks(const std::string& text) {
  std::string result;
  for (const std::string& line : lines_of(text)) result += line.substr(0, line.find_last_not_of(" \n") + 1) + '\n';
  return result.substr(0, result.find_last_not_of('\n') + 1);
}

std::vector<Case> read_cases(const std::string& script) {
  std::vector<Case> cases;
  std::string* part = nullptr;
  for (const std::string& line : lines_of(read_file(script_folder / (script + ".test")))) {
    if (line.starts_with("@ ")) {
      part = &cases.emplace_back(Case{std::string(trim(line.substr(2)))}).text;
    } else if (line == "----\n") {
      part = &cases.back().expected;
    } else {
      *part += line;
    }
  }
  return cases;
}

void record(const std::string& script, const std::vector<Case>& cases) {
  std::ofstream file(script_folder / (script + ".test"));
  for (const Case& next : cases) {
    file << (&next == cases.data() ? "@ " : "\n@ ") << next.heading << '\n'
         << without_trailing_blanks(next.text) << '\n';
    if (!next.expected.empty()) file << "----\n" << next.expected << '\n';
  }
}

std::string run_case(const Case& next, TestDatabase& db) {
  std::string kind;
  std::string subschema;
  const std::size_t by = next.heading.find(" by ");
  std::istringstream(next.heading.substr(0, by)) >> kind >> subschema;
  db.user = by == std::string::npos ? "" : next.heading.substr(by + 4);
  if (kind == "show") return db.show(trim(next.text));
  if (kind == "examples") {
    std::istringstream files(next.text);
    for (std::string file; files >> file;) db.load_examples({file});
    return db.take_text();
  }
  std::vector<std::string> lines = lines_of(db.attempt(kind, next.text, subschema));
  if (kind == "ra" && !lines.empty() && next.text.find("OPEN") == next.text.npos)
    std::sort(lines.begin() + 1 + lines.front().starts_with("warning"), lines.end());
  return join(lines, "");
}

class Script : public ::testing::TestWithParam<std::pair<std::string, std::size_t>> {};

TEST_P(Script, PrintsWhatItShould) {
  const auto& [script, layout] = GetParam();
  const std::size_t slow_parses = slow_parse_count();
  const bool recording = std::getenv("PRECI_RECORD") != nullptr && layout == 0;
  TestDatabase db(variations()[layout].options());
  std::vector<Case> cases = read_cases(script);
  ASSERT_FALSE(cases.empty());
  for (Case& next : cases) {
    const std::string printed = without_trailing_blanks(run_case(next, db));
    EXPECT_EQ(printed, without_trailing_blanks(next.expected)) << next.text;
    next.expected = printed;
    if (layout > 0) variations()[layout].impose(db.database());
  }
  db.open();
  EXPECT_EQ(db.faults(), "");
  const std::string dump = db.dump();
  TestDatabase restored;
  restored.run_streamed(dump);
  EXPECT_EQ(restored.dump(), dump);
  EXPECT_EQ(restored.faults(), "");
  EXPECT_EQ(slow_parse_count(), slow_parses) << "valid text needed the slow parser";
  if (recording) record(script, cases);
}

std::vector<Script::ParamType> all_runs() {
  std::set<std::string> scripts;
  for (const auto& file : std::filesystem::directory_iterator(script_folder)) scripts.insert(file.path().stem());
  std::vector<Script::ParamType> varied;
  for (const std::string& script : scripts) {
    if (script.ends_with("_storage")) continue;
    for (std::size_t layout = 1; layout < storage_variations; ++layout) varied.emplace_back(script, layout);
  }
  std::vector<Script::ParamType> runs = sampled(varied);
  for (const std::string& script : scripts) runs.emplace_back(script, 0);
  return runs;
}

INSTANTIATE_TEST_SUITE_P(, Script, ::testing::ValuesIn(all_runs()), [](const auto& test) {
  return test.param.first + '_' + variations()[test.param.second].name;
});

}  // namespace
}  // namespace preci::testing
