// FIND, and those of its forms that go straight to a record.

#include <algorithm>

#include "base/support/text.h"
#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {

using Form = Find::Form;

CompiledVerb Verbs::compile(const Find& written) {
  Find verb = written;
  // `FIND x WITHIN s` counts, if x is an item.
  if (verb.form == Form::selected && network_.find_record(verb.record->text) == nullptr &&
      work_area_.names().has(verb.record->text)) {
    verb.number = {Expression::Kind::item, {*std::exchange(verb.record, std::nullopt)}};
    verb.form = Form::nth;
  }
  if (verb.form == Form::all && (verb.also_get || verb.lock != Find::Lock::none || verb.retaining))
    throw Error(sqlstate::syntax_error, "FIND ALL only fills its keep list, and takes no other phrases");
  const RecordView* record = optional_record(verb.record);
  const SetView* set = verb.scope ? network_.find_set(*verb.scope, record) : nullptr;
  if (verb.form == Form::owner && set != nullptr && set->owner == nullptr &&
      (verb.also_get || verb.lock != Find::Lock::none))
    return {VerbKind::find, [] { return VerbOutcome::wrong_format; }, record, set};
  const auto run = [this, find = find_action(verb, record, retaining(verb.retaining, record)), gets = verb.also_get,
                    lock = verb.lock] {
    VerbOutcome outcome = find();
    if (outcome != VerbOutcome::success || (!gets && lock == Find::Lock::none)) return outcome;
    const CurrentRecord current = *run_unit_.indicator({}).record;
    if (lock != Find::Lock::none)
      outcome = run_unit_.lock(current, lock == Find::Lock::share ? core::LockMode::share : core::LockMode::exclusive);
    if (outcome == VerbOutcome::success && gets) outcome = run_unit_.check_access(*current.type, "GET", false);
    RecordArea& area = work_area_.area(*current.type);
    if (outcome == VerbOutcome::success && gets) area.load(run_unit_.found(), area.whole());
    return outcome;
  };
  return {VerbKind::find, run, record, set};
}

Verbs::VerbAction Verbs::find_action(const Find& verb, const RecordView* record, const Retaining& retained) {
  if (verb.form == Form::owner)
    return [this, retained, &set = network_.set(*verb.scope)] { return run_unit_.find_owner(set, retained); };
  if (verb.form == Form::database_key) return find_by_database_key(verb, record, retained);
  if (verb.form == Form::current || find_keep_list(verb.scope) != nullptr) {
    return [this, retained, reach = held(verb)] {
      const auto [found, if_missing] = reach();
      return run_unit_.find(found, if_missing, retained);
    };
  }
  const bool is_calc = (verb.form == Form::any || verb.form == Form::duplicate) && !verb.scope && !verb.where &&
                       verb.using_items.empty();
  return is_calc ? find_calc(verb, *record, retained) : find_by_walking(verb, record, retained);
}

Verbs::VerbAction Verbs::find_by_database_key(const Find& verb, const RecordView* record, const Retaining& retained) {
  return
      [=, this, key = operands_.whole_number(verb.number.value_or(Expression{Expression::Kind::item, {{"db_key"}}}))] {
        const auto found = run_unit_.record_with_key(key());
        if (!found || record == nullptr || found->type == record)
          return run_unit_.find(found, VerbOutcome::not_found, retained);
        return found->type->realm == record->realm ? VerbOutcome::not_found : VerbOutcome::wrong_realm;
      };
}

Verbs::VerbAction Verbs::find_by_key(const RecordView& record, std::size_t key, const Retaining& retained) {
  const std::vector<std::size_t> positions = record.relation->positions(record.relation->keys[key].attributes);
  RecordArea& area = work_area_.area(record);
  return [=, this, &record, &area, wanted = values_in_area(record, positions), spans = area.spans(positions)] {
    const VerbOutcome outcome =
        run_unit_.find_by_key(record, key, wanted().value_or(SoughtValues{{}, Row(positions.size())}).values, retained);
    if (outcome == VerbOutcome::success) area.settle(spans);
    return outcome;
  };
}

Verbs::VerbAction Verbs::find_calc(const Find& verb, const RecordView& record, const Retaining& retained) {
  const std::vector<std::size_t> positions = calc_positions(record);
  if (positions.empty() && record.image) return [] { return VerbOutcome::wrong_format; };
  if (positions.empty())
    throw Error(sqlstate::wrong_object_type, "\"{}\" has no identifier, so FIND ANY needs USING", record.name);
  if (work_area_.area(record).spans(positions).size() != positions.size())
    throw Error(sqlstate::wrong_object_type, "the subschema lacks part of the key of \"{}\"", record.name);
  if (verb.form == Form::duplicate) return [this, &record, retained] { return find_duplicate(record, retained); };
  if (record.calc == nullptr) return find_by_key(record, 0, retained);
  return [this, &record, retained, wanted = values_in_area(record, positions)] {
    const auto match = wanted();
    if (!match) return run_unit_.find(std::nullopt, VerbOutcome::not_found, retained);
    return run_unit_.find(
        {.set = record.calc->set, .record = &record, .match = *match, .if_none = VerbOutcome::not_found}, retained);
  };
}

VerbOutcome Verbs::find_duplicate(const RecordView& record, const Retaining& retained) {
  const IndicatorName which = dialect().duplicate_follows_type ? IndicatorName(&record) : IndicatorName();
  if (const VerbOutcome outcome = run_unit_.check_current(which, &record, "FIND", false);
      outcome != VerbOutcome::success)
    return outcome;
  const auto row = run_unit_.read(CurrentRecord(*run_unit_.indicator(which).record));
  if (!row) return VerbOutcome::no_currency;
  SoughtValues match{calc_positions(record)};
  match.values = schema::project(*row, match.positions);
  const SoughtValues in_area = values_in_area(record, match.positions)().value_or(SoughtValues());
  if (dialect().duplicate_follows_type && in_area.values != match.values) return VerbOutcome::key_changed;
  match.test = in_area.test;
  if (record.calc == nullptr) return VerbOutcome::not_found;
  return run_unit_.find({.set = record.calc->set,
                         .record = &record,
                         .from_current = true,
                         .match = match,
                         .if_none = VerbOutcome::not_found},
                        retained);
}

}  // namespace preci::codasyl
