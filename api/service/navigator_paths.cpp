// Paths: through a table, through the records that match some values, and through a set.

#include <algorithm>

#include "api/include/preci.h"
#include "api/service/navigator.h"
#include "base/text/names.h"
#include "query/execution/execution.h"
#include "query/plan/one_to_one.h"

namespace preci::api {
namespace {

using Verb = Call::Verb;

/// A subschema has a set if it names it, or shows the columns that make it.
const schema::SetType* visible_set(const OpenTable& member, const std::string& name) {
  const schema::Dictionary& dictionary = member.dictionary();
  const schema::SetType* set = dictionary.global.find_set(member.relation().id, name);
  if (member.view_chain().subschema.empty()) return set;
  for (const schema::LocalSet& local : dictionary.subschema({member.view_chain().subschema}).sets) {
    const schema::SetType& named = dictionary.global.sets.at(local.set);
    if (local.name == name && named.member == member.relation().id) return &named;
  }
  const auto is_shown = [&](schema::AttributeId id) {
    return std::ranges::count(member.local().columns, member.relation().position(id), &schema::LocalColumn::position) >
           0;
  };
  return set != nullptr && set->is_owned() && std::ranges::all_of(set->columns, is_shown) ? set : nullptr;
}

}  // namespace

schema::SetId Navigator::find_set(RecordHandle& member, const std::string& name, RecordHandle* owner) {
  member.table.refresh();
  const schema::SetType* set = visible_set(member.table, canonical_name(name));
  if (set == nullptr || (!set->is_owned() && !set->columns.empty()))
    throw Error(sqlstate::unknown_object, "\"{}\" is not a member of any set \"{}\"", member.table.local().name, name);
  if (owner != nullptr) owner->table.refresh();
  if (set->is_owned() ? owner != nullptr && owner->table.relation().id == set->owner : owner == nullptr) return set->id;
  throw Error(sqlstate::wrong_object_type, "the owner of set \"{}\" is {}", name,
              set->is_owned() ? '"' + member.table.dictionary().global.relation(set->owner).name + '"' : "the system");
}

void Navigator::open_path(const Call& call, Handle handle, Answer& answer) {
  require_room();
  RecordHandle& target = record(call.handle);
  Path path{call.verb, call.handle, static_cast<Handle>(call.number), call.rows.fields};
  if (call.verb == Verb::path_set)
    session_.statement(
        [&] { path.set = find_set(target, call.name, path.owner != 0 ? &record(path.owner) : nullptr); });
  paths_.emplace(answer.handle = handle, std::move(path));
}

const schema::SetType& Navigator::set_of(const Path& path) {
  const auto& sets = session_.dictionary()->global.sets;
  if (const auto found = sets.find(path.set); found != sets.end()) return found->second;
  throw Error(sqlstate::unknown_object, "the path's set has been dropped");
}

void Navigator::read_key(RecordHandle& holder, const std::vector<schema::AttributeId>& attributes, Row& key) {
  const Found& found = current(holder);
  const schema::Relation& relation = found.dictionary->global.relation(found.record.relation);
  if (!std::ranges::all_of(attributes, [&](schema::AttributeId id) { return relation.find(id) != nullptr; }))
    throw Error(sqlstate::wrong_state, "\"{}\" has been redefined since its current record was read", relation.name);
  key.clear();
  for (const schema::AttributeId id : attributes) key.push_back(found.row[relation.position(id)]);
}

Navigator::Outcome Navigator::find_owner(const Path& path) {
  RecordHandle& member = record(path.record);
  read_key(member, set_of(path).columns, key_);
  Row& row = record(path.owner).scratch;
  const auto owner = session_.find_owner(path.set, current(member).record, key_, row);
  return owner ? Outcome({*owner, std::move(row)}) : std::nullopt;
}

Navigator::Outcome Navigator::step_in_table(const RecordHandle& record, std::optional<PathPosition>& place,
                                            Direction direction) {
  while (const auto next = session_.step(record.table.relation().id,
                                         place ? std::optional(place->at.record) : std::nullopt, direction)) {
    place = PathPosition{{*next}};
    if (Outcome found = fetch(record, *next)) return found;
  }
  return std::nullopt;
}

Navigator::Outcome Navigator::step_in_set(const Path& path, std::optional<PathPosition>& place, Direction direction) {
  const schema::SetType& set = set_of(path);
  bool is_started = place.has_value();
  if (!is_started) place = PathPosition{};
  if (!is_started && set.is_owned()) {
    const schema::Relation& owner = session_.dictionary()->global.relation(set.owner);
    read_key(record(path.owner), std::ranges::find(owner.keys, set.owner_key, &schema::Key::id)->attributes,
             place->key);
  }
  if (has_null(place->key)) return std::nullopt;
  for (; auto next = session_.step(set.id, place->key, is_started ? &place->at.order : nullptr, direction, &path.ahead);
       is_started = true) {
    place->at = std::move(*next);
    if (Outcome found = fetch(record(path.record), place->at.record)) return found;
  }
  return std::nullopt;
}

std::vector<core::Surrogate> Navigator::matches(const OpenTable& table, const Rows& values) {
  const query::PlanPointer scan =
      query::OneToOne::of(query::scan(table.local(), {.is_retrieval = false}), query::OneToOne::Limits::refused)
          ->with_key();
  query::Exprs conditions;
  for (std::size_t i = 0; i < values.fields.size(); ++i) {
    conditions.push_back(query::compare(Comparison::equal, query::column(scan->columns[values.fields[i]]),
                                        query::constant(values.values.front()[i], values.types[i].unlimited())));
  }
  query::SortKeys order;
  for (const std::uint32_t field : table.identifier()) order.push_back({scan->columns[field].id});
  order.push_back({scan->columns.back().id});
  const query::PlanPointer plan = query::project(query::sort(query::filter(scan, query::all_of(conditions)), order),
                                                 {query::column(scan->columns.back())});
  query::authorise(session_, *plan);
  std::vector<core::Surrogate> found;
  query::execute(session_, plan, [&](const Batch& keys) {
    for (std::size_t row = 0; row < keys.rows; ++row) {
      const auto key = static_cast<storage::EffectiveKey>(keys.columns.front().get<std::int64_t>(row));
      found.push_back(session_.surrogate(table.relation().id, key));
    }
  });
  return found;
}

// The matches are fixed at the start. One that has since been erased or changed is passed over.
Navigator::Outcome Navigator::step_in_matches(const Path& path, const Rows& values, std::optional<PathPosition>& place,
                                              Direction direction) {
  const RecordHandle& target = record(path.record);
  const bool is_forward = direction == Direction::forward;
  if (!place) {
    target.table.check(values, false);
    if (values.fields != path.fields) throw Error(sqlstate::protocol_violation, "the values are not those of the path");
    auto all = std::make_shared<const std::vector<core::Surrogate>>(matches(target.table, values));
    const std::size_t before_first = is_forward ? SIZE_MAX : all->size();
    PathPosition start;
    start.key = values.values.front();
    start.matches = std::move(all);
    start.match = before_first;
    place = std::move(start);
  }
  const auto still_matches = [&](const Found& found) {
    Rows shown;
    target.table.show(found.row, shown);
    const auto value_of = [&](std::uint32_t field) -> const Value& { return shown.values.front()[field]; };
    const auto is_same = [](const Value& a, const Value& b) { return compare(a, b) == 0; };
    return std::ranges::equal(path.fields, place->key, is_same, value_of);
  };
  while ((is_forward ? ++place->match : --place->match) < place->matches->size()) {
    Outcome found = fetch(target, (*place->matches)[place->match]);
    if (found && still_matches(*found)) return found;
  }
  return std::nullopt;
}

void Navigator::move(const Call& call, Answer& answer) {
  const auto entry = paths_.find(call.handle);
  if (entry == paths_.end()) throw Error(sqlstate::unknown_cursor, "there is no such path");
  Path& path = entry->second;
  const std::int64_t way = call.number;
  if (way < PRECI_FIRST || way > PRECI_OWNER) throw Error(sqlstate::invalid_parameter, "there is no way {}", way);
  require_transaction("a path can be followed");
  if (way == PRECI_OWNER) {
    if (path.kind != Verb::path_set || path.owner == 0)
      throw Error(sqlstate::wrong_object_type, "the path has no owner");
    return reach(record(path.owner), answer, [&] { return find_owner(path); });
  }
  if (path.is_lost && (way == PRECI_NEXT || way == PRECI_PRIOR)) {
    throw Error(sqlstate::invalid_cursor_state, "the path lost its place when its transaction ended or went back")
        .hint("Start it again, at PRECI_FIRST or PRECI_LAST.");
  }
  const Direction direction = way == PRECI_FIRST || way == PRECI_NEXT ? Direction::forward : Direction::backward;
  RecordHandle& target = record(path.record);
  std::optional<PathPosition>& place = next_place_;
  reach(target, answer, [&] {
    if (way == PRECI_NEXT || way == PRECI_PRIOR) {
      place = path.place;
    } else {
      place.reset();
    }
    return path.kind == Verb::path_all   ? step_in_table(target, place, direction)
           : path.kind == Verb::path_set ? step_in_set(path, place, direction)
                                         : step_in_matches(path, call.rows, place, direction);
  });
  path.is_lost = false;
  if (target.current) {
    path.place.swap(place);
  } else {
    path.place.reset();
  }
}

}  // namespace preci::api
