#include "relational/cursors.h"

namespace preci::relational {
namespace {

/// The rows that a fetch passes, and where it ends.
struct Journey {
  std::int64_t first = 0;
  std::int64_t rows = 0;
  std::int64_t end = 0;
};

Journey plan_journey(const FetchCursor& fetch, std::int64_t position, std::int64_t size) {
  const std::int64_t count = std::clamp(fetch.count, -size - 1, size + 1);
  const std::int64_t origin = fetch.way != FetchCursor::Way::absolute ? position : count < 0 ? size + 1 : 0;
  const std::int64_t end = std::clamp<std::int64_t>(origin + count, 0, size + 1);
  if (fetch.way != FetchCursor::Way::run) return {end, end >= 1 && end <= size ? 1 : 0, end};
  if (count > 0) return {position + 1, std::max<std::int64_t>(std::min(end, size) - position, 0), end};
  return {position - 1, std::max<std::int64_t>(position - std::max<std::int64_t>(end, 1), 0), end};
}

}  // namespace

void Cursors::declare(const DeclareCursor& statement, Binder& binder) {
  core::Session& session = environment_.session;
  if (!statement.outlives_transaction && !session.in_transaction()) {
    throw Error(sqlstate::no_transaction, "a cursor without WITH HOLD can be declared only inside a transaction");
  }
  if (open_.contains(statement.name.text))
    throw Error(sqlstate::duplicate_cursor, "cursor \"{}\" is already open", statement.name.text)
        .at(statement.name.offset);
  const auto result = std::make_shared<Result>();
  result->forward_only = statement.forward_only;
  result->outlives_transaction = statement.outlives_transaction;
  const auto run = [&] {
    const BoundQuery bound = binder.query(statement.query, nullptr);
    result->columns = interfaces::result_columns(*bound.plan, bound.names);
    result->rows.emplace(session, bound.plan);
  };
  statement.outlives_transaction ? void(result->locks = session.keeping(run)) : run();
  open_[statement.name.text] = {result};
}

Cursors::Cursor& Cursors::find(const Name& name) {
  environment_.session.require_not_failed();
  const auto found = open_.find(name.text);
  if (found == open_.end())
    throw Error(sqlstate::unknown_cursor, "cursor \"{}\" is not open", name.text).at(name.offset);
  return found->second;
}

void Cursors::fetch(const FetchCursor& statement) {
  Cursor& cursor = find(statement.name);
  Result& result = *cursor.result;
  const auto [first, rows, end] =
      plan_journey(statement, cursor.position, static_cast<std::int64_t>(result.rows->size()));
  if (result.forward_only && (end < cursor.position || statement.count < 0)) {
    throw Error(sqlstate::wrong_state, "cursor \"{}\" can only go forwards", statement.name.text)
        .hint("Declare it without NO SCROLL.");
  }
  cursor.position = end;
  interfaces::Output& output = environment_.output;
  if (statement.only_moves) return output.completed(fmt::format("MOVE {}", rows));
  output.begin_result(result.columns);
  result.rows->read(first - 1, rows, statement.count < 0 ? Direction::backward : Direction::forward,
                    [&](const Batch& batch) {
                      environment_.session.watchdog().check();
                      output.add_rows(batch);
                    });
  output.end_result("FETCH");
}

void Cursors::close(const CloseCursor& statement) {
  environment_.session.require_not_failed();
  if (statement.name) find(*statement.name);
  statement.name ? void(open_.erase(statement.name->text)) : open_.clear();
  environment_.output.completed(statement.name ? "CLOSE CURSOR" : "CLOSE CURSOR ALL");
}

std::function<void()> Cursors::remember() {
  return [this, saved = open_] { open_ = saved; };
}

void Cursors::on_commit() {
  std::erase_if(open_, [](const auto& entry) { return !entry.second.result->outlives_transaction; });
  for (auto& [name, cursor] : open_) cursor.is_committed = true;
}

void Cursors::on_roll_back() {
  std::erase_if(open_, [](const auto& entry) { return !entry.second.is_committed; });
}

}  // namespace preci::relational
