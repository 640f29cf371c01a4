// Record handles, and reading single records.

#include "api/service/navigator.h"

namespace preci::api {

Navigator::RecordHandle& Navigator::record(Handle handle) {
  const auto found = records_.find(handle);
  if (found == records_.end()) throw Error(sqlstate::unknown_cursor, "the record handle has been freed");
  return found->second;
}

void Navigator::require_room() const {
  if (records_.size() + paths_.size() < most_open) return;
  throw Error(sqlstate::limit_exceeded, "a connection may have at most {} record handles and paths", most_open);
}

void Navigator::require_transaction(std::string_view work) const {
  if (session_.in_transaction()) return;
  throw Error(sqlstate::no_transaction, "{} only inside a transaction", work).hint("Call preci_begin first.");
}

const Navigator::Found& Navigator::current(const RecordHandle& record) const {
  require_transaction("a record is current");
  if (record.current) return *record.current;
  throw Error(sqlstate::invalid_cursor_state, "\"{}\" has no current record", record.table.local().name);
}

void Navigator::close(Handle handle) {
  if (const auto closed = records_.extract(handle); closed && closed.mapped().queue) warn_of_lost_queue();
  paths_.erase(handle);
}

// Going back past a change of schema frees surrogates in ways that a reuse pin does not prevent.
std::function<void()> Navigator::remember() {
  const bool has_queues = has_queue();
  return [this, has_queues] {
    drop_queues(has_queues);
    if (placed_under_ != session_.dictionary()) forget_positions();
  };
}

void Navigator::forget_positions() {
  if (!reuse_pin_) return;
  for (auto& [handle, record] : records_) record.current.reset();
  for (auto& [handle, path] : paths_) path.is_lost |= std::exchange(path.place, std::nullopt).has_value();
  placed_under_.reset();
  spent_numbers_ += std::ssize(numbered_);
  numbered_.clear();
  numbers_.clear();
  reuse_pin_.reset();
}

void Navigator::reach(RecordHandle& record, Answer& answer, FunctionRef<Outcome()> work, bool is_change) {
  if (session_.in_transaction() && !reuse_pin_) reuse_pin_.emplace(session_.database().transaction_manager());
  const layout::DictionaryPointer& dictionary = record.table.dictionary_pointer();
  Outcome found;
  session_.statement([&] {
    record.table.refresh();
    const core::Authorizer::Scope through(session_.authorizer(), record.table.view_chain());
    found = work();
    const bool is_shown = found && (!is_change || session_.authorizer().may({schema::object_id(found->record.relation)},
                                                                            record.table.view_chain()));
    if (is_shown) {
      record.table.show(found->row, answer.rows);
    } else {
      answer.rows.values.clear();
    }
    if (found) found->dictionary = dictionary;
    placed_under_ = dictionary;
  });
  if (session_.in_transaction()) {
    record.current.swap(found);
  } else {
    record.current.reset();
  }
  if (found) record.scratch = std::move(found->row);
}

Navigator::Outcome Navigator::fetch(const RecordHandle& record, core::Surrogate wanted) {
  if (wanted.relation != record.table.relation().id)
    throw Error(sqlstate::wrong_object_type, "that record is not one of \"{}\"", record.table.local().name);
  Found found{wanted, std::move(record.scratch)};
  return session_.fetch(wanted, found.row) ? Outcome(std::move(found)) : std::nullopt;
}

Navigator::Outcome Navigator::claim(const RecordHandle& record) {
  Found found{current(record).record};
  if (found.record.relation != record.table.relation().id || !session_.fetch_to_change(found.record, found.row))
    return std::nullopt;
  if (session_.lock_record(found.record, {core::LockMode::exclusive}) == core::Session::Locked::changed)
    session_.rerun();
  return found;
}

void Navigator::open_record(const Call& call, Handle handle, Answer& answer) {
  require_room();
  std::optional<OpenTable> table;
  try {
    session_.statement([&] { table.emplace(environment_, call.name); });
  } catch (const Error& error) {
    throw Error(error.state(), "{}", error.what()).hint(error.advice());  // Its place is in no text.
  }
  answer.handle = handle;
  answer.columns = table->columns();
  answer.identifier = table->identifier();
  records_.emplace(handle, RecordHandle{std::move(*table)});
}

void Navigator::find(const Call& call, Answer& answer) {
  RecordHandle& target = record(call.handle);
  reach(target, answer, [&]() -> Outcome {
    const OpenTable& table = target.table;
    table.check(call.rows, false);
    if (call.rows.fields.empty() || call.rows.fields != table.identifier()) {
      throw Error(sqlstate::wrong_state, "\"{}\" has no primary key, or another than when it was opened",
                  table.local().name)
          .hint("A path can match any fields.");
    }
    key_.clear();
    for (const std::uint32_t field : call.rows.fields)
      key_.push_back(table.stored(field, call.rows.values[0][key_.size()]));
    if (has_null(key_))
      throw Error(sqlstate::null_not_allowed, "the primary key of \"{}\" has not been set in full", table.local().name);
    const auto found = session_.find(table.relation().id, 0, key_, &target.scratch);
    return found ? Outcome({*found, std::move(target.scratch)}) : std::nullopt;
  });
}

void Navigator::number(const Call& call, Answer& answer) {
  const core::Surrogate wanted = current(record(call.handle)).record;
  if (!numbers_.contains(wanted)) {
    numbered_.push_back(wanted);
    numbers_[wanted] = spent_numbers_ + std::ssize(numbered_);
  }
  answer.number = numbers_.at(wanted);
}

void Navigator::read(const Call& call, Answer& answer) {
  RecordHandle& target = record(call.handle);
  if (call.number <= spent_numbers_ || call.number > spent_numbers_ + std::ssize(numbered_))
    throw Error(sqlstate::invalid_parameter, "no record has been given the number {} in this transaction", call.number);
  reach(target, answer, [&] { return fetch(target, numbered_[call.number - spent_numbers_ - 1]); });
}

void Navigator::lock(const Call& call, Answer& answer) {
  RecordHandle& target = record(call.handle);
  reach(target, answer, [&] {
    const Outcome claimed = claim(target);
    return claimed ? fetch(target, claimed->record) : std::nullopt;
  });
}

}  // namespace preci::api
