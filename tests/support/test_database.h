#pragma once

#include "tests/support/memory_file_system.h"
#include "tests/support/transcript.h"

namespace preci::testing {

/// A database in memory. Each text that it runs has a session of its own.
class TestDatabase final : public Transcript {
 public:
  /// With no checkpoint thread, the same work always gives the same writes.
  explicit TestDatabase(core::Options options = {}, bool has_checkpoint_thread = false);

  MemoryFileSystem disk;
  /// Who runs the next texts; the owner, if it is empty.
  std::string user;

  /// Both close it first.
  void open();
  void close();
  /// From the next write on.
  void cut_power() { disk.fail_change(disk.changes() + 1, std::nullopt); }
  /// Cuts the power, and opens what is left.
  void crash();
  core::Database& database() { return *database_; }

  /// Runs a text of the kind that the extension names, and returns what was said. Errors are thrown.
  std::string run(std::string_view extension, std::string text, std::string_view subschema = {});
  /// The same, with an error as the last line: its SQLSTATE and message.
  std::string attempt(std::string_view extension, std::string text, std::string_view subschema = {});
  std::string sql(std::string text) { return run("sql", std::move(text)); }
  /// Runs SQL as if from a file, so that it may hold COPY's data. It arrives a few bytes at a time.
  std::string run_streamed(std::string_view script);
  /// Without any warnings.
  std::string dump();
  /// Runs files of the examples folder.
  void load_examples(std::initializer_list<std::string_view> files);

  /// "schema", "storage", or the name of a subschema.
  std::string show(std::string_view what);
  /// What the verifier finds wrong; empty if nothing.
  std::string faults();
  /// The verifier's line on the structure whose label begins so.
  std::string shape_of(std::string_view label);
  api::Connection connect(std::string_view subschema = {});

 private:
  core::Options options_;
  std::optional<core::Database> database_;
};

std::string read_file(const std::string& path);
std::string example(std::string_view file);

/// The SQLSTATE that `work` fails with, or "none".
std::string state_of(FunctionRef<void()> work);

}  // namespace preci::testing
