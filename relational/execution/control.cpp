#include "relational/execution/control.h"

#include "base/support/text.h"
#include "base/time/datetime.h"
#include "relational/ddl/definition.h"

namespace preci::relational {
namespace {

using interfaces::Settings;
using schema::QualifiedName;

bool has_area(const schema::Dictionary& dictionary, const std::string& name) {
  return name.empty() || std::ranges::any_of(dictionary.storage.relations,
                                             [&](const auto& entry) { return entry.second.data_area.name == name; });
}

/// Adds the deferrable sets and assertions of this name. The others are immediate already.
void add_deferrable(const schema::GlobalSchema& global, const QualifiedName& name, bool deferred,
                    std::vector<schema::ObjectId>& constraints) {
  const std::size_t known = constraints.size();
  bool has_immediate = false;
  for (const auto& [id, relation] : global.relations) {
    const std::string_view space = schema::split_name(global, relation.name).first;
    if (!name.space.empty() && name.space != space) continue;
    has_immediate |= relation.find_key(schema::full_name(space, name.text)) != nullptr ||
                     std::ranges::count(relation.checks, name.text, &schema::Check::name) > 0;
    const schema::SetType* set = global.find_set(id, name.text);
    if (set == nullptr) continue;
    has_immediate |= set->timing == schema::Timing::immediate;
    if (set->timing != schema::Timing::immediate) constraints.push_back(schema::object_id(set->id));
  }
  for (const auto& [id, rule] : global.rules) {
    if (rule.is_trigger() || rule.name != name.text) continue;
    has_immediate |= rule.is_immediate;
    if (!rule.is_immediate) constraints.push_back(id);
  }
  if (has_immediate && deferred)
    throw Error(sqlstate::wrong_object_type, "constraint \"{}\" is not deferrable", name.text).at(name.offset);
  if (!has_immediate && constraints.size() == known)
    throw Error(sqlstate::unknown_object, "constraint \"{}\" does not exist", name.written()).at(name.offset);
}

/// Each function returns the statement's summary, or nothing if it gave a result.
class Controller {
 public:
  Controller(const Control& statement, interfaces::Environment& environment)
      : statement_(statement),
        environment_(environment),
        session_(environment.session),
        settings_(environment.settings),
        output_(environment.output) {}

  std::string operator()(const Begin& begin) {
    if (session_.in_transaction()) {
      output_.warning("a transaction is already open");
    } else {
      session_.begin();
    }
    for (const auto& [name, value] : begin.modes) settings_.set(name, value);
    return begin.command;
  }

  std::string operator()(const End& end) {
    if (!session_.in_transaction() && end.chains)
      throw Error(sqlstate::no_transaction, "AND CHAIN needs an open transaction");
    if (!session_.in_transaction()) output_.warning("no transaction is open");
    const bool commits = end.commits && !session_.has_failed();
    const core::TransactionMode mode = session_.mode();
    if (end.heeds_integrity_point && commits && session_.has_save_point("")) session_.enforce(std::nullopt);
    if (commits) {
      session_.commit();
    } else {
      session_.roll_back();
    }
    if (end.chains) {
      session_.begin();
      session_.set_mode(mode);
    }
    return commits ? "COMMIT" : "ROLLBACK";
  }

  std::string operator()(const SetTransaction& set) {
    if (!set.is_default && !is_in_transaction("SET TRANSACTION")) return "SET";
    for (const auto& [name, value] : set.modes) settings_.set(set.is_default ? "default_" + name : name, value);
    return "SET";
  }

  std::string operator()(const SavePointControl& point) {
    const std::string& name = point.name.text;
    switch (point.verb) {
      case SavePointControl::Verb::save: session_.save(name, point.data); return "SAVEPOINT";
      case SavePointControl::Verb::roll_back:
        session_.roll_back_to(name, core::CursorPositions::kept);
        return "ROLLBACK";
      case SavePointControl::Verb::restore:
        session_.roll_back_to(name, core::CursorPositions::restored);
        return "ROLLBACK";
      case SavePointControl::Verb::release: session_.release(name); return "RELEASE";
      case SavePointControl::Verb::show: return show({{session_.read_save(name)}});
    }
    PRECI_UNREACHABLE();
  }

