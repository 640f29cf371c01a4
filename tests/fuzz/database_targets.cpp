// The targets that run their input on a database.

#include <condition_variable>
#include <thread>

#include "api/service/service.h"
#include "tests/fuzz/targets.h"
#include "tests/support/process.h"
#include "tests/support/test_database.h"
#include "tools/precompiler/common/precompiler.h"
#include "tools/server/connection_handler.h"
#include "tools/transfer/transfer.h"

namespace preci::testing {
namespace {

/// In memory, so that no input can reach a real file. Making one is slow, so it serves many inputs.
core::Database& fuzzed_database() {
  constexpr int inputs_for_each = 500;
  static std::optional<TestDatabase> shared;
  static int inputs = 0;
  if (inputs++ % inputs_for_each == 0) {
    shared.emplace(core::Options{.pool_bytes = 8U << 20});
    // With no name of its own, the schema can be joined by an input that has one.
    std::string club = example("club.schema");
    shared->run("schema", club.replace(club.find("\nSCH "), 4, "\n-- "));
    shared->load_examples({"club.sql"});
    shared->run(
        "schema",
        "REL UNLOADED\nEID K CHAR 5\nATT T CHAR 10\nATT N DECI 7,2\nATT Z INTE 3\nATT F REAL\nELEM '02 K PIC X(5)' K\n"
        "ELEM '02 T PIC X(10)' T\nELEM '02 N PIC S9(5)V99 COMP-3' N\nELEM '02 Z PIC S9(3)' Z\nELEM '02 F COMP-1' F\n"
        "ELEM '02 FILLER PIC X(2)'\n");
    shared->sql(
        "create table kinds (k int primary key, n numeric(9,2), f float8, t varchar(9), d date, s timestamptz, b "
        "bytea)");
  }
  return shared->database();
}

/// Cancels what an input has asked for if that takes long, as a loop may.
class Deadline {
 public:
  explicit Deadline(core::CancellationToken& cancellation)
      : thread_([&cancellation](const std::stop_token& stop) {
          std::mutex mutex;
          std::unique_lock lock(mutex);
          for (auto pause = std::chrono::milliseconds(1000); !stop.stop_requested();
               pause = std::chrono::milliseconds(10)) {
            if (!std::condition_variable_any().wait_for(lock, stop, pause, [&] { return stop.stop_requested(); }))
              cancellation.cancel();
          }
        }) {}

 private:
  std::jthread thread_;
};

/// Keeps nothing that it is told.
class FuzzedUser : public User {
 public:
  using User::User;
  void add_rows(const Batch& rows) override {
    User::add_rows(rows);
    take_text();
  }
  void display(std::string_view) override {}
};

bool is_taken(FunctionRef<void(FuzzedUser&)> work) {
  FuzzedUser user(fuzzed_database());
  const Deadline deadline(user.connection.session().cancellation());
  try {
    work(user);
    return true;
  } catch (const Error& refusal) {
    return refusal.report().empty();
  } catch (const precompiler::Errors&) {
    return false;
  }
}

bool run_as(const std::string& file, std::string_view bytes) {
  return is_taken([&](FuzzedUser& user) {
    user.connection.session().begin();
    user.connection.run_file(SourceStream(file, [&](std::span<char> buffer) {
      const std::size_t count = bytes.copy(buffer.data(), buffer.size());
      bytes.remove_prefix(count);
      return count;
    }));
  });
}

std::string saved_as(const std::string& name, std::string_view bytes) {
  static const Workplace place;
  place.write(name, std::string(bytes));
  return place.folder + '/' + name;
}

/// Into a new relation or one that exists, by the input's size.
bool import_as(transfer::FileFormat format, std::string_view bytes) {
  const bool is_fixed = format == transfer::FileFormat::fixed;
  const transfer::TransferOptions options{.relation = is_fixed                ? "unloaded"
                                                      : bytes.size() % 2 == 0 ? "fresh"
                                                                              : "kinds",
                                          .file = saved_as("data", bytes),
                                          .format = format};
  return is_taken([&](FuzzedUser& user) {
    user.run("drop table if exists fresh; delete from kinds; delete from unloaded");
    api::Service service(user.connection.environment());
    const transfer::ProgressCallback quietly = [](std::string) {};  // NOLINT(performance-unnecessary-value-param)
    if (is_fixed) {
      transfer::InputFile file(options.file);
      return transfer::import_records(service, file, options, user, quietly);
    }
    transfer::TextFile file(options.file, "");
    transfer::import_table(service, file, options, user, quietly);
  });
}

bool precompile_as(const std::string& name, std::string_view bytes) {
  // A source may name a file to include, which must be none of this machine's.
  if (bytes.find("..") != bytes.npos || bytes.find("\"/") != bytes.npos || bytes.find("'/") != bytes.npos) return false;
  return is_taken([&](FuzzedUser& user) {
    api::Service service(user.connection.environment());
    precompiler::precompile(service, user, {.sources = {saved_as(name, bytes)}});
  });
}

/// A client that sends these bytes, and a server that trusts it. There is no socket.
class Exchange final : public server::Channel, public server::Host {
 public:
  explicit Exchange(std::string bytes) : bytes_(std::move(bytes)) { admission_.trusts = true; }

