// A database's folder on the real file system.

#include <filesystem>

#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/process.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

class RealFolder : public ::testing::Test, protected Workplace {
 protected:
  const std::string path = folder + "/db";
  const core::Options options{
      .if_missing = storage::IfMissing::create, .has_checkpoint_thread = false, .worker_threads = 0};
};

TEST_F(RealFolder, RemovingTheLockFileAdmitsNobodyElse) {
  const core::Database database(path, options);
  std::filesystem::remove(path + "/lock");
  const Result second = run({"sql", "db", "create table t (k int)"});
  EXPECT_EQ(second.status, 1);
  EXPECT_THAT(second.errors, ::testing::HasSubstr("55006"));
}

TEST_F(RealFolder, AProgramWithClosedStandardDescriptorsCannotPrintIntoTheDatabase) {
  run({"sql", "db", "create table t (k int); insert into t values (1)"});
  const pid_t child = fork();
  if (child == 0) {
    for (int standard = 0; standard <= STDERR_FILENO; ++standard) close(standard);
    core::Database database(path, options);
    User(database).run("insert into t values (2)");
    const std::string noise(20'000, 'x');
    int successes = 0;
    for (int standard = 0; standard <= STDERR_FILENO; ++standard)
      successes += ::write(standard, noise.data(), noise.size()) > 0 ? 1 : 0;
    _exit(successes);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(run({"sql", "db", "--format=csv", "select sum(k) from t"}).output, "sum\n3\n");
}

}  // namespace
}  // namespace preci::testing
