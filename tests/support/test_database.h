#pragma once

#include "api/connection.h"
#include "tests/support/memory_file_system.h"
#include "tools/cli/result_writers.h"

namespace preci::testing {

/// A database in memory, with everything that it says gathered as text: results as CSV, and messages by their kind.
class TestDatabase final : private interfaces::Output {
 public:
  explicit TestDatabase(core::Options options = {});

  MemoryFileSystem disk;

  /// Both close it first.
  void open();
  void close();
  core::Database& database() { return *database_; }

  /// Runs a text of the kind that the extension names, and returns what was said. Errors are thrown.
  std::string run(std::string_view extension, std::string text, std::string_view subschema = {});
  /// The same, with an error as the last line: its SQLSTATE and message.
  std::string attempt(std::string_view extension, std::string text, std::string_view subschema = {});
  std::string sql(std::string text) { return run("sql", std::move(text)); }
  /// Runs files of the examples folder.
  void load_examples(std::initializer_list<std::string_view> files);

  /// "schema", "storage", or the name of a subschema.
  std::string show(std::string_view what);
  /// What the verifier finds wrong; empty if nothing.
  std::string faults();
  /// The verifier's line on the structure whose label begins so.
  std::string shape_of(std::string_view label);
  api::Connection connect(std::string_view subschema = {});
  /// What has been said since the last call.
  std::string take_text() { return std::exchange(text_, {}); }

 private:
  void begin_result(std::span<const interfaces::ResultColumn> columns) override;
  void add_rows(const Batch& rows) override { writer_->add_rows(rows, text_); }
  void end_result() override { writer_->finish(text_); }
  void display(std::string_view line) override;
  void completed(std::string_view) override {}
  void notice(std::string_view text) override { display(fmt::format("notice: {}", text)); }
  void warning(std::string_view text) override { display(fmt::format("warning: {}", text)); }

  core::Options options_;
  std::optional<core::Database> database_;
  std::unique_ptr<cli::ResultWriter> writer_;
  std::string text_;
};

std::string read_file(const std::string& path);
std::string example(std::string_view file);

/// The SQLSTATE that `work` fails with, or "none".
std::string state_of(FunctionRef<void()> work);

}  // namespace preci::testing
