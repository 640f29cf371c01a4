#include "api/service/service.h"

#include "base/text/names.h"

namespace preci::api {

using Verb = Call::Verb;

Answer Service::perform(const Call& call) {
  Answer answer;
  perform_in(call, answer);
  return answer;
}

void Service::perform_in(const Call& call, Answer& answer) {
  answer.has_more = false;
  answer.time_zone.clear();
  answer.columns.reset();
  answer.failure.reset();
  const interfaces::Settings& settings = environment_.settings;
  try {
    settings.enter();
    dispatch(call, answer);
  } catch (const Error& error) {
    if (error.state() == sqlstate::shutting_down) throw;
    answer = {.failure = error};
  }
  navigator_.report_dropped_queues(answer);
  answer.in_transaction = environment_.session.in_transaction();
  answer.transaction_start =
      answer.in_transaction ? std::optional(environment_.session.transaction_time()) : std::nullopt;
  if (std::exchange(told_settings_, settings.changes()) != settings.changes()) {
    settings.enter();
    answer.time_zone = TimeZone::current().name();
  }
}

void Service::dispatch(const Call& call, Answer& answer) {
  switch (call.verb) {
    case Verb::greet: environment_.subschema_in(*environment_.session.dictionary()); return;
    case Verb::close:
      statements_.close(call.handle);
      navigator_.close(call.handle);
      return unloads_.close(call.handle);
    case Verb::run: return statements_.run(call);
    case Verb::prepare: return statements_.prepare(call, ++last_handle_, answer);
    case Verb::execute: return statements_.execute(call, answer);
    case Verb::fetch:
      return unloads_.has_rows(call.handle) ? unloads_.fetch(call, answer) : statements_.fetch(call, answer);
    case Verb::open_record: return navigator_.open_record(call, ++last_handle_, answer);
    case Verb::find: return navigator_.find(call, answer);
    case Verb::number: return navigator_.number(call, answer);
    case Verb::read: return navigator_.read(call, answer);
    case Verb::lock: return navigator_.lock(call, answer);
    case Verb::store: return navigator_.store(call, answer);
    case Verb::modify: return navigator_.modify(call, answer);
    case Verb::erase: return navigator_.erase(call);
    case Verb::append: return unloads_.has(call.handle) ? unloads_.append(call) : navigator_.append(call);
    case Verb::load:
    case Verb::flush: return unloads_.has(call.handle) ? unloads_.flush(call, answer) : navigator_.flush(call, answer);
    case Verb::open_layout: return unloads_.open(call, ++last_handle_, answer);
    case Verb::unload: return unloads_.unload(call, answer);
    case Verb::unload_rows: return unloads_.open_rows(call, ++last_handle_, answer);
    case Verb::path_all:
    case Verb::path_matching:
    case Verb::path_set: return navigator_.open_path(call, ++last_handle_, answer);
    case Verb::move: return navigator_.move(call, answer);
    case Verb::describe_subschema:
    case Verb::define_module:
    case Verb::section:
    case Verb::leave: return programs_.perform(call, answer);
    default: return control(call);
  }
}

void Service::control(const Call& call) {
  core::Session& session = environment_.session;
  switch (call.verb) {
    case Verb::begin:
      if (session.in_transaction()) throw Error(sqlstate::active_transaction, "a transaction is already open");
      return session.begin();
    case Verb::commit:
      if (!session.in_transaction()) throw Error(sqlstate::no_transaction, "no transaction is open");
      if (!navigator_.has_queue()) return session.commit();
      session.roll_back();
      throw Error(sqlstate::wrong_state, "records were appended and not flushed, so the transaction is rolled back");
    case Verb::roll_back: return session.roll_back();
    case Verb::save:
      if (navigator_.has_queue())
        throw Error(sqlstate::wrong_state, "appended records must be flushed before a save point");
      return session.save(canonical_name(call.name));
    case Verb::restore: return session.roll_back_to(canonical_name(call.name));
    case Verb::release: return session.release(canonical_name(call.name));
    default:
      throw Error(sqlstate::not_supported, "the server has no call {}", static_cast<int>(call.verb))
          .hint("It may be older than the program's library.");
  }
}

}  // namespace preci::api
