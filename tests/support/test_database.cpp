#include "tests/support/test_database.h"

#include <fstream>
#include <sstream>

#include "base/text.h"

namespace preci::testing {

TestDatabase::TestDatabase(core::Options options) : options_(std::move(options)) {
  options_.if_missing = storage::IfMissing::create;
  options_.files = &disk;
  open();
}

void TestDatabase::open() {
  database_.emplace("db", options_);
}
void TestDatabase::close() {
  database_.reset();
}

api::Connection TestDatabase::connect(std::string_view subschema) {
  return {database(), api::built_in_interfaces(), *this, subschema};
}

std::string TestDatabase::run(std::string_view extension, std::string text, std::string_view subschema) {
  text_.clear();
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

void TestDatabase::load_examples(std::initializer_list<std::string_view> files) {
  for (const std::string_view file : files) connect().run_file({std::string(file), example(file)});
}

std::string TestDatabase::show(std::string_view what) {
  const api::Connection connection = connect();
  return what == "schema"    ? connection.global_schema()
         : what == "storage" ? connection.storage_schema()
                             : connection.subschema(what);
}

std::string TestDatabase::faults() {
  std::string text;
  for (const Error& fault : connect().check().faults) text += fault.report();
  return text;
}

std::string TestDatabase::shape_of(std::string_view label) {
  for (const std::string& line : connect().check().descriptions) {
    if (line.starts_with(label)) return line;
  }
  return {};
}

void TestDatabase::begin_result(std::span<const interfaces::ResultColumn> columns) {
  writer_ = cli::begin_result(cli::Format::csv, columns, text_);
}

void TestDatabase::display(std::string_view line) {
  text_.append(line).push_back('\n');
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
