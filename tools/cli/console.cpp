#include "tools/cli/console.h"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include <fcntl.h>
#include <unistd.h>

#include "tools/cli/divided_table.h"
#include "tools/cli/progress.h"

namespace preci::cli {
namespace {

[[noreturn]] void fail_output() {
  throw Error(sqlstate::io_error, "could not write the output: {}", std::strerror(errno));
}

[[noreturn]] void fail_input(const std::string& name) {
  throw Error(errno == ENOENT ? sqlstate::missing_file : sqlstate::io_error, "could not read \"{}\": {}", name,
              std::strerror(errno));
}

/// What goes into a pipe may be shown by a pager.
bool may_reach_terminal() {
  static const bool may = isatty(STDOUT_FILENO) != 0 || lseek(STDOUT_FILENO, 0, SEEK_CUR) < 0;
  return may;
}

bool counts_changed_rows(std::string_view summary) {
  const std::string_view verb = summary.substr(0, summary.find(' '));
  return verb == "INSERT" || verb == "UPDATE" || verb == "DELETE" || verb == "COPY";
}

std::size_t read_some(int descriptor, const std::string& name, std::span<char> buffer) {
  if (isatty(descriptor) != 0) ProgressIndicator::give_way();
  ssize_t count = 0;
  while ((count = ::read(descriptor, buffer.data(), buffer.size())) < 0) {
    if (errno != EINTR) fail_input(name);
  }
  return count;
}

}  // namespace

void Console::begin_result(std::span<const interfaces::ResultColumn> columns) {
  text_.clear();
  const bool is_divided = format_ == OutputFormat::table && !table_breaks.empty();
  writer_ = is_divided ? begin_divided_table(columns, table_breaks) : cli::begin_result(format_, columns, text_);
}

void Console::add_rows(const Batch& rows) {
  writer_->add_rows(rows, text_);
  write(std::exchange(text_, {}));
}

void Console::end_result(std::string_view) {
  writer_->finish(text_);
  write(std::exchange(text_, {}));
  flush();
  if (on_success) on_success();
}

void Console::display(std::string_view line) {
  write(line);
  write("\n");
  flush();
  if (on_success) on_success();
}

void Console::completed(std::string_view summary) {
  if (on_success) on_success();
  if (summaries_ == Summaries::all || (summaries_ == Summaries::row_counts && counts_changed_rows(summary)))
    tell(summary);
}

void Console::notice(std::string_view text) {
  tell(fmt::format("notice: {}", text));
}
void Console::warning(std::string_view text) {
  tell(fmt::format("warning: {}", text));
}

void Console::copy_out(interfaces::CopyShape, FunctionRef<void(Bytes)> produce) {
  if (on_copied) return produce(on_copied);
  produce([&](std::string_view bytes) { write(bytes); });
  flush();
}

void Console::copy_in(interfaces::CopyShape, Bytes consume) {
  bool has_told = false;
  const auto take = [&](std::string_view text, std::string_view remark) {
    if (!remark.empty() && !std::exchange(has_told, true)) notice(remark);
    consume(text);
  };
  if (script != nullptr && script->take_data(take)) return;
  if (!lends_input_) {
    throw Error(sqlstate::not_supported, "COPY has no data, since the statements come from standard input")
        .hint("Put the data after it in a script; or give the statement as TEXT, and the data on standard input.");
  }
  std::string buffer(64U << 10, '\0');
  while (const std::size_t count = read_some(STDIN_FILENO, "<stdin>", buffer)) consume({buffer.data(), count});
}

std::optional<std::string> Console::read_line() {
  if (!lends_input_ && isatty(STDIN_FILENO) == 0) {
    throw Error(sqlstate::not_supported, "a program cannot read standard input while it comes from there itself")
        .hint("Put the program in a file, and use preci run.");
  }
  ProgressIndicator::give_way();
  std::string line;
  int next = 0;
  while ((next = std::getchar()) != EOF && next != '\n') {
    if (line.size() == max_text_bytes) throw Error(sqlstate::limit_exceeded, "a line of input is too long");
    line += static_cast<char>(next);
  }
  if (std::ferror(stdin) != 0) fail_input("<stdin>");
  if (line.ends_with('\r')) line.pop_back();
  return next == EOF && line.empty() ? std::nullopt : std::optional(line);
}

void Console::write(std::string_view text) {
  if (!text.empty() && may_reach_terminal()) ProgressIndicator::give_way();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_output();
}

void Console::flush() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) fail_output();
}

std::string Console::ask_secret(const char* prompt) {
  ProgressIndicator::give_way();
  const char* typed = getpass(prompt);
  return typed != nullptr ? typed : "";
}

void Console::tell(std::string_view line) {
  ProgressIndicator::hide();
  std::fflush(stdout);
  std::fprintf(stderr, "%.*s\n", static_cast<int>(line.size()), line.data());
}

SourceStream Console::open(const std::string& path) {
  std::FILE* opened = std::fopen(path.c_str(), "rbe");
  if (opened == nullptr) fail_input(path);
  const std::shared_ptr<std::FILE> file(opened, [](std::FILE* handle) { std::fclose(handle); });
  SourceStream stream(path, [=](std::span<char> buffer) { return read_some(fileno(file.get()), path, buffer); });
  stream.check_start();
  return stream;
}

SourceStream Console::input() {
  return {"<stdin>", [](std::span<char> buffer) { return read_some(STDIN_FILENO, "<stdin>", buffer); }};
}

}  // namespace preci::cli
