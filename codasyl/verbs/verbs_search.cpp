// The forms of FIND that walk along a set, a key or a realm.

#include <algorithm>

#include "base/support/text.h"
#include "codasyl/verbs/sought_key.h"
#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {
namespace {

using Form = Find::Form;

/// Nothing for a value that could not be stored, since no record has it.
std::optional<SoughtValues> if_storable(std::vector<std::size_t> positions,
                                        FunctionRef<Value(std::size_t index)> value_at) {
  SoughtValues fields{std::move(positions)};
  try {
    for (std::size_t i = 0; i < fields.positions.size(); ++i) fields.values.push_back(value_at(i));
  } catch (const Error&) {
    return std::nullopt;
  }
  return fields;
}

bool seeks_value(const Find& verb) {
  const bool has_filter = !verb.using_items.empty() || verb.where;
  const bool is_first = verb.form == Form::selected || verb.form == Form::in_current || verb.form == Form::first;
  return verb.form == Form::any || verb.form == Form::duplicate || (is_first && has_filter);
}

}  // namespace

/// A record's name may stand for a realm of just that type.
RecordSearch Verbs::scope_of(const Find& verb, const RecordView* record) const {
  RecordSearch search{.record = record};
  if (!verb.scope) return search;
  search.set = network_.find_set(*verb.scope, record);
  if (search.set != nullptr) {
    require_member(*search.set, record);
    if (search.set->members.size() == 1) search.record = search.set->members.front()->record;
    return search;
  }
  if (verb.form == Form::selected || verb.form == Form::in_current)
    network_.fail_unknown(*verb.scope, "set", sqlstate::unknown_object);
  search.realm = network_.find_realm(verb.scope->text);
  if (search.realm == nullptr) search.record = network_.find_record(verb.scope->text);
  if (search.realm == nullptr && search.record == nullptr)
    network_.fail_unknown(*verb.scope, "set or realm", sqlstate::unknown_object);
  if (record != nullptr && (search.realm != nullptr ? record->realm != search.realm->number : record != search.record))
    throw Error(sqlstate::wrong_object_type, "record \"{}\" is not in realm \"{}\"", record->name, verb.scope->text);
  return search;
}

Verbs::SoughtValuesReader Verbs::values_in_area(const RecordView& record, std::vector<std::size_t> positions) const {
  return [&area = work_area_.area(record), positions = std::move(positions)] {
    auto fields = if_storable(positions, [&](std::size_t i) { return area.value_at(positions[i]); });
    if (fields && has_null(fields->values))
      fields->test = [&area, positions](const Row& row) { return area.has_same_bytes(positions, row); };
    return fields;
  };
}

/// One source for each of the key's first parts; or one that holds them all, end to end.
Verbs::SoughtValuesReader Verbs::sort_key_from(const std::vector<Expression>& sources, const MemberView& member) const {
  const std::size_t parts = member.order().key.columns.size();
  if (sources.size() > parts)
    throw Error(sqlstate::syntax_error, "the key of set \"{}\" has only {} parts", member.set->name, parts);
  const RecordArea& area = work_area_.area(*member.record);
  const Collation collation = network_.global().collation;
  const VariablePointer holder =
      sources[0].kind == Expression::Kind::item ? operands_.variable(sources[0].item, &area) : nullptr;
  std::vector<CompiledOperand> values;
  for (const Expression& source : sources) {
    if (source.kind == Expression::Kind::item) {
      values.emplace_back([item = operands_.variable(source.item, &area), are_bytes = member.record->image != nullptr] {
        return item->as_key(are_bytes);
      });
    } else {
      values.push_back(operands_.operand(source));
    }
  }
  if (sources.size() == 1 && (holder ? holder->is_group || (parts > 1 && !holder->is_numeric()) : parts > 1)) {
    return [&member, &area, collation, value = values.front()] {
      const TypedValue whole = value();
      const std::string bytes = whole.value.is_null() ? "" : unescape_bytes(format_value(whole.value, whole.type));
      SoughtKey key(member, area, collation);
      for (std::string_view rest = bytes; !key.is_whole();) key.add_bytes(rest);
      return std::move(key).fields();
    };
  }
  return [&member, &area, collation, values] {
    SoughtKey key(member, area, collation);
    for (const CompiledOperand& value : values) key.add_value(value());
    return std::move(key).fields();
  };
}

