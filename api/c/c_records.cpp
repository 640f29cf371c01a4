// The C API: record handles and paths.

#include "api/c/handles.h"

using namespace preci;
using namespace preci::api;

using Verb = Call::Verb;

struct preci_record {
  /// A path may outlive it.
  std::shared_ptr<preci_row> row;
  Handle handle;
  std::vector<std::uint32_t> identifier;
  /// From the first append until the flush: the rows that have not yet been passed on.
  std::optional<Rows> queue;
  std::size_t queued_bytes = 0;
  std::vector<Row> spare_rows;  ///< Those last passed on, as scratch space for the next.
  Exchange exchange;
};

struct preci_path {
  Handle handle;
  std::shared_ptr<preci_row> row;
  std::shared_ptr<preci_row> owner;
  std::vector<std::uint32_t> fields;
  Exchange exchange;
};

namespace {

constexpr std::size_t bytes_in_an_append = 256U << 10;

/// The exchange has the values that go with the call.
preci_status read_into(preci_row& row, Exchange& exchange, Verb verb, Handle handle, std::int64_t number = 0) {
  auto& [call, answer] = exchange;
  std::tie(call.verb, call.handle, call.number) = std::tuple(verb, handle, number);
  row.link->ask(call, answer);
  if (answer.rows.values.empty()) return PRECI_END;
  row.exchange(answer.rows.values.front());
  return PRECI_OK;
}

preci_status read_record(preci_record* record, Verb verb, const std::vector<std::uint32_t>& fields,
                         std::int64_t number = 0) {
  given(record).row->copy(fields, record->exchange.call.rows);
  return read_into(*record->row, record->exchange, verb, record->handle, number);
}

/// The fields get their values as stored. They stay set after a store, for the next.
preci_status change(preci_record* record, Verb verb) {
  return guarded([&] {
    preci_row& row = *given(record).row;
    std::vector<bool> is_set = row.is_set;
    std::vector<std::uint32_t> fields;
    row.list_set_fields(fields);
    read_record(record, verb, fields);
    row.is_set = verb == Verb::store ? std::move(is_set) : std::vector<bool>(is_set.size());
    return PRECI_OK;
  });
}

std::optional<Rows>& queue_of(preci_record* record) {
  Link& link = *given(record).row->link;
  if (link.has_dropped_queue(record->handle)) record->queue.reset();
  return record->queue;
}

/// The rows of the queue leave it.
Call passing_on(preci_record& record, Verb verb) {
  record.queued_bytes = 0;
  Rows& queue = *record.queue;
  return {.verb = verb, .handle = record.handle, .rows = {queue.fields, queue.types, std::exchange(queue.values, {})}};
}

preci_status open_path(preci_record* record, preci_record* owner, preci_path** path, FunctionRef<Call()> describe) {
  return guarded([&] {
    given(path) = nullptr;
    const std::shared_ptr<preci_row>& row = given(record).row;
    if (owner != nullptr && owner->row->link != row->link)
      throw Error(sqlstate::invalid_parameter, "the owner and the member are of different connections");
    Call call = describe();
    call.handle = record->handle;
    call.number = owner != nullptr ? static_cast<std::int64_t>(owner->handle) : 0;
    const Handle handle = row->link->ask(call).handle;
    *path = new preci_path{handle, row, owner != nullptr ? owner->row : nullptr, std::move(call.rows.fields)};
    return PRECI_OK;
  });
}

}  // namespace

preci_status preci_open_record(preci_db* db, const char* table, preci_record** record) {
  return guarded([&] {
    given(record) = nullptr;
    Answer answer = given(db).link->ask({.verb = Verb::open_record, .name = given_text(table)});
    auto row = std::make_shared<preci_row>(db->link, answer.columns.value());
    *record = new preci_record{std::move(row), answer.handle, std::move(answer.identifier)};
    return PRECI_OK;
  });
}

void preci_free_record(preci_record* record) {
  if (record != nullptr) record->row->link->free(record->handle);
  delete record;
}

preci_row* preci_fields(preci_record* record) {
  return record != nullptr ? record->row.get() : nullptr;
}

