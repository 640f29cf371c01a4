#pragma once

#include "api/client/client.h"

namespace preci::api {

/// A client of a database that is open in this process, for one thread at a time.
class Connection final : public Client {
 public:
  /// `subschema` and `user` are as they were written, or empty.
  Connection(core::Database& database, const interfaces::Registry& registry, interfaces::Output& output,
             std::string_view subschema = {}, bool interactive = false, std::string_view user = {});
  ~Connection() override;

  /// The user whose name is exactly this, or else is what this means unquoted.
  static std::optional<schema::UserId> find_user(const schema::Authority& authority, std::string_view name);

  core::Session& session() { return session_; }
  interfaces::Environment& environment() { return environment_; }
  std::unique_ptr<interfaces::Prepared> prepare(SourceText source, std::vector<Type> parameters);

  void start_interpreters(const interfaces::Interface& language) override;
  const interfaces::Interface& language() const override { return registry_.named(settings_.interface()); }
  void run(const SourceText& source) override;
  std::string show(std::string_view subject, std::string_view name = {}) override;
  std::vector<std::string> restructure(const Restructuring& request) override;
  void report_statistics(bool resets) override;
  void trace() override;
  void allow_data_loss() override { allows_data_loss_ = true; }
  layout::Verification check() override;
  void back_up(const std::string& folder) override;
  void define(std::string_view extension, const SourceText& source) override;
  bool roll_back() noexcept override;

 private:
  interfaces::Interpreter& interpreter_for(std::string_view text);
  void redefine(FunctionRef<void(schema::Dictionary&)> edit);
  void require_subschema(std::string_view name);
  void define_subschema(const SourceText& source);
  void define_global_schema(const SourceText& source);

  // connection_storage.cpp
  void give_space_back(const std::set<std::string>& vacated,
                       const std::weak_ptr<const core::SchemaVersion>& superseded);
  std::string show_derivation(std::string_view relation, bool as_dot);
  std::string show_advice();

  core::Session session_;
  interfaces::Settings settings_;
  interfaces::Environment environment_;
  std::map<const interfaces::Interface*, std::unique_ptr<interfaces::Interpreter>> interpreters_;
  bool allows_data_loss_ = false;
};

}  // namespace preci::api
