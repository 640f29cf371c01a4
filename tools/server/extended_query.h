#pragma once

#include <exception>

#include "api/client/connection.h"
#include "interfaces/portals.h"
#include "tools/server/results.h"

namespace preci::server {

/// Refuses a client's text that is not UTF-8; no other encoding is guessed at.
SourceText query_source(std::string_view text);

/// Sends the summary of a text that has been run, or says that it was empty.
void send_completion(Wire& wire, const std::optional<std::string>& summary, const api::Connection& connection);

/// The messages of the extended protocol, with a connection's portals. Its statements are in the environment.
/// A portal ends with its transaction, and at going back to a save point that is older than it.
class ExtendedQuery final : public interfaces::Portals {
 public:
  static constexpr std::size_t max_statements = 10'000;
  static constexpr std::size_t max_portals = 1000;

  ExtendedQuery(Wire& wire, Results& results, api::Connection& connection)
      : Portals(connection.session()), wire_(wire), results_(results), connection_(connection) {}

  /// Parse, Bind, Describe, Execute or Close.
  void handle(Message& message);
  /// The text that an error's offset is in.
  std::optional<std::string_view> text() const;
  void close_all() override { close_portals_after(0); }
  /// Call it before any statement is run, except a portal's own. Each portal that waits to be executed then keeps its
  /// rows, or else what its names mean, whatever that statement does.
  void fix_waiting_portals() { fix_portals_except(nullptr); }
  /// A simple query takes the place of the statement and the portal that have no name.
  void forget_unnamed();

 private:
  using SettingValues = std::vector<std::pair<std::string, std::string>>;

  struct Portal {
    std::shared_ptr<interfaces::Prepared> statement;
    Row values;
    std::vector<bool> is_binary;
    std::uint64_t serial = 0;  ///< Its place among all that the connection has bound.

    enum class State : std::uint8_t {
      bound,
      waiting,  ///< Another statement has been run since it was bound.
      running,
      has_run,
      has_failed
    };
    State state = State::bound;
    SettingValues naming;        ///< The settings that gave its names their meaning, if it has had to wait.
    std::exception_ptr failure;  ///< Of running it early, until the client executes it.
    std::optional<std::string> summary;
    std::optional<storage::Spool> unsent;  ///< The rows, if the client takes them a few at a time.
    storage::Spool::Position position = 0;
  };

  std::function<void()> remember() override;
  void on_commit() override { close_portals_after(0); }
  void on_roll_back() override { close_portals_after(0); }
  /// One that is running stays, since it has yet to send its answer.
  void close_portals_after(std::uint64_t serial);

  void parse(Message& message);
  void bind(Message& message);
  void describe(Message& message);
  void describe_cursor(std::string_view name);
  void execute(Message& message);
  void close(Message& message);
  void fix_portals_except(const Portal* next);
  void fix(Portal& portal);
  /// Sends its rows to its spool if it has one, and else to the client.
  void run(Portal& portal);
  void send_some(Portal& portal, std::uint64_t most_rows);
  const std::shared_ptr<interfaces::Prepared>& statement(std::string_view name);
  Portal& portal(std::string_view name);

  Wire& wire_;
  Results& results_;
  api::Connection& connection_;
  std::map<std::string, Portal, std::less<>> portals_;
  std::uint64_t last_serial_ = 0;
  std::optional<std::string_view> parsed_text_;
  std::shared_ptr<interfaces::Prepared> running_;
};

}  // namespace preci::server
