#include "tests/support/test_database.h"

#include <fstream>
#include <sstream>

#include "base/support/text.h"

namespace preci::testing {

TestDatabase::TestDatabase(core::Options options, bool has_checkpoint_thread) : options_(std::move(options)) {
  options_.if_missing = storage::IfMissing::create;
  options_.files = &disk;
  options_.has_checkpoint_thread = has_checkpoint_thread;
  open();
}

void TestDatabase::open() {
  database_.emplace("db", options_);
}
void TestDatabase::close() {
  database_.reset();
}

void TestDatabase::crash() {
  std::mt19937_64 random(disk.changes());
  cut_power();
  close();
  disk.restart(random);
  open();
}

api::Connection TestDatabase::connect(std::string_view subschema) {
  return {database(), api::built_in_interfaces(), *this, subschema, false, user};
}

std::string TestDatabase::run(std::string_view extension, std::string text, std::string_view subschema) {
  take_text();
  connect(subschema).run_file({fmt::format("test.{}", extension), std::move(text)});
  return take_text();
}

std::string TestDatabase::attempt(std::string_view extension, std::string text, std::string_view subschema) {
  try {
    return run(extension, std::move(text), subschema);
  } catch (const Error& error) {
    return fmt::format("{}error {}: {}\n", take_text(), error.state().code, error.what());
  }
}

std::string TestDatabase::run_streamed(std::string_view script) {
  constexpr std::size_t piece_bytes = 700;
  take_text();
  connect().run_file(SourceStream("test.sql", [&](std::span<char> buffer) {
    const std::size_t count = script.copy(buffer.data(), piece_bytes);
    script.remove_prefix(count);
    return count;
  }));
  return take_text();
}

std::string TestDatabase::dump() {
  struct Quiet : User {
    using User::User;
    void warning(std::string_view) override {}
  };
  return Quiet(database()).run("DUMP DATABASE");
}

void TestDatabase::load_examples(std::initializer_list<std::string_view> files) {
  for (const std::string_view file : files) connect().run_file({std::string(file), example(file)});
}

std::string TestDatabase::show(std::string_view what) {
  return what == "schema" || what == "storage" ? connect().show(what) : connect().show("subschema", what);
}

std::string TestDatabase::faults() {
  return User(database()).faults();
}

std::string TestDatabase::shape_of(std::string_view label) {
  for (const std::string& line : connect().check().descriptions) {
    if (line.starts_with(label)) return line;
  }
  return {};
}

std::string read_file(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string example(std::string_view file) {
  return read_file(fmt::format("{}/examples/{}", PRECI_SOURCE_DIR, file));
}

std::string state_of(FunctionRef<void()> work) {
  try {
    work();
    return "none";
  } catch (const Error& error) {
    return std::string(error.state().code);
  }
}

}  // namespace preci::testing
