// Database keys, keep lists, and the conditions on sets.

#include <algorithm>

#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {
namespace {

using Form = Find::Form;

constexpr std::int64_t null_key = -1;

void set_key(Variable& target, std::int64_t key) {
  target.set({Value(key), {TypeId::bigint}}, false);
}

}  // namespace

KeepList& Verbs::declare_keep_list(const Name& name) {
  if (network_.find_set(name) != nullptr || network_.find_realm(name.text) != nullptr ||
      network_.find_record(name.text) != nullptr)
    throw Error(sqlstate::duplicate_object, "\"{}\" cannot be a keep list, since the subschema has that name",
                name.text)
        .at(name.offset);
  keep_lists_.insert(name.text);
  return run_unit_.keep_list(name.text);
}

KeepList* Verbs::find_keep_list(const std::optional<Name>& name) {
  return name && keep_lists_.contains(name->text) ? &run_unit_.keep_list(name->text) : nullptr;
}

KeepList& Verbs::keep_list(const Name& name) {
  if (KeepList* list = find_keep_list(name)) return *list;
  throw Error(sqlstate::unknown_object, "there is no keep list \"{}\"", name.text)
      .at(name.offset)
      .hint("LD declares one.");
}

std::function<std::int64_t()> Verbs::offset_in_list(const Find& which) const {
  const bool is_plain = which.using_items.empty() && !which.where;
  if (which.form == Form::nth && is_plain) return operands_.whole_number(*which.number);
  if ((which.form == Form::first || which.form == Form::last) && is_plain)
    return [offset = which.form == Form::first ? 1 : -1] { return offset; };
  throw Error(sqlstate::syntax_error, "a keep list's entries are FIRST, LAST and OFFSET n");
}

std::function<std::pair<std::optional<CurrentRecord>, VerbOutcome>()> Verbs::held(const Find& which) {
  const RecordView* record = optional_record(which.record);
  const auto of_type = [record](std::optional<CurrentRecord> found, VerbOutcome if_missing) {
    return found && record != nullptr && found->type != record
               ? std::pair(std::optional<CurrentRecord>(), VerbOutcome::wrong_record_type)
               : std::pair(std::move(found), if_missing);
  };
  if (which.form != Form::current)
    return [=, &list = keep_list(*which.scope), offset = offset_in_list(which)] {
      return of_type(list.at(offset()), VerbOutcome::end_of_set);
    };
  return [=, this, named = indicator(which.scope, record)] {
    return of_type(run_unit_.indicator(named).record,
                   named == IndicatorName() ? VerbOutcome::no_current_record : VerbOutcome::no_currency);
  };
}

CompiledVerb Verbs::compile(const Keep& verb) {
  const auto keep = [this, reach = held(verb.which),
                     list = verb.keep_list ? &declare_keep_list(*verb.keep_list) : nullptr,
                     is_exclusive = verb.which.lock == Find::Lock::exclusive] {
    if (const VerbOutcome outcome = run_unit_.check_open(); outcome != VerbOutcome::success) return outcome;
    auto [found, outcome] = reach();
    if (!found) return outcome;
    // In a keep list it has its share lock only until it is freed.
    outcome = list != nullptr && !is_exclusive
                  ? run_unit_.check_access(*found->type, "KEEP", false)
                  : run_unit_.lock(*found, is_exclusive ? core::LockMode::exclusive : core::LockMode::share);
    if (outcome == VerbOutcome::success && list != nullptr) list->add(std::move(*found));
    return outcome;
  };
  const SetView* set =
      verb.which.scope ? network_.find_set(*verb.which.scope, optional_record(verb.which.record)) : nullptr;
  if (set != nullptr && forbids(set->restrictions, "KEEP"))
    return {VerbKind::keep, [] { return VerbOutcome::forbidden; }, nullptr, set};
  return {VerbKind::keep, keep, nullptr, set};
}

CompiledVerb Verbs::compile(const Free& verb) {
  VerbAction free;
  if (verb.all_currency) {
    free = [this] {
      run_unit_.free_currency();
      return VerbOutcome::success;
    };
  } else if (!verb.which) {
    std::set<std::string> named;
    for (const Name& name : verb.keep_lists) {
      keep_list(name);
      named.insert(name.text);
    }
    free = [this, named] {
      for (const std::string& name : named.empty() ? keep_lists_ : named) run_unit_.keep_list(name) = {};
      return VerbOutcome::success;
    };
  } else if (verb.which->form == Form::current) {
    free = [this, which = indicator(verb.which->scope, optional_record(verb.which->record))] {
      run_unit_.free(which);
      return VerbOutcome::success;
    };
  } else {
    free = [&list = keep_list(*verb.which->scope), offset = offset_in_list(*verb.which)] {
      return list.remove_at(offset()) ? VerbOutcome::success : VerbOutcome::end_of_set;
    };
  }
  return {VerbKind::free, [this, free] { return run_unit_.is_bound() ? free() : VerbOutcome::not_bound; }};
}

