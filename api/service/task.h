#pragma once

#include <list>
#include <map>
#include <set>
#include <tuple>

#include "api/client/connection.h"
#include "api/service/loaded_module.h"

namespace preci::api {

/// The transactions of one connection's precompiled programs, which IDMS calls a task. Each run unit has one to itself,
/// and so a session: the connection's if that is free, or else another, which is opened for it.
///
/// The sessions take turns on one thread, so the core takes a wait of one for another as a deadlock.
class Task {
 public:
  /// A session, with the modules as its statements use them.
  struct Context {
    interfaces::Environment& environment;
    std::map<std::string, LoadedModule> modules;  ///< By their stamps and names.
  };

  struct Unit {
    Unit(Context& start, const std::string& subschema, codasyl::VerbLinkage::RegisterBlock block)
        : context(&start), run_unit(start.environment, subschema, block) {}

    Context* context;        ///< Where it now is.
    Context* own = nullptr;  ///< The one that has been opened for it, if any.
    codasyl::HostRunUnit run_unit;
    std::map<std::string, std::uint32_t> record_numbers;
  };

  explicit Task(interfaces::Environment& environment) : connection_{environment} {}

  /// The connection's own.
  Context& context() { return connection_; }
  /// The run unit whose control block is at this address.
  Unit& unit(std::uint64_t address, const std::string& subschema, codasyl::VerbLinkage::RegisterBlock block);

  /// Call it before each verb. A run unit that has not begun gets a session in which nobody else has work.
  void prepare_verb(Unit& unit, const LoadedModule& module);
  /// Where a module's other statements run: with the run unit of its latest verb, or else in the connection's session.
  Context& context_for(const LoadedModule& module);
  /// Says that a statement of the module has left changes or a cursor in the transaction of context_for().
  void note_work(const LoadedModule& module);
  /// Says that a statement of the module has changed data, which is then part of the work of the module's run unit.
  void note_change(const LoadedModule& module);
  /// Call it after each statement that is no verb. It ends a run unit whose work the statement has undone, lest the
  /// rest of that work be committed alone; unless the run unit's own source has asked for the rollback.
  void end_undone_run_units(const LoadedModule& module, SectionReply& reply);

  /// Does for all other run units and transactions what `sender` has just done for its own.
  void follow(const Unit& sender, const codasyl::TaskVerb& verb);
  /// At the program's end. The connection's own transaction stays if it has changes, for its client to report.
  void leave();

 private:
  struct OwnSession {
    explicit OwnSession(interfaces::Environment& leader);

    Connection connection;
    Context context{connection.environment()};
  };

  bool is_connection_free_for(const LoadedModule& module);
  bool has_run_unit(const Context& context) const;

  Context connection_;
  std::list<OwnSession> own_sessions_;
  std::map<std::tuple<std::uint64_t, std::string, codasyl::VerbLinkage::RegisterBlock>, Unit> units_;
  std::map<const LoadedModule*, Unit*> latest_units_;
  std::set<const LoadedModule*> workers_;  ///< Those with work in the connection's transaction.
};

}  // namespace preci::api
