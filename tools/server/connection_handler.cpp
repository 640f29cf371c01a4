#include "tools/server/connection_handler.h"

#include "api/client/request.h"
#include "api/service/service.h"
#include "tools/server/extended_query.h"

namespace preci::server {
namespace {

/// Runs `work`, and returns the error that it failed with, if any. What ends the connection passes through.
std::optional<Error> failure_of(FunctionRef<void()> work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    if (error.state() == sqlstate::shutting_down) throw Fatal{error};
    return error;
  } catch (const std::bad_alloc&) {
    return Error(sqlstate::out_of_memory, "out of memory");
  } catch (const std::exception& failure) {
    return Error(sqlstate::internal_error, "{}", failure.what());
  }
}

class ConnectionHandler {
 public:
  ConnectionHandler(Wire& wire, Host& host, const std::string& user)
      : wire_(wire),
        host_(host),
        results_(wire),
        connection_(host.database(), host.interfaces(), results_, {}, false, user),
        session_(connection_.session()),
        extended_(wire, results_, connection_),
        service_(connection_.environment()) {}
  ConnectionHandler(const ConnectionHandler&) = delete;
  ConnectionHandler& operator=(const ConnectionHandler&) = delete;
  ~ConnectionHandler() { host_.leave(); }

  schema::UserId user() { return session_.authorizer().user(); }

  void greet(const Startup& startup) {
    if (!startup.database.empty()) host_.require_database(startup.database);
    if (!startup.database.empty()) connection_.environment().settings.database_name = startup.database;
    const CancelKey key = host_.admit(session_.cancellation());
    wire_.send(Reply('R').number(std::int32_t{0}));
    apply_settings(startup, connection_.environment());
    wire_.send(Reply('S').text("session_authorization").text(session_.user_name()));
    wire_.send(Reply('S').text("is_superuser").text(session_.authorizer().is_free() ? "on" : "off"));
    wire_.send(Reply('K').number(key.number).number(key.secret));
    ready();
  }

  void serve() {
    for (Message message = next(); message.type() != 'X'; message = next()) {
      const char type = message.type();
      // After an error in the extended protocol all is passed over until Sync, as is the rest of a COPY that failed.
      if ((is_skipping_ && type != 'S') || type == 'd' || type == 'c' || type == 'f') continue;
      if (type == 'Q' || type == 'S' || type == 'F') {
        if (type == 'Q') {
          query(message);
        } else if (type == 'S') {
          sync();
        } else {
          fail(Error(sqlstate::not_supported, "function calls are not supported"), {});
        }
        ready();
      } else if (type == 'H') {
        wire_.flush();
      } else {
        session_.defers_commit = true;
        const auto error = failure_of([&] { extended_.handle(message); });
        if (error) fail(*error, extended_.text());
        is_skipping_ = error.has_value();
      }
    }
  }

 private:
  /// A cancellation that came while the connection was idle was meant for a statement that has ended.
  Message next() {
    Message message = wire_.receive();
    if (std::exchange(is_idle_, false)) session_.cancellation().forget_cancellation();
    return message;
  }

  void ready() {
    const interfaces::Settings& settings = connection_.environment().settings;
    if (std::exchange(reported_changes_, settings.changes()) != settings.changes()) {
      for (const auto& [name, value] : settings.reported()) {
        const auto [entry, is_new] = reported_.try_emplace(name, value);
        if (is_new || std::exchange(entry->second, value) != value) wire_.send(Reply('S').text(name).text(value));
      }
    }
    if (!session_.in_transaction()) extended_.close_all();
    wire_.send(Reply('Z').number(session_.has_failed() ? 'E' : session_.in_transaction() ? 'T' : 'I'));
    wire_.flush();
    is_idle_ = true;
  }

  void fail(const Error& error, std::optional<std::string_view> text) {
    session_.fail();
    wire_.send(report('E', "ERROR", error, text));
  }

  /// The statements of one message, or of all up to a Sync, are one transaction unless they say otherwise.
  void commit_unless_begun() {
    if (!session_.in_transaction()) session_.commit();
  }

  void sync() {
    is_skipping_ = false;
    if (const auto error = failure_of([&] { commit_unless_begun(); })) fail(*error, {});
  }

  void query(Message& message) {
    const std::string_view text = message.text();
    message.expect_end();
    extended_.forget_unnamed();
    results_.start(connection_.environment().settings);
    if (const auto request = api::Request::parse(text)) return answer(*request);
    session_.defers_commit = true;
    std::optional<std::string> summary;
    const auto error = failure_of([&] {
      extended_.fix_waiting_portals();
      connection_.run(query_source(text));
      summary = results_.take_summary();
      commit_unless_begun();
    });
    session_.has_implicit_block = false;
    results_.send_summary();
    if (error) {
      fail(*error, text);
    } else {
      send_completion(wire_, summary, connection_);
    }
  }

  /// Our own tools get just what they would from a database in their own process: each statement stands alone, and
  /// one that fails leaves its transaction usable.
  void answer(const api::Request& request) {
    extended_.close_all();
    session_.defers_commit = false;
    const auto error = failure_of([&] {
      if (request.verb != api::call_request) return request.carry_out(connection_);
      results_.display(encode(service_.perform(api::read_call(request.text))));
    });
    results_.send_summary();
    wire_.send(error ? report('E', "ERROR", *error, request.text) : Reply('I'));
  }

  Wire& wire_;
  Host& host_;
  Results results_;
  api::Connection connection_;
  core::Session& session_;
  ExtendedQuery extended_;
  api::Service service_;
  bool is_skipping_ = false;
  bool is_idle_ = false;
  std::map<std::string, std::string> reported_;
  std::optional<std::uint64_t> reported_changes_;
};

}  // namespace

void handle_connection(Channel& channel, Host& host) noexcept {
  Wire wire(channel);
  std::optional<Error> last_word;
  try {
    last_word = failure_of([&] {
      const auto purpose = read_startup(wire);
      if (const auto* key = std::get_if<CancelKey>(&purpose)) return host.cancel(*key);
      const auto& startup = std::get<Startup>(purpose);
      const layout::DictionaryPointer dictionary = host.database().transaction_manager().schema_version()->dictionary();
      authenticate(wire, startup, host.admission(), dictionary->global.authority);
      ConnectionHandler handler(wire, host, startup.user);
      // The name may have passed to a new user while the password was being checked.
      if (api::Connection::find_user(dictionary->global.authority, startup.user) != handler.user())
        throw Error(sqlstate::unknown_user, "user \"{}\" has been dropped", startup.user);
      handler.greet(startup);
      handler.serve();
    });
  } catch (const Fatal& fatal) {
    last_word = host.is_stopping() ? Error(sqlstate::shutting_down, "the server is stopping") : fatal.cause;
  }
  if (last_word && last_word->state() != sqlstate::connection_lost)
    channel.write(wire.unsent().append(report('E', "FATAL", *last_word).framed()));
}

}  // namespace preci::server