preci_status preci_find(preci_record* record) {
  return guarded([&] { return read_record(record, Verb::find, given(record).identifier); });
}

preci_status preci_record_number(preci_record* record, int64_t* number) {
  return guarded([&] {
    Link& link = *given(record).row->link;
    given(number) = link.ask({Verb::number, record->handle}).number;
    return PRECI_OK;
  });
}

preci_status preci_read(preci_record* record, int64_t number) {
  return guarded([&] { return read_record(record, Verb::read, {}, number); });
}

preci_status preci_lock(preci_record* record) {
  return guarded([&] { return read_record(record, Verb::lock, {}); });
}

preci_status preci_store(preci_record* record) {
  return change(record, Verb::store);
}

preci_status preci_modify(preci_record* record) {
  return change(record, Verb::modify);
}

preci_status preci_erase(preci_record* record) {
  return guarded([&] {
    Link& link = *given(record).row->link;
    link.ask({Verb::erase, record->handle});
    return PRECI_OK;
  });
}

preci_status preci_append(preci_record* record) {
  return guarded([&] {
    std::optional<Rows>& queue = queue_of(record);
    const preci_row& row = *record->row;
    Rows& added = record->exchange.call.rows;
    row.list_set_fields(added.fields);
    row.copy(added.fields, added);
    if (!queue) {
      // The first goes at once, so that the transaction knows of the queue.
      row.link->ask({.verb = Verb::append, .handle = record->handle, .number = 1, .rows = added});
      queue = {added.fields, added.types};
      return PRECI_OK;
    }
    if (added.fields != queue->fields) {
      throw Error(sqlstate::invalid_parameter, "the same fields must be set for each record of a queue")
          .hint("Set them all before the first, to NULL if need be.");
    }
    record->queued_bytes += rough_bytes(queue->values.emplace_back(std::move(added.values.front())));
    if (record->queued_bytes >= bytes_in_an_append) {
      Call call = passing_on(*record, Verb::append);
      row.link->ask(call);
      record->spare_rows = std::move(call.rows.values);
    }
    if (!record->spare_rows.empty()) {
      added.values.front().swap(record->spare_rows.back());
      record->spare_rows.pop_back();
    }
    return PRECI_OK;
  });
}

preci_status preci_flush(preci_record* record, int64_t* count) {
  return guarded([&] {
    const Call call = queue_of(record) ? passing_on(*record, Verb::flush) : Call{Verb::flush, record->handle};
    record->spare_rows = {};
    record->queue.reset();
    const std::int64_t stored = record->row->link->ask(call).number;
    if (count != nullptr) *count = stored;
    return PRECI_OK;
  });
}

preci_status preci_path_all(preci_record* record, preci_path** path) {
  return open_path(record, nullptr, path, [] { return Call{Verb::path_all}; });
}

preci_status preci_path_matching(preci_record* record, const int* fields, int count, preci_path** path) {
  return open_path(record, nullptr, path, [&] {
    if (count < 0) throw Error(sqlstate::invalid_parameter, "a path cannot match {} fields", count);
    Call call{Verb::path_matching};
    for (int i = 0; i < count; ++i) {
      if (preci_field_name(record->row.get(), (&given(fields))[i]) == nullptr) throw latest_error();
      call.rows.fields.push_back(fields[i]);
    }
    return call;
  });
}

preci_status preci_path_set(preci_record* member, const char* set, preci_record* owner, preci_path** path) {
  return open_path(member, owner, path, [&] { return Call{.verb = Verb::path_set, .name = given_text(set)}; });
}

void preci_free_path(preci_path* path) {
  if (path != nullptr) path->row->link->free(path->handle);
  delete path;
}

preci_status preci_move(preci_path* path, preci_way way) {
  return guarded([&] {
    preci_row& row = way == PRECI_OWNER && given(path).owner ? *path->owner : *given(path).row;
    path->row->copy(path->fields, path->exchange.call.rows);
    return read_into(row, path->exchange, Verb::move, path->handle, way);
  });
}
