// Functions that depend on more than their arguments.

#include <random>
#include <thread>

#include "base/binary.h"
#include "base/datetime.h"
#include "core/session.h"
#include "query/functions.h"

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
    session.watchdog().check();
    std::this_thread::sleep_for(std::min(left, Seconds(0.01)));
  }
  return Value(std::string());
}

}  // namespace

void add_session_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"random", {}, double_precision, nullptr, random_fraction},
                                 {"gen_random_uuid", {}, uuid, nullptr, random_uuid},
                                 {"clock_timestamp", {}, timestamp_with_zone, nullptr, read_clock},
                                 {"pg_sleep", {double_precision}, text, nullptr, sleep}});
}

}  // namespace preci::query
