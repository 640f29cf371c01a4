#include "relational/execution/cursors.h"

#include "interfaces/portals.h"
#include "query/plan/expression_walk.h"

namespace preci::relational {
namespace {

/// The rows that a fetch passes, and where it ends.
struct FetchRange {
  std::int64_t first = 0;
  std::int64_t rows = 0;
  std::int64_t end = 0;
};

FetchRange fetch_range(const FetchCursor& fetch, std::int64_t position, std::int64_t size) {
  const std::int64_t count = std::clamp(fetch.count, -size - 1, size + 1);
  const std::int64_t origin = fetch.way != FetchCursor::Way::absolute ? position : count < 0 ? size + 1 : 0;
  const std::int64_t end = std::clamp<std::int64_t>(origin + count, 0, size + 1);
  if (fetch.way != FetchCursor::Way::run) return {end, end >= 1 && end <= size ? 1 : 0, end};
  if (count > 0) return {position + 1, std::max<std::int64_t>(std::min(end, size) - position, 0), end};
  return {position - 1, std::max<std::int64_t>(position - std::max<std::int64_t>(end, 1), 0), end};
}

}  // namespace

std::shared_ptr<Cursors::Result> Cursors::evaluate(const Query& query, Binder& binder, bool keeps_locks) {
  const auto result = std::make_shared<Result>();
  binder.receivers = receivers_of(query);
  const auto run = [&] {
    const BoundQuery bound = binder.query(query, nullptr);
    result->columns = interfaces::result_columns(*bound.plan, bound.names);
    query::for_each_node(*bound.plan, [&](const query::Plan& node) {
      if (const auto* scan = node.as<query::Scan>())
        result->sources.push_back({scan->relation, scan->intent, session_.change_counter(scan->relation)});
    });
    result->shape = query::OneToOne::of(bound.plan, query::OneToOne::Limits::allowed);
    if (result->shape) {
      result->epoch = session_.surrogate(result->shape->scan().relation, {}).epoch;
      result->hold.emplace(session_.database().transaction_manager());
      result->dictionary = session_.dictionary();
    }
    result->rows.emplace(session_, result->shape ? result->shape->with_key() : bound.plan);
  };
  if (keeps_locks) {
    result->locks = session_.with_kept_locks(run);
  } else {
    run();
  }
  session_.run_pending_checks();
  for (const SelectItem& item : binder.receivers != nullptr ? *binder.receivers : std::vector<SelectItem>()) {
    if (!item.expression) throw Error(sqlstate::syntax_error, "* cannot stand beside host variables").at(item.offset);
    if (item.host)
      variables_.try_emplace(item.host->text, TypedValue{{}, result->columns[result->receivers.size()].type});
    result->receivers.push_back(item.host ? item.host->text : "");
  }
  return result;
}

void Cursors::declare(const DeclareCursor& statement, Binder& binder) {
  const bool outlives =
      statement.outlives_transaction || (statement.may_stand_alone && !session_.in_transaction_block());
  if (!outlives && !session_.in_transaction_block()) {
    throw Error(sqlstate::no_transaction, "a cursor without WITH HOLD can be declared only inside a transaction");
  }
  if (open_.contains(statement.name.text))
    throw Error(sqlstate::duplicate_cursor, "cursor \"{}\" is already open", statement.name.text)
        .at(statement.name.offset);
  const auto result = evaluate(statement.query, binder, outlives);
  result->forward_only = statement.forward_only;
  result->outlives_transaction = outlives;
  result->is_insensitive = statement.is_insensitive;
  open_[statement.name.text] = {result};
}

Cursors::DeclaredCursor& Cursors::find(const Name& name) {
  session_.require_not_failed();
  const auto found = open_.find(name.text);
  if (found == open_.end())
    throw Error(sqlstate::unknown_cursor, "cursor \"{}\" is not open", name.text).at(name.offset);
  return found->second;
}

void Cursors::fetch(const FetchCursor& statement) {
  DeclaredCursor& cursor = find(statement.name);
  Result& result = *cursor.result;
  const auto [first, rows, end] =
      fetch_range(statement, cursor.position, static_cast<std::int64_t>(result.rows->size()));
  if (result.forward_only && (end < cursor.position || statement.count < 0)) {
    throw Error(sqlstate::wrong_state, "cursor \"{}\" can only go forwards", statement.name.text)
        .hint("Declare it without NO SCROLL.");
  }
  bool is_stale = false;
  session_.statement([&] { is_stale = have_sources_changed(result); });
  cursor.position = end;
  cursor.held_row.reset();
  if (statement.only_moves) return environment_.output.completed(fmt::format("MOVE {}", rows));
  if (rows > 0 && !result.is_insensitive && (is_stale || std::min(first, end) <= result.last_changed)) {
    environment_.output.warning(
        fmt::format("the answer of cursor \"{}\" may be out of date: its tables have changed since it was opened",
                    statement.name.text));
  }
  const bool goes_back = statement.count < 0;
  if (rows > 0 && !result.receivers.empty())
    deliver(result, row_at(result, goes_back ? first - rows + 1 : first + rows - 1));
  send(result, first, rows, goes_back ? Direction::backward : Direction::forward, "FETCH");
}

bool Cursors::have_sources_changed(const Result& result) {
  bool have_changed = false;
  for (const ScannedRelation& source : result.sources) {
    core::Cursor::authorise(session_, source.relation, source.intent);
    have_changed = have_changed || !source.change_counter ||
                   source.change_counter != session_.change_counter(source.relation, false);
  }
  return have_changed;
}

void Cursors::send(Result& result, std::int64_t first, std::int64_t rows, Direction direction,
                   std::string_view command) {
  environment_.output.begin_result(result.columns);
  result.rows->read(first - 1, rows, direction, [&](const Batch& batch) {
    session_.cancellation().check();
    if (!result.shape) return environment_.output.add_rows(batch);
    Batch shown = batch;
    shown.columns.pop_back();
    environment_.output.add_rows(shown);
  });
  environment_.output.end_result(command);
}

Row Cursors::row_at(Result& result, std::int64_t position) {
  Row row;
  result.rows->read(position - 1, 1, Direction::forward, [&](const Batch& batch) { row = batch.row(0); });
  return row;
}

void Cursors::deliver(const Result& result, const Row& row) {
  for (std::size_t i = 0; i < result.receivers.size(); ++i) {
    if (!result.receivers[i].empty()) variables_[result.receivers[i]] = {row[i], result.columns[i].type};
  }
}

// If the relation has had just one change meanwhile, it was this.
void Cursors::changing_through(const Name& name, FunctionRef<void()> change) {
  const std::shared_ptr<Result> result = find(name).result;
  const std::int64_t position = find(name).position;
  change();
  result->last_changed = std::max(result->last_changed, position);
  if (result->sources.size() != 1 || !result->sources.front().change_counter) return;
  ScannedRelation& source = result->sources.front();
  session_.statement([&] {
    const auto now = session_.change_counter(source.relation, false);
    if (now == core::Session::ChangeCounter{source.change_counter->epoch, source.change_counter->changes + 1})
      source.change_counter = now;
  });
}

void Cursors::close(const CloseCursor& statement) {
  session_.require_not_failed();
  if (statement.name) {
    find(*statement.name);
    open_.erase(statement.name->text);
  } else {
    open_.clear();
    if (auto* portals = session_.participant<interfaces::Portals>()) portals->close_all();
  }
  environment_.output.completed(statement.name ? "CLOSE CURSOR" : "CLOSE CURSOR ALL");
}

std::function<void()> Cursors::remember() {
  return [this, saved = open_, held = held_] {
    std::erase_if(open_, [&](const auto& entry) {
      const auto earlier = saved.find(entry.first);
      return earlier == saved.end() || earlier->second.result != entry.second.result;
    });
    held_ = held;
  };
}

std::function<void()> Cursors::remember_cursors() {
  return [this, saved = open_] { open_ = saved; };
}

void Cursors::on_commit() {
  held_.clear();
  std::erase_if(open_, [](const auto& entry) { return !entry.second.result->outlives_transaction; });
  for (auto& [name, cursor] : open_) cursor.is_committed = true;
}

void Cursors::on_roll_back() {
  held_.clear();
  std::erase_if(open_, [](const auto& entry) { return !entry.second.is_committed; });
}

}  // namespace preci::relational