/// `positions` are the first parts of the key, in a record that is bytes.
Verbs::SoughtValuesReader Verbs::sort_key_in_area(const MemberView& member,
                                                  std::span<const std::size_t> positions) const {
  RecordArea& area = work_area_.area(*member.record);
  return [&member, &area, collation = network_.global().collation, spans = area.spans(positions)] {
    SoughtKey key(member, area, collation);
    for (const Span span : spans) {
      std::string_view part = std::string_view(*area.bytes()).substr(span.from, span.to - span.from);
      key.add_bytes(part);
    }
    return std::move(key).fields();
  };
}

std::vector<std::size_t> Verbs::using_positions(const Find& verb, const RecordView*& record) const {
  std::vector<std::size_t> positions;
  for (const Expression& source : verb.using_items) {
    const RecordArea* area = record != nullptr ? &work_area_.area(*record) : nullptr;
    const VariablePointer item =
        source.kind == Expression::Kind::item ? operands_.variable(source.item, area) : nullptr;
    if (!item || item->area == nullptr || (area != nullptr && item->area != area)) return {};
    record = &item->area->record;
    const auto is_variable = [](const Expression& subscript) { return subscript.kind != Expression::Kind::literal; };
    const std::vector<std::size_t> own = item->area->positions(item->spans());
    const auto covers = [&](Span span) {
      return std::ranges::any_of(item->spans(), [&](Span all) { return all.contains(span); });
    };
    if (own.empty() || !std::ranges::all_of(item->area->spans(own), covers) ||
        std::ranges::any_of(source.item.subscripts, is_variable))
      return {};
    positions.insert(positions.end(), own.begin(), own.end());
  }
  return positions;
}

Verbs::SoughtValuesReader Verbs::wanted_values(const Find& verb, RecordSearch& search,
                                               std::vector<std::size_t>& positions) const {
  if (verb.using_items.empty()) return [] { return SoughtValues(); };
  const Expression& first = verb.using_items.front();
  const bool may_be_key = verb.using_items.size() == 1 && first.is_name() && search.set == nullptr &&
                          !work_area_.names().has(first.item.name.text);
  if (const SetView* key = may_be_key ? network_.find_set(first.item.name, search.record) : nullptr;
      key != nullptr && key->is_key()) {
    require_member(*key, search.record);
    search = {.set = key, .record = key->members.front()->record};
    const bool matches = verb.form == Form::any || verb.form == Form::duplicate;
    return values_in_area(*search.record,
                          matches ? key->members.front()->order().key.columns : std::vector<std::size_t>());
  }
  positions = using_positions(verb, search.record);
  if (search.set != nullptr) require_member(*search.set, search.record);
  const MemberView* member =
      search.set != nullptr && search.record != nullptr ? search.record->in(*search.set) : nullptr;
  if (member != nullptr && member->is_sorted()) {
    const bool is_by_key =
        dialect().searches_by_sort_key && (verb.form == Form::selected || verb.form == Form::in_current);
    const std::vector<std::size_t>& key = member->order().key.columns;
    const bool is_key_itself =
        positions.size() <= key.size() && std::equal(positions.begin(), positions.end(), key.begin());
    if (positions.empty() || (is_by_key && !is_key_itself)) {
      positions.clear();
      return sort_key_from(verb.using_items, *member);
    }
    if (is_by_key && member->record->image) return sort_key_in_area(*member, positions);
  }
  if (positions.empty()) {
    throw Error(sqlstate::wrong_object_type, "USING needs whole items of {} here, or else a sorted set",
                search.record != nullptr ? quote(search.record->name, '"') : "one record")
        .at(first.item.name.offset);
  }
  if (search.set == nullptr) search.set = key_for(*search.record, positions);
  return values_in_area(*search.record, positions);
}

