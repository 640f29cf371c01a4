#pragma once

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>

#include <gmock/gmock.h>

#include "tests/support/process.h"
#include "tests/support/sampling.h"

namespace preci::testing {

inline const std::string samples = PRECI_SOURCE_DIR "/examples/";
inline const std::string programs = PRECI_SOURCE_DIR "/tests/tools/precompiler/programs/";

inline std::string contents_of(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

/// A database, and the programs that are built for it.
class Workshop : protected Workplace {
 protected:
  explicit Workshop(bool is_served = false) : is_served_(is_served) {}

  void load(Words files) {
    files.insert(files.begin(), {"run", "db"});
    succeed(files);
    if (is_served_) server.emplace(static_cast<const Workplace&>(*this));
  }
  void load_club() {
    load({samples + "club.schema", samples + "logbook.subschema", samples + "office.subschema", samples + "club.sql"});
  }
  void load_depot() { load({samples + "depot.ddl", samples + "depot.dml"}); }

  std::string place() const { return server ? server->address : "db"; }

  Result succeed(const Words& words) const {
    const Result result = run(words);
    EXPECT_EQ(result.status, 0) << result.errors;
    return result;
  }
  Result sql(const std::string& text, const std::string& user = "admin") const {
    return succeed({"sql", place(), "--format=csv", "--user", user, text});
  }

  Result precompile(Words words) const {
    words.insert(words.begin(), {"precompile", place()});
    return run(words);
  }
  /// Returns what it has said. The first word is the main source.
  std::string build(Words words, const std::string& program = "program") const {
    if (has_address_sanitizer) link_with_sanitizer(words);
    words.insert(words.begin(), {"--build", program});
    const Result result = precompile(words);
    EXPECT_EQ(result.status, 0) << result.errors;
    return result.errors;
  }

  Result start(const std::string& input = "", const std::string& user = "admin",
               const std::string& program = "./program") const {
    return run({"PRECI_DATABASE=" + place(), "PRECI_USER=" + user, "COB_LIBRARY_PATH=.", "ASAN_OPTIONS=detect_leaks=0",
                program},
               input, "env");
  }
  /// It must end well, and say nothing else.
  std::string output(const std::string& input = "", const std::string& user = "admin") const {
    const Result result = start(input, user);
    EXPECT_EQ(result.status, 0);
    EXPECT_EQ(result.errors, "");
    return result.output;
  }

  std::optional<RunningServer> server;

 private:
  /// The sanitizer must start before any library does. If it is only preloaded, it starts inside one that holds the
  /// locale's lock, and a COBOL program then hangs.
  static void link_with_sanitizer(Words& words) {
    const bool is_cobol = words.front().ends_with(".cbl") || words.front().ends_with(".CBL");
    if (is_cobol) {
      setenv("COB_LDFLAGS", "-fsanitize=address", 1);
      return;
    }
    if (std::ranges::count(words, "--") == 0) words.emplace_back("--");
    words.emplace_back("-fsanitize=address");
  }

  bool is_served_;
};

/// A whole C program.
inline std::string c_program(const std::string& body) {
  return "#include <stdio.h>\nint main(void) {\n" + body + "\nreturn 0;\n}\n";
}

/// A whole IDMS program on the depot. Its statements begin on line 11.
inline std::string idms_program(const std::string& statements, const std::string& storage = "",
                                const std::string& mode = "BATCH") {
  return "IDENTIFICATION DIVISION.\nPROGRAM-ID. TRIAL.\nENVIRONMENT DIVISION.\nIDMS-CONTROL SECTION. PROTOCOL. MODE "
         "IS " +
         mode + ".\nDATA DIVISION.\nSCHEMA SECTION. DB COUNTER WITHIN DEPOT.\nWORKING-STORAGE SECTION.\n" + storage +
         "\nPROCEDURE DIVISION.\nCOPY IDMS SUBSCHEMA-BINDS. READY USAGE-MODE IS UPDATE.\n" + statements +
         "\nSTOP RUN.\nCOPY IDMS IDMS-STATUS.\n";
}

}  // namespace preci::testing