/// The owner comes after the last member, and before the first.
std::optional<CurrentRecord> Verbs::neighbour(const SetView& set, Form form) {
  std::optional<CurrentRecord> found;
  if (form != Form::owner) {
    const RecordSearch search{
        .set = &set, .direction = form == Form::next ? Direction::forward : Direction::backward, .from_current = true};
    run_unit_.look(search, [&](const CurrentRecord& record, const Row&) {
      found = record;
      return false;
    });
  }
  const auto key = found || set.owner == nullptr ? std::nullopt : run_unit_.current_occurrence(set);
  return key ? run_unit_.look_up(*set.owner, set.owner_key, *key) : found;
}

CompiledVerb Verbs::compile(const AcceptKey& verb) {
  const SetView* set = verb.neighbour != Form::current ? &network_.set(*verb.indicator) : nullptr;
  const auto accept = [=, this, target = operands_.variable(verb.target), which = indicator(verb.indicator, nullptr),
                       form = verb.neighbour] {
    if (const VerbOutcome outcome = run_unit_.check_open(); outcome != VerbOutcome::success) return outcome;
    const auto record = set != nullptr ? neighbour(*set, form) : run_unit_.indicator(which).record;
    if (!record && !dialect().accepts_null_key)
      return which == IndicatorName() ? VerbOutcome::no_current_record : VerbOutcome::no_currency;
    set_key(*target, record ? run_unit_.database_key(*record) : null_key);
    return VerbOutcome::success;
  };
  return {VerbKind::accept, accept, nullptr, set};
}

CompiledVerb Verbs::compile(const ReturnKey& verb) {
  const SetView& set = network_.set(*verb.search.scope);
  const MemberView& member = *set.members.front();
  if (set.members.size() > 1 || !member.is_sorted())
    return {VerbKind::return_key, [] { return VerbOutcome::wrong_format; }, nullptr, &set};
  const auto give = [this, &set, &member, find = find_action(verb.search, nullptr, {.only = {&set}}),
                     target = operands_.variable(verb.target),
                     holder = verb.key ? operands_.variable(*verb.key) : nullptr] {
    if (const VerbOutcome outcome = find(); outcome != VerbOutcome::success) return outcome;
    const CurrentRecord found = *run_unit_.indicator(&set).record;
    if (found.type != member.record) return VerbOutcome::no_currency;
    set_key(*target, run_unit_.database_key(found));
    RecordArea& area = work_area_.area(*member.record);
    const std::vector<std::size_t>& key = member.order().key.columns;
    const Row& row = run_unit_.found();
    if (!holder) {
      area.load(row, area.spans(key));
      return VerbOutcome::success;
    }
    if (key.size() == 1 && !holder->is_group) {
      holder->set({row[key[0]], member.record->relation->attributes[key[0]].type}, false);
      return VerbOutcome::success;
    }
    std::string bytes;
    for (const std::size_t position : key) bytes += area.part_bytes(position, row[position]);
    holder->overwrite(escape_bytes(bytes));
    return VerbOutcome::success;
  };
  return {VerbKind::return_key, give, member.record, &set};
}

/// With no set, those that the current record owns.
VerbOutcome Verbs::test_emptiness(const SetView* set) {
  const VerbOutcome open = set != nullptr ? run_unit_.check_open() : run_unit_.check_current({}, nullptr, "", false);
  if (open != VerbOutcome::success) return open;
  const std::optional<CurrentRecord> owner = run_unit_.indicator({}).record;
  for (const SetView* next : set != nullptr ? std::vector{set} : owner->type->owned) {
    const VerbOutcome outcome =
        run_unit_.look({.set = next, .owner_key = set != nullptr ? std::nullopt : key_of(*next, owner)},
                       [](const CurrentRecord&, const Row&) { return false; });
    if (outcome != VerbOutcome::end_of_set)
      return outcome == VerbOutcome::success ? VerbOutcome::answer_is_no : outcome;
  }
  return VerbOutcome::success;
}

VerbOutcome Verbs::test_tenancy(const std::string& word, const SetView* set) {
  if (const VerbOutcome outcome = run_unit_.check_current({}, nullptr, "", false); outcome != VerbOutcome::success)
    return outcome;
  const CurrentRecord current = *run_unit_.indicator({}).record;
  const RecordView& type = *current.type;
  if (word != "member" && (set != nullptr ? set->owner == &type : !type.owned.empty())) return VerbOutcome::success;
  if (word == "member" && set != nullptr && type.in(*set) == nullptr && dialect().tests_member_type)
    return VerbOutcome::not_member_type;
  const auto row = word != "owner" ? run_unit_.read(current) : std::nullopt;
  const auto has_it = [&](const MemberView* member) {
    return (set != nullptr ? member->set == set : !member->set->is_key()) && member->binding.has_member(*row);
  };
  return row && std::ranges::any_of(type.memberships, has_it) ? VerbOutcome::success : VerbOutcome::answer_is_no;
}

CompiledVerb Verbs::compile(const SetTest& verb) {
  const SetView* set = verb.set ? &network_.set(*verb.set) : nullptr;
  return {VerbKind::test,
          [this, set, word = verb.word] { return word == "empty" ? test_emptiness(set) : test_tenancy(word, set); },
          nullptr, set};
}

}  // namespace preci::codasyl
