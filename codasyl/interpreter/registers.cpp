#include "codasyl/interpreter/registers.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::codasyl {
namespace {

/// By its key; or with none, by its first item.
std::string describe_record(const CurrentRecord& record, RunUnit& run_unit) {
  const schema::Relation& relation = *record.type->relation;
  std::vector<std::size_t> shown = calc_positions(*record.type);
  for (std::size_t position = 0; position < relation.attributes.size() && shown.empty(); ++position) {
    if (relation.attributes[position].role == schema::Role::ordinary) shown.push_back(position);
  }
  const auto row = shown.empty() ? std::nullopt : run_unit.read(record);
  return schema_spelling(record.type->name) + (row ? ' ' + relation.describe(shown, schema::project(*row, shown)) : "");
}

std::string describe_gap(const SetView& set, const SetPosition& gap) {
  if (set.owner == nullptr) return gap.order.empty() ? "the system" : "a gap";
  return fmt::format("a gap, under {} {}", schema_spelling(set.owner->name),
                     set.owner->relation->describe(set.owner_positions, gap.owner_key));
}

}  // namespace

Registers::Registers(const Network& network, WorkArea& work_area, RunUnit& run_unit)
    : network_(network),
      work_area_(work_area),
      run_unit_(run_unit),
      db_status_(work_area.special_register("db_status")),
      error_status_(work_area.special_register("error_status")) {}

void Registers::note(const CompiledVerb& verb, VerbOutcome outcome) {
  kind_ = verb.kind;
  outcome_ = outcome;
  db_status_->overwrite(db_status(kind_, outcome_));
  error_status_->overwrite(error_status(kind_, outcome_));
  if (const auto& current = run_unit_.indicator({}).record) reached_ = {current->type, current->record};
  if (!run_unit_.is_bound()) reached_.reset();
  if (outcome != VerbOutcome::success) {
    failed_record_ = verb.record;
    failed_set_ = verb.set;
  }
  catch_up();
}

void Registers::catch_up() {
  const auto realm_of = [&](const RecordView* record) {
    return record != nullptr ? network_.realms()[record->realm].name : "";
  };
  const RecordView* type = reached_ ? reached_->type : nullptr;
  for (const std::string& name : work_area_.used_registers) {
    if (name == "dbkey") {
      work_area_.special_register(name)->set(
          {Value(reached_ ? run_unit_.database_key(*reached_) : -1), {TypeId::bigint}}, false);
    } else if (name == "record_name" || name == "area_name") {
      put(name, name == "area_name" ? realm_of(type) : type != nullptr ? type->name : "");
    } else if (name == "db_record_name" || name == "db_realm_name") {
      const RecordView* record = outcome_ == VerbOutcome::success ? type : failed_record_;
      put(name, name == "db_realm_name" ? realm_of(record) : record != nullptr ? record->name : "");
    } else if (name == "error_record" || name == "error_area") {
      put(name, name == "error_area"        ? realm_of(failed_record_)
                : failed_record_ != nullptr ? failed_record_->name
                                            : "");
    } else if (name == "error_set" || name == "db_set_name") {
      put(name, failed_set_ != nullptr ? failed_set_->name : "");
    }
  }
}

void Registers::put(const std::string& name, const std::string& canonical_name) {
  work_area_.special_register(name)->overwrite(canonical_name.empty() ? "" : schema_spelling(canonical_name));
}

std::string Registers::report() const {
  return fmt::format("{} {}: {}", run_unit_.dialect->status_register, code(), describe(outcome_));
}

std::vector<std::string> currency_table(const Network& network, RunUnit& run_unit) {
  std::vector<std::pair<std::string, std::string>> rows;
  const auto add = [&](std::string_view kind, const std::string& name, IndicatorName which) {
    const Indicator indicator = run_unit.indicator(which);
    const std::string title = name.empty() ? std::string(kind) : fmt::format("{} {}", kind, schema_spelling(name));
    if (indicator.record) rows.emplace_back(title, describe_record(*indicator.record, run_unit));
    if (!indicator.record && indicator.gap)
      rows.emplace_back(title, describe_gap(*std::get<const SetView*>(which), *indicator.gap));
    if (!indicator.record && indicator.sweep) rows.emplace_back(title, "a gap");
  };
  add("run unit", "", {});
  for (const RecordView& record : network.records()) add("record", record.name, &record);
  for (const SetView& set : network.sets()) {
    if (!set.is_key()) add("set", set.name, &set);
  }
  for (const RealmView& realm : network.realms()) add("realm", realm.name, &realm);
  std::size_t width = 0;
  for (const auto& row : rows) width = std::max(width, character_count(row.first));
  std::vector<std::string> lines;
  for (const auto& [title, place] : rows)
    lines.push_back(title + std::string(width + 2 - character_count(title), ' ') + place);
  return lines.empty() ? std::vector<std::string>{"nothing is current"} : lines;
}

}  // namespace preci::codasyl
