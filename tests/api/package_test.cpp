// What is installed, used from outside the checkout.

#include <sstream>

#include "tests/api/library.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class Package : public ::testing::Test, protected Workplace {
 protected:
  /// Its output. It must succeed.
  std::string shell(const std::string& script) const {
    const Result result =
        run({"-euc", "BUILD=$0 SOURCE=$1\n" + script, PRECI_BINARY_DIR, PRECI_SOURCE_DIR}, "", "bash");
    EXPECT_EQ(result.status, 0) << script << '\n' << result.output << result.errors;
    return result.output;
  }

  /// In a prefix that has then been moved, with the sample database.
  void install() const {
    shell(R"(cmake --install "$BUILD" --prefix "$PWD/first"; mv first prefix; cp -r prefix/share/doc/preci/examples .
             prefix/bin/preci run db examples/club.schema examples/club.sql)");
  }

  void compile(const std::string& source) const {
    shell("export PKG_CONFIG_PATH=$(dirname \"$(find prefix -name preci.pc)\"); cc -std=c99 -pedantic -Wall -Werror " +
          source + " -o program $(pkg-config --cflags --libs preci) -Wl,-rpath,\"$PWD/$PKG_CONFIG_PATH/..\"");
  }
};

TEST_F(Package, ACProgramIsBuiltByPkgConfig) {
  install();
  compile("examples/programs/boats.c");
  EXPECT_EQ(shell("PRECI_DATABASE=db ./program 7"), "Kestrel: 7.9 m\nPetrel: 9.4 m\n");
  const RunningServer server(*this);
  EXPECT_EQ(shell("PRECI_DATABASE=" + server.address + " ./program 9"), "Petrel: 9.4 m\n");
}

TEST_F(Package, AProgramThatCrashesOrJustEndsChangesNothing) {
  install();
  write("ends.c", R"(#include <signal.h>
    #include <preci.h>
    int main(int count, char** words) {
      preci_db* db;
      if (preci_open(words[1], NULL, &db) || preci_begin(db) || preci_run(db, "sql", "DELETE FROM crew; CHECKPOINT")) return 1;
      return count > 2 ? raise(SIGKILL) : 0;
    })");
  compile("ends.c");
  const auto try_both = [&](const std::string& place) {
    EXPECT_EQ(run({place}, "", "./program").status, 0);
    EXPECT_EQ(run({place, "crash"}, "", "./program").status, -1);
    EXPECT_EQ(run({"sql", place, "--format=csv", "select count(*) from crew"}).output, "count\n9\n");
  };
  try_both("db");
  try_both(RunningServer(*this).address);
}

TEST_F(Package, CMakeBuildsProgramsAndThePlugin) {
  install();
  shell(R"(for part in programs adabas; do
             cmake -G Ninja -S examples/$part -B $part -DCMAKE_PREFIX_PATH="$PWD/prefix"; cmake --build $part
           done)");
  EXPECT_EQ(shell("PRECI_DATABASE=db programs/logbook P202"), "1 Gull Island\n2 Long Sand\n81 miles\n");
  EXPECT_THAT(shell("prefix/bin/preci --plugin adabas/adabas.so run db examples/adabas/question.ada"),
              HasSubstr("Port Ellen"));
  EXPECT_THAT(shell("examples/tour prefix/bin/preci"), HasSubstr("The answers are the same"));
}

TEST_F(Package, ThePrecompilerFindsItsLibrary) {
  install();
  EXPECT_THAT(
      shell(
          R"(mv prefix "a prefix's"; cd examples; preci="../a prefix's/bin/preci"; "$preci" run depot depot.ddl depot.dml >/dev/null
                       "$preci" precompile depot precompiled/{bill,pricing}.cbl -I precompiled/copybooks --build bill
                       ldd bill; PRECI_DATABASE=depot ./bill)"),
      AllOf(HasSubstr("a prefix's/lib"), HasSubstr("$1,294.00")));
}

TEST_F(Package, TheSourceCanBePartOfAnotherBuild) {
  write("CMakeLists.txt", R"(cmake_minimum_required(VERSION 3.25)
    project(user LANGUAGES C)
    include(FetchContent)
    FetchContent_Declare(preci SOURCE_DIR ${SOURCE})
    FetchContent_MakeAvailable(preci)
    add_executable(boats ${SOURCE}/examples/programs/boats.c)
    target_link_libraries(boats PRIVATE preci::preci))");
  EXPECT_THAT(
      shell(R"(cmake -G Ninja -B out -DSOURCE="$SOURCE" >/dev/null; ninja -C out -t commands boats | grep boats.c)"),
      AllOf(HasSubstr("api/include"), HasSubstr("libpreci.so")));
}

TEST_F(Package, JustWhatIsDeclaredIsExported) {
  const std::string declared = shell(R"(cd "$SOURCE/api/include"; cat *.h | grep -oP '^PRECI_API.*?\Kpreci_\w+(?=\()' |
                                        grep -v preci_plugin_entry | sort)");
  EXPECT_THAT(declared, HasSubstr("preci_open\n"));
  EXPECT_EQ(shell(R"(nm -Dj --defined-only "$BUILD/libpreci.so" | sort)"), declared);
  EXPECT_EQ(shell(R"(nm -Dj --defined-only "$BUILD/preci" | grep preci | sort)"), declared);
}

TEST_F(Package, TheManualsHaveEveryCommandAndFunction) {
  EXPECT_EQ(shell(R"(for command in $("$BUILD/preci" --help | sed -n '/^Subcommands/,$s/^  \([a-z]*\) .*/\1/p'); do
                       grep -q "^\.BI\? \"\?$command\b" "$SOURCE/docs/preci.1" || echo "$command"
                     done
                     for name in $(nm -Dj --defined-only "$BUILD/libpreci.so"); do
                       grep -qw "$name" "$SOURCE"/docs/reference/{library,plugins,precompiler}.md || echo "$name"
                     done
                     echo "last: $command")"),
            "last: codasyl\n");
}

TEST_F(Package, TheDebianPackageNamesItsDependencies) {
  shell(R"(cpack --config "$BUILD/CPackConfig.cmake" -B "$PWD")");
  EXPECT_THAT(shell("dpkg-deb --field preci_*.deb Depends"),
              AllOf(HasSubstr("libantlr4-runtime"), HasSubstr("libpq5"), HasSubstr("libssl3"), HasSubstr("tzdata")));
  EXPECT_THAT(shell("dpkg-deb --contents preci_*.deb"),
              AllOf(HasSubstr("./usr/bin/preci"), HasSubstr("./usr/include/preci.h"), HasSubstr("man1/preci.1")));
}

}  // namespace
}  // namespace preci::testing
