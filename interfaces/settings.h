#pragma once

#include <map>

#include "base/time/time_zone.h"
#include "core/session/session.h"

namespace preci::interfaces {

class Registry;

/// A session's settings, by PostgreSQL's names where it has them. As there, rolling back undoes a change.
/// Names ignore letter case. A value that would not have its usual effect is refused.
class Settings final : public core::Participant {
 public:
  Settings(core::Session& session, const Registry& registry);

  /// Every session that an interface works in has them.
  static Settings& of(const core::Session& session) { return *session.participant<Settings>(); }

  /// As the client has called it.
  std::string database_name = "preci";

  enum class Span : std::uint8_t {
    transaction,
    session,
    start,  ///< For the session, and as what resetting goes back to.
  };
  /// With no value, it is reset.
  void set(std::string_view name, const std::optional<std::string>& value, Span span = Span::session);
  /// The value in its usual spelling, as set() would take it.
  static std::string spelling(std::string_view name, std::string_view value);
  void reset_all();
  /// For the settings that belong to the database, and last.
  void set_for_database(std::string_view name, const std::string& value);

  /// The name in its usual spelling, and the value.
  std::pair<std::string, std::string> show(std::string_view name) const;
  std::vector<std::pair<std::string, std::string>> show_all() const;
  /// Those that a client is told of whenever they change.
  std::vector<std::pair<std::string, std::string>> reported() const;
  /// Grows with every change.
  std::uint64_t changes() const { return changes_; }

  /// Makes this thread read and write times in the session's zone. Call it before each piece of the session's work.
  void enter() const { TimeZone::set_current(zone_); }

  const std::string& interface() const { return now_.at("interface"); }
  /// A canonical name, or empty for the whole global schema.
  const std::string& subschema() const { return now_.at("subschema"); }
  const schema::SearchPath& search_path() const { return search_path_; }
  bool shows_notices() const;
  bool shows_warnings() const;

 private:
  using Values = std::map<std::string_view, std::string>;

  std::function<void()> remember() override;
  void on_commit() override;
  void on_roll_back() override;
  void set_search_path();
  void apply();

  core::Session& session_;
  const Registry& registry_;
  Values start_;
  Values now_;
  TimeZone zone_;
  schema::SearchPath search_path_;
  /// Once a transaction has changed any: what to go back to, and what a commit leaves.
  std::optional<std::pair<Values, Values>> outcomes_;
  std::uint64_t changes_ = 0;
};

std::string_view isolation_name(core::Isolation isolation);

}  // namespace preci::interfaces
