// Storing, modifying, erasing and loading records.

#include <algorithm>

#include "api/service/navigator.h"
#include "base/support/archive.h"
#include "query/execution/modification.h"

namespace preci::api {
namespace {

void put(const OpenTable& table, const Rows& given, Row& row) {
  for (std::size_t i = 0; i < given.fields.size(); ++i)
    row[table.position(given.fields[i])] = table.stored(given.fields[i], given.values.front()[i]);
}

query::Change change_of(query::Change::Kind kind, const OpenTable& table, const Rows& given) {
  query::Change change{.kind = kind, .relation = &table.relation(), .view_chain = table.view_chain()};
  for (const std::uint32_t field : given.fields) change.positions.push_back(table.position(field));
  return change;
}

}  // namespace

Navigator::Found Navigator::require_claim(const RecordHandle& record) {
  if (Outcome found = claim(record)) return std::move(*found);
  throw Error(sqlstate::invalid_cursor_state, "the current record of \"{}\" has been erased",
              record.table.local().name);
}

void Navigator::store(const Call& call, Answer& answer) {
  RecordHandle& target = record(call.handle);
  const auto work = [&] {
    const OpenTable& table = target.table;
    table.check(call.rows, true);
    const query::Change change = change_of(query::Change::Kind::insert, table, call.rows);
    query::authorise(session_, change);
    Row row(table.relation().attributes.size());
    for (std::size_t position = 0; position < row.size(); ++position) {
      if (std::ranges::count(change.positions, position) == 0)
        row[position] = session_.default_value(table.relation().id, position);
    }
    put(table, call.rows, row);
    Found stored{session_.insert(table.relation().id, std::move(row))};
    session_.fetch_to_change(stored.record, stored.row);
    return Outcome(std::move(stored));
  };
  reach(target, answer, work, true);
}

void Navigator::modify(const Call& call, Answer& answer) {
  RecordHandle& target = record(call.handle);
  const auto work = [&] {
    target.table.check(call.rows, true);
    query::authorise(session_, change_of(query::Change::Kind::update, target.table, call.rows));
    Found changed = require_claim(target);
    put(target.table, call.rows, changed.row);
    session_.update(changed.record, changed.row);
    session_.fetch_to_change(changed.record, changed.row);
    return Outcome(std::move(changed));
  };
  reach(target, answer, work, true);
}

void Navigator::erase(const Call& call) {
  RecordHandle& target = record(call.handle);
  Answer nothing;
  reach(target, nothing, [&] {
    session_.erase(require_claim(target).record);
    return Outcome();
  });
}

bool Navigator::has_queue() const {
  return std::ranges::any_of(
      records_, [](const auto& entry) { return entry.second.queue && entry.second.queue->is_in_transaction; });
}

void Navigator::drop_queues(bool is_loss) {
  for (auto& [handle, record] : records_) {
    if (!record.queue || !record.queue->is_in_transaction) continue;
    record.queue.reset();
    dropped_queues_.push_back(handle);
    has_lost_queue_ |= is_loss;
  }
}

void Navigator::report_dropped_queues(Answer& answer) {
  answer.dropped_queues = std::exchange(dropped_queues_, {});
  if (std::exchange(has_lost_queue_, false)) warn_of_lost_queue();
}

void Navigator::warn_of_lost_queue() {
  environment_.output.warning("records were appended and not flushed, and so are not stored");
}

void Navigator::Queue::note_order(const std::vector<std::uint32_t>& identifier, const Rows& rows) {
  std::vector<std::size_t> places;
  for (const std::uint32_t field : identifier)
    places.push_back(std::ranges::find(rows.fields, field) - rows.fields.begin());
  is_in_order &= !places.empty() && std::ranges::all_of(places, [&](std::size_t place) {
    return place < std::min(rows.fields.size(), rows.types.size());
  });
  std::string key;
  for (auto row = rows.values.begin(); is_in_order && row != rows.values.end(); ++row) {
    key.clear();
    for (const std::size_t place : places) append_key(key, (*row)[place]);
    is_in_order = compare_bytes(last_key, key) <= 0;
    last_key.swap(key);
  }
}

void Navigator::append(const Call& call) {
  RecordHandle& target = record(call.handle);
  if (call.number != 0) {
    target.queue.emplace(Queue{
        {call.rows.fields, call.rows.types, {Row()}}, storage::Spool(session_.workspace()), session_.in_transaction()});
  }
  if (!target.queue) throw Error(sqlstate::wrong_state, "the queue has gone with its transaction");
  Queue& queue = *target.queue;
  try {
    if (call.rows.fields != queue.shape.fields || call.rows.types != queue.shape.types)
      throw Error(sqlstate::protocol_violation, "the rows of a queue must have the same fields");
    if (queue.failure) return;
    queue.note_order(target.table.identifier(), call.rows);
    std::string list;
    Writer writer(list);
    for (const Row& row : call.rows.values) {
      for (const Value& value : row) writer(value);
      if (row.empty()) writer(0U);
    }
    queue.lists.add(list);
  } catch (const Error& error) {
    queue.failure = error;
  }
}

void Navigator::flush(const Call& call, Answer& answer) {
  RecordHandle& target = record(call.handle);
  if (!call.rows.values.empty()) append(call);
  const std::optional<Queue> queue = std::exchange(target.queue, std::nullopt);
  if (!queue) return;
  if (queue->failure) throw Error(*queue->failure);
  OpenTable& table = target.table;
  session_.statement([&] {
    table.refresh();
    table.check(queue->shape, true);
    storage::Spool::Position position = 0;
    std::string list;
    Reader reader(list);
    const auto next = [&](Row& values) {
      while (reader.at_end()) {
        if (position == queue->lists.end()) return false;
        reader = Reader(list = queue->lists.read(position));
      }
      values.resize(queue->shape.fields.size());
      if (values.empty()) reader.small_number();  // It stands for a row with no values.
      for (std::size_t i = 0; i < values.size(); ++i) {
        reader(values[i]);
        table.convert_for_storing(queue->shape.fields[i], values[i]);
      }
      return true;
    };
    const query::Change change = change_of(query::Change::Kind::insert, table, queue->shape);
    query::authorise(session_, change);
    const auto insert = [&] {
      answer.number = static_cast<std::int64_t>(query::insert_rows(session_, change, next, queue->is_in_order));
    };
    if (call.verb == Call::Verb::load) return session_.appending(insert);
    insert();
  });
}

}  // namespace preci::api
