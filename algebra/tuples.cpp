#include "algebra/tuples.h"

#include <algorithm>

namespace preci::algebra {
namespace {

using Verb = TupleCommand::Verb;

Row require_tuple(std::optional<Row> row, const std::string& what) {
  if (row) return std::move(*row);
  throw Error(sqlstate::invalid_cursor_state, "{} has been deleted", what);
}

}  // namespace

Tuples::Positions Tuples::positions() const {
  Positions now{.buffer = buffer_};
  for (const auto& [name, cursor] : open_) now.currents[cursor.relation] = cursor.current;
  return now;
}

/// Results have no part in transactions, and stay as they are.
void Tuples::go_back(const Positions& earlier) {
  const auto is_stored = [](const auto& entry) { return std::holds_alternative<core::Surrogate>(entry.second.tuple); };
  std::erase_if(buffer_, is_stored);
  for (auto& [name, cursor] : open_) {
    if (!cursor.is_stored) continue;
    const auto found = earlier.currents.find(cursor.relation);
    cursor.current = found != earlier.currents.end() ? found->second : std::nullopt;
    for (const auto& entry : earlier.buffer) {
      if (entry.second.relation == cursor.relation) buffer_.insert(entry);
    }
  }
}

std::function<void()> Tuples::remember() {
  return [this, earlier = positions()] { go_back(earlier); };
}

void Tuples::on_roll_back() {
  if (before_changes_) go_back(*before_changes_);
  before_changes_.reset();
}

void Tuples::run(const TupleCommand& command) {
  core::Session& session = environment_.session;
  const bool changes = command.verb >= Verb::insert && command.verb <= Verb::erase;
  if (!before_changes_ &&
      (session.in_transaction() || !session.sees_only_committed() || (changes && cursor(command.relation).is_stored)))
    before_changes_ = positions();
  if (command.gives_tuple()) return get(command);
  if (changes) return change(command);
  switch (command.verb) {
    case Verb::open: return open(command);
    case Verb::close: return close(cursor(command.relation));
    case Verb::hold: return hold(command);
    case Verb::release:
      held(command.position);
      buffer_.erase(command.position);
      return;
    case Verb::roll_back: session.roll_back(); return environment_.output.completed("ROLLBACK");
    default: break;
  }
  if (session.in_transaction()) session.commit();
  environment_.output.completed("COMMIT");
}

Tuples::TupleCursor& Tuples::cursor(const std::optional<Name>& name) {
  const auto found = open_.find(name ? name->text : last_);
  if (found != open_.end()) {
    last_ = found->first;
    return found->second;
  }
  if (name)
    throw Error(sqlstate::invalid_cursor_state, "\"{}\" is not open", name->text)
        .at(name->offset)
        .hint("OPEN it first.");
  throw Error(sqlstate::invalid_cursor_state, "{}",
              open_.empty() ? "no relation is open" : "the last relation has been closed, so name one");
}

std::pair<Tuples::TupleCursor*, const Tuples::Held*> Tuples::held(std::uint64_t position) {
  const auto found = buffer_.find(position);
  if (found == buffer_.end()) throw Error(sqlstate::invalid_cursor_state, "position {} holds no tuple", position);
  const auto has_it = [&](const auto& entry) { return entry.second.relation == found->second.relation; };
  return {&std::ranges::find_if(open_, has_it)->second, &found->second};
}

void Tuples::open(const TupleCommand& command) {
  const Name& name = *command.relation;
  publish_changes();
  TupleCursor opened{name.text};
  workspace_.translating([&](Translator& translator, Catalog& catalog) {
    const Definitions& definitions = workspace_.definitions();
    const std::string original = translator.original_name(name);
    const bool is_result = definitions.variables.contains(original);
    Table table = translator.relation(name);
    if (auto stored = is_result ? std::nullopt : catalog.stored({original})) {
      opened = {
          name.text, open_stored(environment_.session, std::move(*stored), std::move(table), command.items), {}, true};
      return;
    }
    if (!command.items.empty())
      table = Operations().apply({.kind = Expression::Kind::ordering, .items = command.items}, table);
    const std::string refusal = !is_result              ? "a view cannot be changed"
                                : original != name.text ? "a result can be changed only under its first name"
                                                        : "";
    opened.relation = open_result(environment_.session, std::move(table), definitions.has_bags, refusal);
  });
  forget(name.text);
  open_[last_ = name.text] = std::move(opened);
}

void Tuples::close(const TupleCursor& cursor) {
  publish_changes();
  forget(std::string(cursor.name));
}

void Tuples::forget(const std::string& name) {
  const auto closed = open_.extract(name);
  if (closed)
    std::erase_if(buffer_, [&](const auto& entry) { return entry.second.relation == closed.mapped().relation; });
}

void Tuples::publish_changes() {
  for (const auto& [name, cursor] : open_) {
    if (const auto rows = cursor.relation->take_changes()) workspace_.replace_rows(name, *rows);
  }
}

std::vector<interfaces::ResultColumn> Tuples::columns(const TupleCommand& command) {
  const Table& table =
      (command.verb == Verb::get_held ? *held(command.position).first : cursor(command.relation)).relation->table;
  return interfaces::result_columns(*table.plan, table.headings());
}

/// Past either end there is no tuple to show, and the current one stays.
void Tuples::get(const TupleCommand& command) {
  const Verb verb = command.verb;
  const auto [target, kept] = verb == Verb::get_held
                                  ? held(command.position)
                                  : std::pair<TupleCursor*, const Held*>(&cursor(command.relation), nullptr);
  OpenRelation& relation = *target->relation;
  std::optional<TuplePosition> place;
  std::optional<Row> row;
  environment_.session.statement([&, target = target, kept = kept] {
    if (kept != nullptr) {
      row = require_tuple(relation.read(kept->tuple), fmt::format("the tuple in position {}", command.position));
      place = relation.place_of(kept->tuple);
      return;
    }
    place = verb == Verb::next || verb == Verb::prior ? target->current : std::nullopt;
    const Direction direction = verb == Verb::first || verb == Verb::next ? Direction::forward : Direction::backward;
    for (row.reset(); !row && (place = relation.step(place ? &*place : nullptr, direction));)
      row = relation.read(place->identity);
  });
  last_ = target->name;
  if (row) target->current = std::move(place);
  environment_.output.begin_result(interfaces::result_columns(*relation.table.plan, relation.table.headings()));
  if (Batch batch(query::types_of(relation.table.plan->columns)); row) {
    batch.append(*row);
    environment_.output.add_rows(batch);
  }
  environment_.output.end_result("FETCH");
}

const Tuples::TuplePosition& Tuples::current(const TupleCursor& cursor) {
  if (cursor.current) return *cursor.current;
  throw Error(sqlstate::invalid_cursor_state, "\"{}\" has no current tuple", cursor.name)
      .hint("Get one first, with GETF or GETN.");
}

void Tuples::hold(const TupleCommand& command) {
  const TupleCursor& from = cursor(command.relation);
  environment_.session.statement(
      [&] { require_tuple(from.relation->read(current(from).identity), "the current tuple"); });
  buffer_[command.position] = {from.relation, current(from).identity};
}

/// Values have their attributes' names, or else are for the attributes in order.
OpenRelation::Fields Tuples::fields(const TupleCommand& command, const OpenRelation& relation,
                                    const Row* current) const {
  const Table& table = relation.table;
  Columns given = table.columns_of("", 0);
  std::erase_if(given, [&](std::size_t column) { return !relation.is_given(column); });
  const auto named = std::ranges::count_if(command.items, [](const ListItem& item) { return item.name.has_value(); });
  if (named != std::ssize(command.items) && (named > 0 || command.items.size() != given.size()))
    throw Error(sqlstate::syntax_error, "give each value a name, or give {} values for {}", given.size(),
                table.describe());
  const Table nothing{query::single_row()};
  const Table& source = current != nullptr ? table : nothing;
  OpenRelation::Fields fields;
  for (const ListItem& item : command.items) {
    const Columns columns = item.name ? table.resolve({{"", *item.name}}) : Columns{given[fields.size()]};
    blame(item.value.offset(), [&] {
      if (columns.size() > 1 || !relation.is_given(columns[0]) || fields.contains(columns[0]))
        throw Error(sqlstate::syntax_error, "\"{}\" is given twice, is several attributes, or is set by the system",
                    item.name->text);
      const query::Expr value =
          query::cast(Scalars{source}.value(item.value), table.plan->columns[columns[0]].type, CastMode::assignment);
      fields[columns[0]] = query::Projection(environment_.session, source.plan->columns, {value})
                               .apply(current != nullptr ? *current : Row())
                               .front();
    });
  }
  return fields;
}

/// The first change to a stored relation begins a transaction.
void Tuples::change(const TupleCommand& command) {
  core::Session& session = environment_.session;
  TupleCursor& target = cursor(command.relation);
  OpenRelation& relation = *target.relation;
  if (target.is_stored && !session.in_transaction()) session.begin();
  std::optional<TuplePosition> place;
  session.statement([&] {
    if (command.verb == Verb::insert) {
      place = relation.place_of(relation.insert(fields(command, relation, nullptr)));
      return;
    }
    const OpenRelation::Identity tuple = current(target).identity;
    relation.claim(tuple);
    const Row row = require_tuple(relation.read(tuple), "the current tuple");
    if (command.verb == Verb::erase) {
      relation.erase(tuple);
    } else {
      relation.replace(tuple, fields(command, relation, &row));
    }
  });
  if (place) target.current = std::move(place);
  environment_.output.completed(command.verb == Verb::insert  ? "INSERT 0 1"
                                : command.verb == Verb::erase ? "DELETE 1"
                                                              : "UPDATE 1");
}

}  // namespace preci::algebra
