// PRECI_CRASH_POINTS asks for a longer run: at least so many power cuts, and a tenth as many of each other failure.

#include <gtest/gtest.h>

#include "tests/core/recovery/crash_simulator.h"
#include "tests/support/sampling.h"

namespace preci::testing {
namespace {

constexpr std::uint64_t usual_points = has_address_sanitizer ? 300 : 3000;

std::uint64_t wanted_points() {
  const char* asked = std::getenv("PRECI_CRASH_POINTS");
  return asked != nullptr ? std::stoull(asked) : usual_points;
}

/// Takes seed after seed, each to its end, until there have been enough.
void sweep(std::uint64_t wanted, std::uint64_t seed, const std::function<void(CrashSimulator&)>& run) {
  std::uint64_t points = 0;
  while (points < wanted) {
    CrashSimulator simulator(seed++);
    run(simulator);
    ASSERT_EQ(simulator.fault(), "");
    ASSERT_GT(simulator.points(), 0U);
    points += simulator.points();
  }
  std::cout << points << " failures were examined\n";
}

TEST(Crashes, APowerCutAtAnyChangeLosesNoCommitAndKeepsNothingElse) {
  sweep(wanted_points(), 1, &CrashSimulator::cut_power_everywhere);
}

TEST(Crashes, NorDoesAFullDisk) {
  sweep(wanted_points() / 10, 1, [](CrashSimulator& simulator) { simulator.fail_everywhere(sqlstate::disk_full); });
}

TEST(Crashes, NorDoesAFailingDisk) {
  sweep(wanted_points() / 10, 2, [](CrashSimulator& simulator) { simulator.fail_everywhere(sqlstate::io_error); });
}

class MissingSync : public ::testing::TestWithParam<std::pair<const char*, const char*>> {};

TEST_P(MissingSync, IsCaughtByTheSimulator) {
  const std::string prefix = GetParam().second;
  CrashSimulator simulator(3);
  simulator.forgets_sync = [&](const std::string& path) {
    return prefix == "db" ? path == prefix : path.starts_with(prefix);
  };
  simulator.cut_power_everywhere();
  EXPECT_NE(simulator.fault(), "");
  std::cout << simulator.fault() << '\n';
}

INSTANTIATE_TEST_SUITE_P(, MissingSync,
                         ::testing::Values(std::pair("OfTheLog", "db/log"), std::pair("OfAnArea", "db/area"),
                                           std::pair("OfTheMap", "db/map"), std::pair("OfTheRoot", "db/root"),
                                           std::pair("OfTheFolder", "db")),
                         [](const auto& test) { return test.param.first; });

}  // namespace
}  // namespace preci::testing
