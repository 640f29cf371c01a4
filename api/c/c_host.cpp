// The C API of precompiled programs. It only moves bytes: their access modules know what those mean.

#include <cstdio>
#include <cstring>
#include <map>
#include <thread>

#include <unistd.h>

#include "api/c/handles.h"
#include "api/include/preci_host.h"
#include "api/service/host_status.h"
#include "base/support/text.h"

namespace preci::api {
namespace {

using Memory = std::span<char>;

void tell(std::string_view text) {
  std::fflush(stdout);
  std::fputs(fmt::format("preci: {}\n", text).c_str(), stderr);
}

void write_to(Memory memory, std::string_view bytes) {
  if (bytes.size() != memory.size())
    throw Error(sqlstate::protocol_violation, "the answer for a variable has another size");
  bytes.copy(memory.data(), bytes.size());
}

/// One thread's part in a precompiled program.
class Host {
 public:
  Host() = default;
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  /// What else this thread had may be gone by now, so another closes the connection. A process that was forked, or is
  /// ending in the middle of a call, leaves it as a crash would.
  ~Host() {
    if (db_ != nullptr && !is_busy_ && process_ == getpid())
      guarded([this] {
        std::thread([this] { disconnect(); }).join();
        return PRECI_OK;
      });
  }

  std::vector<Memory> passed;
  HostStatus own_status = HostStatus::of({}, '\0');
  SectionReply latest;

  /// Returns false if it has failed, with the thread's latest error.
  bool attempt(FunctionRef<void()> work) noexcept {
    is_busy_ = true;
    const preci_status status = guarded([&] {
      work();
      return PRECI_OK;
    });
    is_busy_ = false;
    passed.clear();
    return status == PRECI_OK;
  }

  void connect(const std::string& place, const std::string& user, const std::string& password) {
    if (db_ != nullptr) throw Error(sqlstate::connection_failed, "the program is connected already");
    const char* usual_user = std::getenv("PRECI_USER");
    std::vector<std::string> options;
    if (!user.empty() || usual_user != nullptr) options.push_back("user=" + (user.empty() ? usual_user : user));
    if (!password.empty()) options.push_back("password=" + password);
    std::vector<const char*> list;
    for (const std::string& option : options) list.push_back(option.c_str());
    list.push_back(nullptr);
    if (preci_open(place.empty() ? nullptr : place.c_str(), list.data(), &db_) != PRECI_OK) throw latest_error();
    process_ = getpid();
  }

  void disconnect() noexcept {
    if (db_ != nullptr)
      guarded([&] {
        db_->link->ask({Call::Verb::leave});
        return PRECI_OK;
      });
    preci_close(std::exchange(db_, nullptr));
    records_.clear();
  }

  void run(const char* module, int section, bool is_verb) {
    if (db_ == nullptr) connect("", "", "");
    SectionCall call{&given(module), static_cast<std::uint32_t>(section)};
    for (const Memory memory : passed) call.passed.emplace_back(memory.data(), memory.size());
    if (is_verb && !passed.empty()) call.run_unit = reinterpret_cast<std::uintptr_t>(passed.front().data());
    std::map<std::uint32_t, BoundRecord>& records = records_[call.run_unit];
    for (auto& [number, record] : records) {
      if (const std::string_view bytes(record.memory.data(), record.memory.size()); bytes != record.known)
        call.records.emplace_back(number, record.known = bytes);
    }
    latest = read_data<SectionReply>(db_->link->ask({.verb = Call::Verb::section, .data = serialize(call)}).data);
    if (latest.unbinds) records.clear();
    for (const auto& [number, place, size] : latest.bindings) {
      const Memory memory = passed.at(place).first(std::min<std::size_t>(size, passed.at(place).size()));
      records[number] = {memory, {memory.data(), memory.size()}};
    }
    for (const auto& [number, bytes] : latest.records)
      write_to(records.at(number).memory, records.at(number).known = bytes);
    for (const auto& [place, bytes] : latest.passed) write_to(passed.at(place), bytes);
  }

  /// A program that does not look at its status would otherwise fail in silence, at every statement.
  void report(bool has_succeeded, void* status) {
    if (!has_succeeded) {
      const Error error = latest_error();
      latest = {std::string(error.state().code), error.what()};
      if (std::exchange(told_, error.what()) != error.what()) tell(error.report());
    }
    const HostStatus filled = HostStatus::of(latest, status == &own_status ? '\0' : ' ');
    std::memcpy(&given(static_cast<char*>(status)), &filled, sizeof filled);
  }

  [[noreturn]] void stop() {
    if (db_ != nullptr) preci_roll_back(db_);
    disconnect();
    std::exit(EXIT_FAILURE);
  }

  bool has_told() const { return told_ == latest.message; }

 private:
  struct BoundRecord {
    Memory memory;
    std::string known;  ///< What the run unit takes it to hold.
  };

  preci_db* db_ = nullptr;
  pid_t process_ = 0;
  bool is_busy_ = false;
  std::string told_;
  std::map<std::uint64_t, std::map<std::uint32_t, BoundRecord>> records_;  ///< By their run units.
};

thread_local Host host;

std::string text_in(Memory memory) {
  const std::string_view bytes(memory.data(), memory.size());
  return std::string(trim(bytes.substr(0, bytes.find('\0'))));
}

[[noreturn]] void stop_for_latest_error() {
  guarded([] {
    tell(latest_error().report());
    return PRECI_OK;
  });
  host.stop();
}

void reporting(void* status, FunctionRef<void()> work) {
  const bool has_succeeded = host.attempt(work);
  if (!host.attempt([&] { host.report(has_succeeded, status); })) stop_for_latest_error();
}

}  // namespace
}  // namespace preci::api

using namespace preci::api;

void preci_host_pass(void* address, int size) {
  const preci_status status = guarded([&] {
    host.passed.emplace_back(size > 0 ? &given(static_cast<char*>(address)) : nullptr, std::max(size, 0));
    return PRECI_OK;
  });
  if (status != PRECI_OK) stop_for_latest_error();
}

void preci_host_run(const char* module, int section, void* status) {
  reporting(status, [&] { host.run(module, section, false); });
}

void preci_host_verb(const char* module, int section) {
  if (!host.attempt([&] { host.run(module, section, true); })) stop_for_latest_error();
}

void preci_host_connect(void* status) {
  reporting(status, [&] {
    host.latest = {};
    if (host.passed.empty()) {
      host.disconnect();
    } else {
      host.connect(text_in(host.passed.at(0)), text_in(host.passed.at(1)), text_in(host.passed.at(2)));
    }
  });
}

void* preci_host_status() {
  return &host.own_status;
}

void preci_host_stop() {
  guarded([] {
    if (!host.has_told()) tell(fmt::format("error {}: {}", host.latest.state, preci::visible(host.latest.message)));
    return PRECI_OK;
  });
  host.stop();
}
