// A run unit's life, and the frame of each verb.

#include "codasyl/engine/run_unit.h"

#include <algorithm>
#include <filesystem>

namespace preci::codasyl {

RunUnit::RunUnit(core::Session& session, const Network& network)
    : Participant(session),
      session_(session),
      network_(network),
      checked_against_(network.records().size()),
      usage_(network.realms().size()),
      may_ready_again_(usage_.size()),
      indicators_(1 + network.records().size() + network.realms().size() + network.sets().size()),
      keys_(session.workspace().folder) {}

void RunUnit::forget_positions() {
  free_currency();
  for (auto& [name, list] : keep_lists_) list = {};
}

void RunUnit::forget_stores(std::size_t kept) {
  for (; stored_.size() > kept; stored_.pop_back()) keys_.forget(stored_.back());
}

void RunUnit::forget_changes(std::size_t kept) {
  if (changes_ <= kept) return;
  changes_ = kept;
  has_lost_changes_ = true;
}

std::function<void()> RunUnit::remember() {
  return [this, indicators = indicators_, lists = keep_lists_, stores = stored_.size(), changes = changes_] {
    forget_changes(changes);
    forget_stores(stores);
    forget_positions();
    indicators_ = indicators;
    for (const auto& [name, list] : lists) keep_lists_[name] = list;
    has_realm_locks_ = false;
  };
}

void RunUnit::on_commit() {
  changes_ = 0;
  stored_.clear();
  has_realm_locks_ = false;
}

void RunUnit::on_roll_back() {
  forget_changes(0);
  forget_stores(0);
  forget_positions();
  has_realm_locks_ = false;
}

VerbOutcome RunUnit::perform(FunctionRef<VerbOutcome()> work) {
  VerbOutcome outcome{};
  // Another language may have ended the transaction.
  if (is_bound() && !session_.in_transaction()) session_.begin();
  try {
    session_.statement([&] {
      const core::Authorizer::Scope through(session_.authorizer(), network_.view_chain());
      staged_.clear();
      for (std::size_t realm = 0; realm < usage_.size() && !has_realm_locks_; ++realm) {
        if (usage_[realm]) lock_realm(network_.realms()[realm], *usage_[realm]);
      }
      has_realm_locks_ = true;
      outcome = work();
    });
  } catch (const Refusal& refusal) {
    staged_.clear();
    return refusal.outcome;
  } catch (const Error& error) {
    staged_.clear();
    if (error.state() == sqlstate::unique_violation) return VerbOutcome::duplicate;
    throw;
  }
  for (auto& [index, indicator] : staged_) indicators_[index] = std::move(indicator);
  staged_.clear();
  return outcome;
}

void RunUnit::require(VerbOutcome outcome) {
  if (outcome != VerbOutcome::success) throw Refusal{outcome};
}

void RunUnit::require_unchanged(const RecordView& type) {
  layout::DictionaryPointer present = session_.dictionary();
  if (present == checked_against_[type.number]) return;
  const auto found = present->global.relations.find(type.relation->id);
  if (found == present->global.relations.end() ||
      serialize(found->second.attributes, found->second.keys, present->global.collation) !=
          serialize(type.relation->attributes, type.relation->keys, network_.global().collation)) {
    throw Error(sqlstate::wrong_state, "\"{}\" has been redefined or dropped since the program began", type.name)
        .hint("Start the program again.");
  }
  checked_against_[type.number] = std::move(present);
}

void RunUnit::lock_realm(const RealmView& realm, UsageMode mode) {
  using enum core::LockMode;
  if (mode.sharing == UsageMode::Sharing::shared) return;
  const core::LockMode lock = mode.sharing == UsageMode::Sharing::excludes ? exclusive
                              : mode.updates                               ? share_intent_exclusive
                                                                           : share;
  for (const RecordView* type : realm.records) session_.lock_relation(type->relation->id, lock, core::IfLocked::wait);
}

std::vector<std::string> RunUnit::database_names() const {
  const auto last_name = [](const std::filesystem::path& folder) {
    return (folder / "").lexically_normal().parent_path().filename().string();
  };
  // The second differs if the folder was opened through a link.
  const storage::Folder& folder = session_.workspace().folder;
  return {last_name(folder.files->absolute(folder.path)), last_name(folder.path), "preci"};
}

VerbOutcome RunUnit::bind() {
  if (is_bound()) return VerbOutcome::bound_twice;
  is_refused = is_interrupted = false;
  if (session_.has_changes()) note_change();  // It takes them over with the transaction.
  if (!session_.in_transaction()) session_.begin();
  reuse_pin_.emplace(session_.database().transaction_manager());
  return VerbOutcome::success;
}

VerbOutcome RunUnit::ready(const std::vector<const RealmView*>& realms, std::optional<UsageMode> mode) {
  if (is_refused) return VerbOutcome::not_bound;
  const auto mode_of = [&](const RealmView* realm) { return mode.value_or(UsageMode::named(realm->default_usage)); };
  for (const RealmView* realm : realms) {
    if (usage_[realm->number] && !may_ready_again_[realm->number]) return VerbOutcome::already_ready;
    if (forbids(realm->restrictions, mode_of(realm).words()) ||
        forbids(realm->restrictions, mode_of(realm).access_word()))
      return VerbOutcome::forbidden;
  }
  bind();
  // With no statement run, the transaction's mode can still be set.
  if (std::ranges::any_of(
          realms, [&](const RealmView* realm) { return mode_of(realm).sharing != UsageMode::Sharing::shared; })) {
    perform([&] {
      for (const RealmView* realm : realms) lock_realm(*realm, mode_of(realm));
      return VerbOutcome::success;
    });
  }
  for (const RealmView* realm : realms) {
    usage_[realm->number] = mode_of(realm);
    may_ready_again_[realm->number] = false;
  }
  has_readied_ = true;
  return VerbOutcome::success;
}

VerbOutcome RunUnit::check_open() {
  if (has_defaulted_) return VerbOutcome::success;
  if (is_interrupted) return VerbOutcome::not_bound;
  std::vector<const RealmView*> realms;
  for (const RealmView& realm : network_.realms()) {
    const bool applies = has_readied_ ? realm.default_usage.ends_with("FORCE") : !realm.default_usage.empty();
    if (applies && !usage_[realm.number]) realms.push_back(&realm);
  }
  const VerbOutcome outcome = !realms.empty() ? ready(realms, std::nullopt)
                              : is_bound()    ? VerbOutcome::success
                                              : VerbOutcome::not_bound;
  has_defaulted_ = outcome == VerbOutcome::success;
  return outcome;
}

VerbOutcome RunUnit::check_access(const RecordView& type, std::string_view verb, bool for_update) const {
  const std::optional<UsageMode>& usage = usage_[type.realm];
  if (!usage) return VerbOutcome::not_ready;
  if (for_update && !usage->updates) return VerbOutcome::wrong_usage_mode;
  return forbids(type.restrictions, verb) ? VerbOutcome::forbidden : VerbOutcome::success;
}

void RunUnit::end() {
  forget_positions();
  keys_.clear();
  indexes_.clear();
  std::ranges::fill(usage_, std::nullopt);
  has_readied_ = has_defaulted_ = has_lost_changes_ = false;
  changes_ = 0;
  reuse_pin_.reset();
}

VerbOutcome RunUnit::finish(const std::vector<const RealmView*>& realms) {
  if (!is_bound()) return VerbOutcome::not_bound;
  if (std::ranges::any_of(realms, [&](const RealmView* realm) { return !usage_[realm->number]; }))
    return VerbOutcome::not_ready;
  for (const RealmView* realm : realms) usage_[realm->number].reset();
  if (!realms.empty() && std::ranges::any_of(usage_, &std::optional<UsageMode>::has_value)) {
    for (Indicator& indicator : indicators_) {
      if (indicator.record && !usage_[indicator.record->type->realm]) indicator = {};
    }
    return VerbOutcome::success;
  }
  end();
  if (session_.in_transaction()) session_.commit();
  return VerbOutcome::success;
}

VerbOutcome RunUnit::commit(CommitCurrency currency) {
  if (!is_bound()) return VerbOutcome::not_bound;
  if (session_.in_transaction()) session_.commit();
  session_.begin();
  if (currency == CommitCurrency::kept) return VerbOutcome::success;
  if (currency == CommitCurrency::as_the_dialect_says && dialect->commit_keeps_currency) return VerbOutcome::success;
  forget_positions();
  may_ready_again_.assign(usage_.size(), !dialect->commit_keeps_currency);
  return VerbOutcome::success;
}

VerbOutcome RunUnit::roll_back(bool continues) {
  if (!is_bound()) return VerbOutcome::not_bound;
  if (dialect->roll_back_finishes && !continues) {
    abandon();
    return VerbOutcome::success;
  }
  changes_ = 0;
  on_roll_back();
  session_.roll_back();
  session_.begin();
  may_ready_again_.assign(usage_.size(), !dialect->commit_keeps_currency);
  return VerbOutcome::success;
}

void RunUnit::abandon() {
  end();
  session_.roll_back();
}

}  // namespace preci::codasyl
