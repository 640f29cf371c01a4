// Runs the scenarios in the folder beside this file. Each starts from an empty database. A line such as
//
//   A: update t set v = 1
//
// is one user's step, and the indented lines after it are what all users must then say (support/scenario.h). A step
// "storage: TEXT" imposes a storage schema, with "|" for its line ends, and "restart" reopens the database.
// With PRECI_RECORD set, what is said is written
// back to the file, to be reviewed.

#include "tests/support/scenario.h"

#include <filesystem>
#include <fstream>

#include <gtest/gtest.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

const std::filesystem::path scenario_folder = PRECI_SOURCE_DIR "/tests/concurrent/scenarios";

std::string play(const std::string& script, TestDatabase& db) {
  std::optional<Scenario> scenario(db.database());
  std::string transcript;
  std::istringstream lines(script);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(' ')) continue;
    transcript += line + '\n';
    if (line.starts_with("storage: ")) {
      std::ranges::replace(line, '|', '\n');
      db.run("storage", line.substr(line.find(' ')));
    } else if (line == "restart") {
      scenario.reset();
      db.open();
      scenario.emplace(db.database());
    } else if (line.size() > 2 && line[1] == ':') {
      std::istringstream said(scenario->step(line[0], line.substr(2)));
      for (std::string answer; std::getline(said, answer);)
        transcript += "    " + answer.substr(0, answer.find_last_not_of(' ') + 1) + '\n';
    }
  }
  return transcript;
}

class Scenarios : public ::testing::TestWithParam<std::string> {};

TEST_P(Scenarios, GoAsWritten) {
  const std::string path = scenario_folder / (GetParam() + ".steps");
  const std::string script = read_file(path);
  TestDatabase db({.pool_bytes = 32 * storage::block_bytes, .lock_escalation = 100});
  const std::string transcript = play(script, db);
  EXPECT_EQ(transcript, script);
  EXPECT_EQ(db.faults(), "");
  if (std::getenv("PRECI_RECORD") != nullptr) std::ofstream(path) << transcript;
}

std::vector<std::string> all_scenarios() {
  std::vector<std::string> names;
  for (const auto& file : std::filesystem::directory_iterator(scenario_folder)) names.push_back(file.path().stem());
  std::ranges::sort(names);
  return names;
}

INSTANTIATE_TEST_SUITE_P(, Scenarios, ::testing::ValuesIn(all_scenarios()),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace preci::testing
