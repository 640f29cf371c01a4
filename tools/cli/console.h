#pragma once

#include "base/text/source_stream.h"
#include "tools/cli/result_writers.h"

namespace preci::cli {

/// Which of the statements' summaries, such as "CREATE TABLE" and "INSERT 0 3", are shown.
enum class Summaries : std::uint8_t { none, row_counts, all };

/// Whether COPY and programs may read standard input, as they may if nothing else does.
enum class StandardInput : std::uint8_t { reserved, lent };

/// The command's standard streams: results go to standard output, and all else to standard error.
class Console final : public interfaces::Output {
 public:
  explicit Console(OutputFormat format, Summaries summaries = Summaries::none,
                   StandardInput input = StandardInput::reserved)
      : format_(format), summaries_(summaries), lends_input_(input == StandardInput::lent) {}

  /// If it is set, it gets COPY's data in place of standard output.
  std::function<void(std::string_view)> on_copied;
  /// In the table format, each column with one of these names begins a further table.
  std::vector<std::string> table_breaks;
  /// If it is set, it is called each time that a statement has succeeded.
  std::function<void()> on_success;

  void begin_result(std::span<const interfaces::ResultColumn> columns) override;
  void add_rows(const Batch& rows) override;
  void end_result(std::string_view command) override;
  void display(std::string_view line) override;
  void completed(std::string_view summary) override;
  void notice(std::string_view text) override;
  void warning(std::string_view text) override;
  void copy_out(interfaces::CopyShape shape, FunctionRef<void(Bytes)> produce) override;
  void copy_in(interfaces::CopyShape shape, Bytes consume) override;
  std::optional<std::string> read_line() override;

  /// Output that cannot be written is an error.
  void write(std::string_view text);
  static void flush();
  /// Writes a line to standard error, after any output that is waiting.
  static void tell(std::string_view line);

  /// Reads a line from the terminal without showing it.
  static std::string ask_secret(const char* prompt);

  /// A file, whose start is checked at once; and standard input.
  static SourceStream open(const std::string& path);
  static SourceStream input();

 private:
  OutputFormat format_;
  Summaries summaries_;
  bool lends_input_;
  std::unique_ptr<ResultWriter> writer_;
  std::string text_;
};

}  // namespace preci::cli
