// Functions that depend on more than their arguments.

#include <random>
#include <thread>

#include "base/time/datetime.h"
#include "base/values/binary.h"
#include "core/session/session.h"
#include "query/functions/functions.h"
#include "schema/dictionary/privileges.h"

namespace preci::query {
namespace {

Value random_fraction(core::Session&, const Row&) {
  thread_local std::mt19937_64 generator(std::uint64_t{std::random_device()()} << 32 | std::random_device()());
  return Value(static_cast<double>(generator() >> 11) / static_cast<double>(1ULL << 53));
}

/// Version 4.
Value random_uuid(core::Session&, const Row&) {
  thread_local std::random_device entropy;
  std::string bytes;
  while (bytes.size() < 16) bytes += bytes_of(std::uint32_t{entropy()});
  bytes[6] = static_cast<char>((bytes[6] & 0x0F) | 0x40);
  bytes[8] = static_cast<char>((bytes[8] & 0x3F) | 0x80);
  return Value(pack_bytes(bytes));
}

Value read_clock(core::Session&, const Row&) {
  return Value(current_timestamp());
}

Value sleep(core::Session& session, const Row& arguments) {
  using Seconds = std::chrono::duration<double>;
  const auto start = std::chrono::steady_clock::now();
  for (Seconds left{arguments[0].floating()}; left > Seconds::zero();
       left = Seconds(arguments[0].floating()) - (std::chrono::steady_clock::now() - start)) {
    session.cancellation().check();
    std::this_thread::sleep_for(std::min(left, Seconds(0.01)));
  }
  return Value(std::string());
}

Value transaction_time(core::Session& session, const Row&) {
  return Value(session.transaction_time());
}

Value user_name(core::Session& session, const Row&) {
  return Value(session.user_name());
}

/// Inside an assertion or a trigger, its creator.
Value actor_name(core::Session& session, const Row&) {
  const core::Authorizer& authorizer = session.authorizer();
  if (authorizer.actor() == authorizer.user() || authorizer.is_lending()) return Value(session.user_name());
  return Value(schema::user_name(session.dictionary()->global.authority, authorizer.actor()));
}

// These take a sequence by its number. A binder calls them, once it has looked the name up.

schema::SequenceId sequence_in(const Row& arguments) {
  return static_cast<schema::SequenceId>(arguments[0].integer());
}

Value next_value(core::Session& session, const Row& arguments) {
  return Value(session.next_value(sequence_in(arguments)));
}

Value current_value(core::Session& session, const Row& arguments) {
  return Value(session.current_value(arguments.empty() ? std::nullopt : std::optional(sequence_in(arguments))));
}

Value set_value(core::Session& session, const Row& arguments) {
  session.set_progress(sequence_in(arguments), {arguments[1].integer(), arguments[2].integer() != 0});
  return arguments[1];
}

}  // namespace

void add_session_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(),
                 {{"random", {}, double_precision, nullptr, random_fraction},
                  {"gen_random_uuid", {}, uuid, nullptr, random_uuid},
                  {"clock_timestamp", {}, timestamp_with_zone, nullptr, read_clock},
                  {.name = "now", .result = timestamp_with_zone, .effect = transaction_time, .is_stable = true},
                  {.name = "current_user", .result = text, .effect = actor_name, .is_stable = true},
                  {.name = "session_user", .result = text, .effect = actor_name, .is_stable = true},
                  {.name = "user of session", .result = text, .effect = user_name, .is_stable = true},
                  {"lastval", {}, bigint, nullptr, current_value},
                  {"nextval of", {bigint}, bigint, nullptr, next_value},
                  {"currval of", {bigint}, bigint, nullptr, current_value},
                  {"setval of", {bigint, bigint, boolean}, bigint, nullptr, set_value},
                  {"pg_sleep", {double_precision}, text, nullptr, sleep}});
}

}  // namespace preci::query