  std::string operator()(const TwoPhase& phase) {
    if (phase.verb == TwoPhase::Phase::prepare) {
      if (!session_.in_transaction_block() || session_.has_failed()) return (*this)(End{});
      if (!session_.in_transaction()) session_.begin();
      session_.prepare(phase.name);
      return "PREPARE TRANSACTION";
    }
    const std::string command = phase.verb == TwoPhase::Phase::commit ? "COMMIT PREPARED" : "ROLLBACK PREPARED";
    require_no_transaction(command);
    session_.database().decide(phase.name, phase.verb == TwoPhase::Phase::commit, session_.authorizer().user());
    return command;
  }

  std::string operator()(const SetSetting& set) {
    if (set.span == SetSetting::Span::database) {
      require_no_transaction("ALTER SYSTEM");
      for (const std::string& name :
           set.name ? std::vector{set.name->text} : std::vector<std::string>{"log_archive", "log_copy"}) {
        settings_.set_for_database(name, set.value.value_or(""));
      }
      return "ALTER SYSTEM";
    }
    const bool is_local = set.span == SetSetting::Span::transaction;
    if (!set.name) {
      settings_.reset_all();
    } else if (!is_local || is_in_transaction("SET LOCAL")) {
      blame(set.name->offset, [&] {
        settings_.set(set.name->text, set.value, is_local ? Settings::Span::transaction : Settings::Span::session);
      });
    }
    return set.command;
  }

  std::string operator()(const ShowSetting& wanted) {
    if (wanted.name)
      return show({{blame(wanted.name->offset, [&] { return settings_.show(wanted.name->text).second; })}});
    std::vector<std::vector<std::string>> rows;
    for (const auto& [name, value] : settings_.show_all()) rows.push_back({name, value});
    return show(rows);
  }

  std::string operator()(const ShowPrepared&) {
    std::vector<std::vector<std::string>> rows;
    for (const auto& [name, time] : session_.database().in_doubt()) rows.push_back({name, format_timestamp(time)});
    return show(rows);
  }

  std::string operator()(const SetConstraints& set) {
    if (!is_in_transaction("SET CONSTRAINTS")) return "SET CONSTRAINTS";
    session_.statement([&] {
      std::vector<schema::ObjectId> named;
      for (const QualifiedName& name : set.names)
        add_deferrable(session_.dictionary()->global, name, set.deferred, named);
      session_.defer(set.names.empty() ? std::nullopt : std::optional(named), set.deferred);
    });
    return "SET CONSTRAINTS";
  }

  std::string operator()(const Analyze& analyze) {
    if (analyze.vacuums) output_.notice("there is nothing to vacuum: space is reused as soon as no reader needs it");
    session_.statement([&] {
      layout::RelationIds relations;
      for (const QualifiedName& table : analyze.tables) relations.insert(relation(table));
      for (const auto dictionary = session_.dictionary(); const auto& [id, stored] : dictionary->global.relations) {
        session_.cancellation().check();
        if (relations.contains(id)) session_.authorizer().require({schema::object_id(id)}, view_chain());
        if (analyze.analyzes && (relations.empty() || relations.contains(id)) &&
            session_.authorizer().may({schema::object_id(id)}, view_chain()))
          session_.statistics(id, core::SampleSize::afresh);
      }
    });
    return analyze.vacuums ? "VACUUM" : "ANALYZE";
  }

  std::string operator()(const LockWhole& lock) {
    if (!session_.in_transaction_block())
      throw Error(sqlstate::no_transaction, "LOCK can be used only inside a transaction");
    const core::IfLocked if_locked = lock.no_wait ? core::IfLocked::fail : core::IfLocked::wait;
    session_.statement([&] {
      if (lock.area && !has_area(*session_.dictionary(), lock.area->text)) {
        throw Error(sqlstate::unknown_object, "no relation has its records in an area \"{}\"", lock.area->text)
            .at(lock.area->offset);
      }
      const schema::ViewChain way = view_chain();
      const core::Authorizer::Scope through(session_.authorizer(), way);
      if (lock.area) session_.lock_area(lock.area->text, lock.mode, if_locked);
      for (const QualifiedName& table : lock.tables) session_.lock_relation(relation(table), lock.mode, if_locked);
    });
    return lock.area ? "LOCK AREA" : "LOCK TABLE";
  }

