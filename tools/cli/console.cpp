#include "tools/cli/console.h"

#include <cerrno>
#include <cstdio>
#include <cstring>

namespace preci::cli {
namespace {

constexpr std::size_t max_script_bytes = 2ULL << 30;

[[noreturn]] void fail_output() {
  throw Error(sqlstate::io_error, "could not write the output: {}", std::strerror(errno));
}

[[noreturn]] void fail_input(const std::string& name) {
  throw Error(errno == ENOENT ? sqlstate::missing_file : sqlstate::io_error, "could not read \"{}\": {}", name,
              std::strerror(errno));
}

std::string read_all(std::FILE* file, const std::string& name) {
  std::string bytes;
  char buffer[1 << 16];
  while (const std::size_t count = std::fread(buffer, 1, sizeof buffer, file)) {
    bytes.append(buffer, count);
    // No encoding of text has eight zero bytes in a row, so there is no need to read on.
    if (std::string_view(buffer, count).find(std::string_view("\0\0\0\0\0\0\0\0", 8)) != std::string_view::npos) break;
    if (bytes.size() > max_script_bytes)
      throw Error(sqlstate::limit_exceeded, "\"{}\" is larger than {} bytes", name, max_script_bytes);
  }
  if (std::ferror(file) != 0) fail_input(name);
  return bytes;
}

}  // namespace

void Console::begin_result(std::span<const interfaces::ResultColumn> columns) {
  text_.clear();
  writer_ = cli::begin_result(format_, columns, text_);
}

void Console::add_rows(const Batch& rows) {
  writer_->add_rows(rows, text_);
  write(std::exchange(text_, {}));
}

void Console::end_result() {
  writer_->finish(text_);
  write(std::exchange(text_, {}));
  flush();
}

void Console::display(std::string_view line) {
  write(line);
  write("\n");
}

void Console::completed(std::string_view summary) {
  if (shows_summaries_) tell(summary);
}

void Console::notice(std::string_view text) {
  tell(fmt::format("notice: {}", text));
}
void Console::warning(std::string_view text) {
  tell(fmt::format("warning: {}", text));
}

void Console::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_output();
}

void Console::flush() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) fail_output();
}

void Console::tell(std::string_view line) {
  std::fflush(stdout);
  std::fprintf(stderr, "%.*s\n", static_cast<int>(line.size()), line.data());
}

Source Console::read(const std::string& path) {
  if (path.empty()) return decode("<stdin>", read_all(stdin, "<stdin>"));
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"));
  if (!file) fail_input(path);
  return decode(path, read_all(file.get(), path));
}

Source Console::decode(std::string name, std::string bytes) {
  Source source(std::move(name), std::move(bytes));
  if (!source.notice().empty()) notice(source.notice());
  return source;
}

}  // namespace preci::cli
