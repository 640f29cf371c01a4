// Random queries and changes, on PRECI and on PostgreSQL. PRECI_QUERIES sets how many each seed makes, and PRECI_SEED
// chooses other seeds.

#include <gtest/gtest.h>

#include "tests/oracle/answers.h"
#include "tests/support/postgres.h"
#include "tests/support/query_generator.h"
#include "tests/support/sampling.h"
#include "tests/tools/server/client.h"

namespace preci::testing {
namespace {

class RandomQueries : public ::testing::TestWithParam<std::size_t> {};

TEST_P(RandomQueries, AgreeWithPostgres) {
  const Variation& variation = variations()[GetParam()];
  const char* wanted = std::getenv("PRECI_QUERIES");
  const Postgres postgres;
  const PqClient theirs(postgres.address());
  VariedSession ours(variation);
  const char* seed = std::getenv("PRECI_SEED");
  QueryGenerator generator(GetParam() + (seed != nullptr ? std::stoul(seed) * variations().size() : 0));
  theirs("set jit = off");
  for (const std::string& statement : generator.tables()) ASSERT_EQ(ours(statement), theirs(statement)) << statement;
  theirs("analyze");
  std::size_t with_rows = 0;
  const std::size_t count = wanted != nullptr ? std::stoul(wanted) : 250;
  for (std::size_t i = 0; i < count; ++i) {
    const std::string statement = generator.statement();
    if (generator.is_heavy() && (!variation.optimizes || variation.spills)) continue;
    const std::string expected = theirs(statement);
    ASSERT_EQ(ours(statement), expected) << statement;
    with_rows += expected.ends_with(';') ? 1 : 0;
  }
  EXPECT_GT(with_rows, count / 5) << "too few queries give rows to show anything";
  EXPECT_EQ(ours.faults(), "");
}

INSTANTIATE_TEST_SUITE_P(, RandomQueries, ::testing::Range(std::size_t{0}, variations().size(), sampling_stride),
                         [](const auto& test) { return variations()[test.param].name; });

}  // namespace
}  // namespace preci::testing