  std::string operator()(const ShadowControl& shadow) {
    session_.statement([&] {
      layout::RelationIds relations;
      for (const QualifiedName& table : shadow.tables) relations.insert(relation(table));
      const schema::ViewChain way = view_chain();
      const core::Authorizer::Scope through(session_.authorizer(), way);
      if (shadow.saves) {
        session_.save_shadows(relations);
      } else {
        session_.restore_shadows(relations);
      }
    });
    return shadow.saves ? "SAVE TABLE" : "RESTORE TABLE";
  }

  std::string operator()(const Enforce& enforce) {
    const auto assertion = enforce.assertion
                               ? std::optional(require_named(*session_.dictionary(), *enforce.assertion, "assertion"))
                               : std::nullopt;
    if (session_.in_transaction()) {
      session_.enforce(assertion);
    } else {
      output_.warning("ENFORCE has no effect outside a transaction");
    }
    return "ENFORCE";
  }

  std::string operator()(const TakeCheckpoint&) {
    session_.authorizer().require_owner("take a checkpoint");
    session_.database().checkpoint();
    return "CHECKPOINT";
  }

  std::string operator()(const BackUp& backup) {
    session_.authorizer().require_owner("make a backup");
    session_.database().back_up(backup.folder, [&] { session_.cancellation().check(); });
    return "BACKUP";
  }

  std::string operator()(const Deallocate& forget) {
    if (!forget.name) {
      environment_.prepared.clear();
      return "DEALLOCATE ALL";
    }
    if (environment_.prepared.erase(forget.name->text) > 0) return "DEALLOCATE";
    throw Error(sqlstate::unknown_statement, "prepared statement \"{}\" does not exist", forget.name->text)
        .at(forget.name->offset);
  }

 private:
  std::string show(const std::vector<std::vector<std::string>>& rows) {
    environment_.present_texts(*control_columns(statement_, environment_), rows, "SHOW");
    return {};
  }

  /// Whether the transaction may go on after this statement, as that of a client's messages does until their Sync.
  bool is_in_transaction(std::string_view command) {
    if (!session_.in_transaction_block()) {
      output_.warning(session_.has_transaction()
                          ? fmt::format("{} is meant for a transaction, and none has been begun", command)
                          : fmt::format("{} has no effect outside a transaction", command));
    }
    return session_.has_transaction();
  }

  void require_no_transaction(std::string_view command) const {
    if (session_.in_transaction_block())
      throw Error(sqlstate::active_transaction, "{} cannot be part of a transaction", command);
  }

  schema::ViewChain view_chain() const { return {settings_.subschema()}; }

  schema::RelationId relation(const QualifiedName& name) const {
    const auto dictionary = session_.dictionary();
    return Resolver(*dictionary, environment_.subschema_in(*dictionary), settings_.search_path())
        .relation(name)
        .relation->id;
  }

  const Control& statement_;
  interfaces::Environment& environment_;
  core::Session& session_;
  Settings& settings_;
  interfaces::Output& output_;
};

/// Whether a transaction that has failed still takes the statement.
bool is_way_out(const Control& statement) {
  if (const auto* point = std::get_if<SavePointControl>(&statement))
    return point->verb != SavePointControl::Verb::save && point->verb != SavePointControl::Verb::release;
  if (const auto* phase = std::get_if<TwoPhase>(&statement)) return phase->verb == TwoPhase::Phase::prepare;
  return std::holds_alternative<End>(statement);
}

}  // namespace

void run_control(const Control& statement, interfaces::Environment& environment) {
  if (!is_way_out(statement)) environment.session.require_not_failed();
  environment.session.join_transaction();
  const std::string summary = std::visit(Controller(statement, environment), statement);
  if (!summary.empty()) environment.output.completed(summary);
}

std::optional<std::vector<std::string>> control_columns(const Control& statement,
                                                        const interfaces::Environment& environment) {
  using Names = std::vector<std::string>;
  if (const auto* show = std::get_if<ShowSetting>(&statement))
    return show->name ? Names{environment.settings.show(show->name->text).first} : Names{"name", "setting"};
  if (std::holds_alternative<ShowPrepared>(statement)) return Names{"gid", "prepared"};
  const auto* point = std::get_if<SavePointControl>(&statement);
  return point != nullptr && point->verb == SavePointControl::Verb::show ? std::optional(Names{"data"}) : std::nullopt;
}

}  // namespace preci::relational
