// Links, and the errors of the C API.

#include "api/c/handles.h"

#include <algorithm>

#include "api/client/request.h"
#include "base/support/text.h"
#include "base/time/datetime.h"
#include "interfaces/wire_values.h"
#include "query/functions/functions.h"

namespace preci::api {
namespace {

struct LatestError {
  std::optional<Error> error;
  std::string state;
  bool lacks_memory = false;  ///< In place of an error, which there may be no room for.
  bool is_plugins = false;
};
thread_local LatestError latest;

}  // namespace

Link::Link(std::unique_ptr<Backing> backing) : backing_(std::move(backing)) {
  ask({Call::Verb::greet});
}

Backing& Link::backing() const {
  if (!backing_) throw Error(sqlstate::connection_lost, "the connection has been closed");
  return *backing_;
}

Answer Link::ask(const Call& call) {
  Answer answer;
  ask(call, answer);
  return answer;
}

void Link::ask(const Call& call, Answer& answer) {
  try {
    backing().port().perform_in(call, answer);
  } catch (const Error& failure) {
    in_transaction_ &= failure.state() != sqlstate::connection_lost && failure.state() != sqlstate::shutting_down;
    throw;
  }
  in_transaction_ = answer.in_transaction;
  transaction_start_ = answer.transaction_start;
  set_transaction_start(transaction_start_);
  dropped_queues_.insert(answer.dropped_queues.begin(), answer.dropped_queues.end());
  if (!answer.time_zone.empty() && answer.time_zone != zone_.name()) zone_ = TimeZone::named(answer.time_zone);
  if (answer.failure) throw std::move(*answer.failure);
}

void Link::enter() const {
  TimeZone::set_current(zone_);
  set_transaction_start(transaction_start_);
}

void Link::free(Handle handle) noexcept {
  try {
    if (backing_) ask({Call::Verb::close, handle});
    dropped_queues_.erase(handle);
  } catch (...) {
    // The other end has gone, and the handle with it.
  }
}

void Link::close() noexcept {
  backing_.reset();
  in_transaction_ = false;
}

preci_status guarded(FunctionRef<preci_status()> body) noexcept {
  try {
    try {
      return body();
    } catch (Error& error) {
      latest = {std::move(error)};
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& failure) {
      latest = {Error(sqlstate::internal_error, "{}", failure.what())};
    } catch (...) {
      latest = {Error(sqlstate::internal_error, "a function of the program's has thrown an exception")};
    }
    latest.state = latest.error->state().code;
  } catch (...) {
    latest = {.lacks_memory = true};
  }
  return PRECI_ERROR;
}

Error latest_error() {
  if (latest.lacks_memory) return {sqlstate::out_of_memory, "out of memory"};
  return latest.error.value_or(Error(sqlstate::internal_error, "a plug-in has failed, and not said why"));
}

void forget_latest_error() {
  latest = {};
}

Error latest_plugin_error(std::size_t text_bytes) {
  const Error original = latest_error();
  Error error = Error(original.state(), "{}", original.what()).hint(original.advice());
  if (!latest.is_plugins || !original.offset()) return error;
  return std::move(error).at(std::min(*original.offset(), text_bytes));
}

void fail_null_argument() {
  throw Error(sqlstate::null_not_allowed, "an argument is a null pointer");
}

std::string given_text(const char* text) {
  const std::string_view whole(&given(text));
  interfaces::require_utf8(whole);
  query::check_text_size(whole.size());
  return std::string(whole);
}

}  // namespace preci::api

using namespace preci;
using api::latest;

const char* preci_version() {
  return PRECI_VERSION;
}

const char* preci_error_state() {
  return latest.lacks_memory ? "53200" : latest.error ? latest.state.c_str() : "00000";
}

const char* preci_error_message() {
  return latest.lacks_memory ? "out of memory" : latest.error ? latest.error->what() : "";
}

const char* preci_error_hint() {
  return latest.error ? latest.error->advice().c_str() : "";
}

ptrdiff_t preci_error_offset() {
  return latest.error && latest.error->offset() ? static_cast<ptrdiff_t>(*latest.error->offset()) : -1;
}

preci_status preci_fail(const char* sqlstate, const char* message, ptrdiff_t offset) {
  api::guarded([&]() -> preci_status {
    const std::string code = api::given_text(sqlstate);
    const auto is_allowed = [](char c) { return is_digit(c) || (c >= 'A' && c <= 'Z'); };
    if (code.size() != 5 || code.starts_with("00") || !std::ranges::all_of(code, is_allowed))
      throw Error(sqlstate::invalid_parameter, "\"{}\" is not the SQLSTATE of an error", abbreviate(code));
    Error error(api::state_with_code(code), "{}", api::given_text(message));
    throw offset >= 0 ? std::move(error).at(offset) : std::move(error);
  });
  latest.is_plugins = true;
  return PRECI_ERROR;
}
