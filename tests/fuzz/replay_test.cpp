// Gives each target the inputs in its folder: those named "taken-...", which start the fuzzer off, and "refused-...",
// most of which once found a fault.

#include <filesystem>

#include <gtest/gtest.h>

#include "tests/fuzz/targets.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

class Fuzzed : public ::testing::TestWithParam<FuzzTarget> {};

TEST_P(Fuzzed, TakesOrRefusesItsInputs) {
  std::set<std::filesystem::path> files;
  for (const auto& entry :
       std::filesystem::directory_iterator(PRECI_SOURCE_DIR "/tests/fuzz/" + std::string(GetParam().name)))
    files.insert(entry.path());
  ASSERT_FALSE(files.empty());
  for (const std::filesystem::path& file : files)
    EXPECT_EQ(GetParam().run(read_file(file)), file.filename().string().starts_with("taken")) << file;
}

INSTANTIATE_TEST_SUITE_P(, Fuzzed, ::testing::ValuesIn(fuzz_targets()),
                         [](const auto& target) { return std::string(target.param.name); });

}  // namespace
}  // namespace preci::testing