/// Compares with the set's current member, and not with the work area.
Verbs::SoughtValuesReader Verbs::values_of_current(const RecordSearch& search,
                                                   std::vector<std::size_t> positions) const {
  return [this, set = search.set, type = search.record,
          positions = std::move(positions)]() -> std::optional<SoughtValues> {
    const std::optional<CurrentRecord> current = run_unit_.indicator(set).record;
    const auto row = current && current->type == type ? run_unit_.read(*current) : std::nullopt;
    return row ? std::optional(SoughtValues{positions, schema::project(*row, positions)}) : std::nullopt;
  };
}

RecordSearch Verbs::shape_of(const Find& verb, RecordSearch search) const {
  const Form form = verb.form;
  if (search.set == nullptr && search.realm == nullptr && search.record == nullptr) {
    if (network_.realms().size() > 1) throw Error(sqlstate::syntax_error, "this FIND needs a record, or WITHIN");
    search.realm = &network_.realms().front();
  }
  if (verb.where && search.record == nullptr)
    throw Error(sqlstate::syntax_error, "WHERE needs the name of a record after FIND");
  if (verb.where) search.test = operands_.row_test(*verb.where, *search.record);
  search.direction = form == Form::last || form == Form::prior ? Direction::backward : Direction::forward;
  search.from_current = form == Form::next || form == Form::prior || form == Form::duplicate ||
                        (form == Form::in_current && dialect().searches_by_sort_key);
  search.if_none = seeks_value(verb) ? VerbOutcome::not_found : VerbOutcome::end_of_set;
  return search;
}

Verbs::VerbAction Verbs::find_by_walking(const Find& verb, const RecordView* record, const Retaining& retained) {
  RecordSearch scope = scope_of(verb, record);
  const MemberView* member = scope.set != nullptr && scope.record != nullptr ? scope.record->in(*scope.set) : nullptr;
  const bool needs_key =
      dialect().searches_by_sort_key && (verb.form == Form::selected || verb.form == Form::in_current);
  if (needs_key && !verb.using_items.empty() && (member == nullptr || !member->is_sorted()))
    return [] { return VerbOutcome::wrong_format; };
  const bool follows_current = verb.form == Form::duplicate && scope.set != nullptr && !verb.record && !verb.where;
  std::vector<std::size_t> positions;
  SoughtValuesReader wanted = wanted_values(verb, scope, positions);
  if (follows_current && positions.empty())
    throw Error(sqlstate::syntax_error, "FIND DUPLICATE WITHIN needs USING and items");
  if (follows_current) wanted = values_of_current(scope, positions);
  if (verb.form == Form::any && !verb.scope && !positions.empty()) {
    const schema::Relation& relation = *scope.record->relation;
    for (std::size_t key = 0; key < relation.keys.size(); ++key) {
      if (std::ranges::is_permutation(relation.positions(relation.keys[key].attributes), positions))
        return find_by_key(*scope.record, key, retained);
    }
  }
  const bool selects = verb.form == Form::selected && !needs_key && member != nullptr && !scope.set->is_key();
  return [=, this, shape = shape_of(verb, scope), select = selects ? selector(*member) : Selector(),
          number = verb.number ? operands_.whole_number(*verb.number) : nullptr,
          list = verb.keep_list ? &declare_keep_list(*verb.keep_list) : nullptr] {
    if (const VerbOutcome outcome = run_unit_.check_open(); outcome != VerbOutcome::success) return outcome;
    RecordSearch search = shape;
    auto match = wanted();
    if (!match) return follows_current ? VerbOutcome::no_currency : shape.if_none;
    search.match = std::move(*match);
    if (select) {
      SelectedOwner selected = select();
      if (!selected.owner_key)
        return selected.outcome == VerbOutcome::no_set_currency ? VerbOutcome::no_currency : VerbOutcome::no_owner;
      search.owner_key = std::move(selected.owner_key);
    }
    if (const std::int64_t nth = number ? number() : 1; nth != 1) {
      if (nth == 0) return VerbOutcome::wrong_format;
      search.count = nth < 0 ? 0 - static_cast<std::uint64_t>(nth) : nth;
      if (nth < 0) search.direction = Direction::backward;
    }
    return list != nullptr ? run_unit_.find_all(search, *list) : run_unit_.find(search, retained);
  };
}

}  // namespace preci::codasyl
