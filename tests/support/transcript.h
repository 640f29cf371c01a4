#pragma once

#include "api/client/connection.h"
#include "tools/cli/result_writers.h"

namespace preci::testing {

/// Gathers as text all that is said to it: results as CSV, and messages by their kind.
class Transcript : public interfaces::Output {
 public:
  /// What has been said since the last call.
  std::string take_text() { return std::exchange(text_, {}); }
  /// What the next COPY FROM or program reads.
  std::string copy_data;

  void begin_result(std::span<const interfaces::ResultColumn> columns) override {
    writer_ = cli::begin_result(cli::OutputFormat::csv, columns, text_);
  }
  void add_rows(const Batch& rows) override { writer_->add_rows(rows, text_); }
  void end_result(std::string_view) override { writer_->finish(text_); }
  void display(std::string_view line) override { text_.append(line).push_back('\n'); }
  void completed(std::string_view) override {}
  void notice(std::string_view text) override { display(fmt::format("notice: {}", text)); }
  void warning(std::string_view text) override { display(fmt::format("warning: {}", text)); }
  void copy_out(interfaces::CopyShape, FunctionRef<void(Bytes)> produce) override {
    produce([&](std::string_view bytes) { text_ += bytes; });
  }
  /// A few bytes at a time, so that pieces end everywhere.
  void copy_in(interfaces::CopyShape, Bytes consume) override {
    if (script != nullptr && script->take_data([&](std::string_view text, std::string_view) { consume(text); })) return;
    for (std::size_t at = 0; at < copy_data.size(); at += 3) consume(std::string_view(copy_data).substr(at, 3));
  }

  std::optional<std::string> read_line() override {
    if (copy_data.empty()) return std::nullopt;
    const std::string line = copy_data.substr(0, copy_data.find('\n'));
    copy_data.erase(0, line.size() + 1);
    return line;
  }

 private:
  std::unique_ptr<cli::ResultWriter> writer_;
  std::string text_;
};

/// One user, whose transaction and settings last from one text to the next.
class User : public Transcript {
 public:
  explicit User(core::Database& database, std::string_view name = {})
      : connection(database, api::built_in_interfaces(), *this, {}, false, name) {}

  /// Returns what was said. Errors are thrown.
  std::string run(std::string text) {
    take_text();
    connection.run({"test", std::move(text)});
    return take_text();
  }
  /// The same, with an error as the last line: its SQLSTATE and message.
  std::string attempt(std::string text) {
    try {
      return run(std::move(text));
    } catch (const Error& error) {
      return fmt::format("{}error {}: {}\n", take_text(), error.state().code, error.what());
    }
  }
  /// The one value that a query gives.
  std::int64_t number(std::string query) {
    const std::string result = run(std::move(query));
    return std::stoll(result.substr(result.find('\n')));
  }
  /// What the verifier finds wrong; empty if nothing.
  std::string faults() {
    std::string text;
    for (const Error& fault : connection.check().faults) text += fault.report();
    return text;
  }

  api::Connection connection;
};

}  // namespace preci::testing
