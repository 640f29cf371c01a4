#include "api/service/statements.h"

#include <charconv>

#include "api/client/hand_over.h"
#include "base/support/archive.h"

namespace preci::api {
namespace {

constexpr std::size_t bytes_in_a_fetch = 256U << 10;

[[noreturn]] void refuse_copy_call() {
  throw Error(sqlstate::not_supported, "a program has no STDIN or STDOUT for COPY")
      .hint("Use preci_append, or a query.");
}

}  // namespace

Statements::Statements(interfaces::Environment& host)
    : host_(host.output), environment_{host.session, *this, host.settings, host.registry} {}

Statements::~Statements() {
  environment_.prepared.clear();  // They refer to the interpreters.
}

interfaces::Interpreter& Statements::interpreter(const std::string& language) {
  const interfaces::Interface& interface = environment_.registry.named(language);
  std::unique_ptr<interfaces::Interpreter>& kept = interpreters_[language];
  if (!kept) kept = interface.open(environment_);
  return *kept;
}

Statements::Open& Statements::opened(Handle handle) {
  const auto found = open_.find(handle);
  if (found == open_.end()) throw Error(sqlstate::unknown_statement, "there is no such statement");
  return found->second;
}

void Statements::run(const Call& call) {
  run_whole({"<text>", call.text}, environment_,
            [&](std::string_view) -> interfaces::Interpreter& { return interpreter(call.name); });
}

void Statements::prepare(const Call& call, Handle handle, Answer& answer) {
  if (open_.size() >= most_open)
    throw Error(sqlstate::limit_exceeded, "a connection may have at most {} prepared statements", most_open);
  std::unique_ptr<interfaces::Prepared> prepared = interpreter(call.name).prepare({"<text>", call.text}, {});
  answer.handle = handle;
  answer.parameters = prepared->parameters;
  answer.columns = prepared->columns.value_or(Columns());
  open_.emplace(handle, Open{std::move(prepared), *answer.columns});
}

void Statements::execute(const Call& call, Answer& answer) {
  Open& statement = opened(call.handle);
  if (call.rows.values.size() != 1 || call.rows.types != statement.prepared->parameters)
    throw Error(sqlstate::protocol_violation, "the values are not those of the statement's parameters");
  statement.unsent.reset();
  statement.position = 0;
  Capture capture{statement, answer.rows.values};
  capture_ = &capture;
  try {
    statement.prepared->run(call.rows.values.front());
  } catch (...) {
    capture_ = nullptr;
    statement.unsent.reset();
    throw;
  }
  capture_ = nullptr;
  answer.number = capture.count;
  if (capture.new_columns) answer.columns = statement.columns = *capture.new_columns;
  capture.rows.resize(capture.used);
  answer.rows.types.clear();
  for (const interfaces::ResultColumn& column : statement.columns) answer.rows.types.push_back(column.type);
  if (!statement.unsent) return;
  statement.unsent->add(serialize(capture.rows));
  fetch(call, answer);
}

void Statements::fetch(const Call& call, Answer& answer) {
  Open& statement = opened(call.handle);
  if (!statement.unsent) return answer.rows.values.clear();
  answer.rows = {
      {}, types_of(statement.columns), deserialize<std::vector<Row>>(statement.unsent->read(statement.position))};
  answer.has_more = statement.position < statement.unsent->end();
  if (!answer.has_more) statement.unsent.reset();
}

void Statements::keep(FunctionRef<void(Row&)> fill) {
  Capture& capture = *capture_;
  if (capture.bytes >= bytes_in_a_fetch) {
    if (!capture.statement.unsent) capture.statement.unsent.emplace(environment_.session.workspace());
    capture.rows.resize(capture.used);
    capture.statement.unsent->add(serialize(std::exchange(capture.rows, {})));
    capture.bytes = capture.used = 0;
  }
  if (capture.used == capture.rows.size()) capture.rows.emplace_back();
  fill(capture.rows[capture.used]);
  capture.bytes += rough_bytes(capture.rows[capture.used++]);
  ++capture.count;
}

void Statements::begin_result(std::span<const interfaces::ResultColumn> columns) {
  if (capture_ == nullptr) return;
  const bool is_first = !std::exchange(capture_->has_result, true);
  if (is_first) capture_->count = 0;
  if (std::ranges::equal(columns, capture_->new_columns ? *capture_->new_columns : capture_->statement.columns)) return;
  if (is_first) {
    capture_->new_columns.emplace(columns.begin(), columns.end());
    return;
  }
  throw Error(sqlstate::not_supported, "a prepared text cannot give results with different columns");
}

void Statements::add_rows(const Batch& rows) {
  for (std::size_t row = 0; capture_ != nullptr && row < rows.rows; ++row)
    keep([&](Row& kept) { rows.read_row(row, kept); });
}

void Statements::display(std::string_view line) {
  if (capture_ == nullptr) return;
  begin_result(interfaces::text_columns({std::string(interfaces::display_column)}));
  keep([&](Row& kept) { kept = {Value(line)}; });
}

// A summary ends with its count, if it has one.
void Statements::completed(std::string_view summary) {
  if (capture_ == nullptr || capture_->has_result) return;
  summary.remove_prefix(summary.rfind(' ') + 1);
  std::from_chars(summary.data(), summary.data() + summary.size(), capture_->count);
}

void Statements::copy_out(interfaces::CopyShape, FunctionRef<void(Bytes)>) {
  refuse_copy_call();
}

void Statements::copy_in(interfaces::CopyShape, Bytes) {
  refuse_copy_call();
}

}  // namespace preci::api