  std::string replies;

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = bytes_.copy(buffer.data(), buffer.size(), at_);
    at_ += count;
    return count;
  }
  bool write(std::string_view bytes) override { return replies.append(bytes).size() < (1U << 20); }
  bool offers_tls() const override { return false; }
  std::optional<std::string> start_tls() override { return std::nullopt; }

  core::Database& database() override { return database_; }
  const interfaces::Registry& interfaces() override { return api::built_in_interfaces(); }
  const server::Admission& admission() override { return admission_; }
  void require_database(const std::string&) override {}
  server::CancelKey admit(core::CancellationToken& cancellation) override {
    deadline_.emplace(cancellation);
    return server::CancelKey();
  }
  void leave() override { deadline_.reset(); }
  void cancel(server::CancelKey) override {}
  bool is_stopping() override { return false; }

 private:
  std::string bytes_;
  std::size_t at_ = 0;
  core::Database& database_ = fuzzed_database();
  server::Admission admission_;
  std::optional<Deadline> deadline_;
};

/// An input that begins with a zero byte has its own startup message.
bool serve_client(std::string_view bytes) {
  constexpr char startup[] = "\0\0\0\x14\0\3\0\0user\0admin\0";
  Exchange exchange(std::string(startup, bytes.starts_with('\0') ? 0 : sizeof startup).append(bytes));
  server::handle_connection(exchange, exchange);
  // A message may quote the input, but has no zero bytes.
  constexpr char internal_error[] = "\0CXX000\0M";
  PRECI_ASSERT(exchange.replies.find(internal_error, 0, sizeof internal_error - 1) == std::string::npos);
  return exchange.replies.find("SERROR") == std::string::npos && exchange.replies.find("SFATAL") == std::string::npos;
}

constexpr FuzzTarget targets_on_a_database[] = {
    {"sql", [](std::string_view bytes) { return run_as("input.sql", bytes); }},
    {"algebra", [](std::string_view bytes) { return run_as("input.ra", bytes); }},
    {"codasyl", [](std::string_view bytes) { return run_as("input.dml", bytes); }},
    {"schema", [](std::string_view bytes) { return run_as("input.schema", bytes); }},
    {"storage", [](std::string_view bytes) { return run_as("input.storage", bytes); }},
    {"subschema", [](std::string_view bytes) { return run_as("input.subschema", bytes); }},
    {"ddl", [](std::string_view bytes) { return run_as("input.ddl", bytes); }},
    {"cobol", [](std::string_view bytes) { return precompile_as("input.cbl", bytes); }},
    {"fortran", [](std::string_view bytes) { return precompile_as("input.f", bytes); }},
    {"c", [](std::string_view bytes) { return precompile_as("input.pc", bytes); }},
    {"csv", [](std::string_view bytes) { return import_as(transfer::FileFormat::csv, bytes); }},
    {"json", [](std::string_view bytes) { return import_as(transfer::FileFormat::json, bytes); }},
    {"fixed", [](std::string_view bytes) { return import_as(transfer::FileFormat::fixed, bytes); }},
    {"protocol", serve_client},
};

}  // namespace

std::span<const FuzzTarget> database_targets() {
  return targets_on_a_database;
}

}  // namespace preci::testing
