// System R's operators on cursors, and what a statement takes from its program.

#include "query/execution/modification.h"
#include "relational/binder/with_binder.h"
#include "relational/ddl/definition.h"
#include "relational/execution/cursors.h"

namespace preci::relational {
namespace {

using Verb = CursorCall::Verb;

const std::vector<std::string> description_columns{"name", "type"};

}  // namespace

const std::vector<SelectItem>* Cursors::receivers_of(const Query& query) {
  if (const auto* inner = std::get_if<QueryPointer>(&query.body)) return receivers_of(**inner);
  if (const auto* operation = std::get_if<SetOperation>(&query.body)) return receivers_of(*operation->operands.front());
  const auto* select = std::get_if<Select>(&query.body);
  const auto has_host = [](const SelectItem& item) { return item.host.has_value(); };
  return select != nullptr && std::ranges::any_of(select->items, has_host) ? &select->items : nullptr;
}

void Cursors::select_into(const Query& query, Parameters& parameters) {
  std::shared_ptr<Result> result;
  with_binder(environment_, parameters, [&](Binder& binder) { result = evaluate(query, binder, false); });
  if (result->rows->size() > 0) deliver(*result, row_at(*result, 1));
  send(*result, 1, static_cast<std::int64_t>(result->rows->size()), Direction::forward, "SELECT");
}

std::optional<TypedValue> Cursors::variable(const std::string& name) {
  const auto found = variables_.find(name);
  return found == variables_.end() ? std::nullopt : std::optional(found->second);
}

Cursors::DeclaredCursor& Cursors::positioned(const Name& name) {
  DeclaredCursor& cursor = find(name);
  if (cursor.position >= 1 && std::cmp_less_equal(cursor.position, cursor.result->rows->size())) return cursor;
  throw Error(sqlstate::invalid_cursor_state, "cursor \"{}\" is not on a tuple", name.text)
      .at(name.offset)
      .hint(cursor.position == 0 ? "FETCH one first." : "");
}

TypedValue Cursors::field(const Name& name, const Name& field, std::optional<schema::ObjectId> table) {
  DeclaredCursor& cursor = positioned(name);
  Result& result = *cursor.result;
  have_sources_changed(result);
  const auto is_table = [&](const ScannedRelation& source) {
    return schema::object_id(source.relation) == table ||
           std::ranges::count(source.intent.view_chain.views, static_cast<schema::ViewId>(*table)) > 0;
  };
  if (table && std::ranges::none_of(result.sources, is_table))
    throw Error(sqlstate::invalid_cursor_state, "cursor \"{}\" is not on that table", name.text);
  std::vector<std::string> names;
  for (const interfaces::ResultColumn& column : result.columns) names.push_back(column.name);
  if (const auto count = std::ranges::count(names, field.text); count != 1) {
    throw Error(count == 0 ? sqlstate::unknown_column : sqlstate::ambiguous_column, "cursor \"{}\" has {} field \"{}\"",
                name.text, count == 0 ? "no" : "more than one", field.text)
        .hint(count == 0 ? suggest(field.text, names) : "");
  }
  const std::size_t column = std::ranges::find(names, field.text) - names.begin();
  return {(cursor.held_row ? *cursor.held_row : row_at(result, cursor.position))[column], result.columns[column].type};
}

core::Surrogate Cursors::record_at(Result& result, std::int64_t position, const Name& name) {
  if (!result.shape) {
    throw Error(sqlstate::invalid_cursor_state, "the tuples of cursor \"{}\" are not one to one with those of a table",
                name.text)
        .at(name.offset)
        .hint("Its query must read one table, with no join, grouping, UNIQUE or set operation.");
  }
  return {result.shape->scan().relation, result.epoch,
          static_cast<storage::EffectiveKey>(row_at(result, position).back().integer())};
}

core::Surrogate Cursors::current_record(const Name& name, const schema::Relation& relation) {
  DeclaredCursor& cursor = positioned(name);
  const core::Surrogate record = record_at(*cursor.result, cursor.position, name);
  if (record.relation == relation.id) return record;
  throw Error(sqlstate::invalid_cursor_state, "cursor \"{}\" is not on a tuple of \"{}\"", name.text, relation.name)
      .at(name.offset);
}

/// Nothing if the record is gone, or no longer answers the query.
std::optional<Row> Cursors::present_row(const Result& result, core::Surrogate record) {
  const layout::DictionaryPointer dictionary = session_.dictionary();
  if (dictionary != result.dictionary &&
      serialize(dictionary->global.relations) != serialize(result.dictionary->global.relations))
    throw Error(sqlstate::wrong_state, "a table has been redefined since the cursor was opened").hint("Open it again.");
  Row stored;
  const core::Authorizer::Scope through(session_.authorizer(), result.shape->scan().intent.view_chain);
  if (!session_.fetch(record, stored)) return std::nullopt;
  const auto attribute = [&](std::size_t position, Type type) {
    return query::constant(position < stored.size() ? stored[position] : Value(), type);
  };
  std::optional<Row> row;
  query::execute(session_, result.shape->for_record(attribute), [&](const Batch& rows) { row = rows.row(0); });
  return row;
}

// The tuple is read again once it is held, so that no change to it can have been missed.
void Cursors::fetch_hold(const Name& name) {
  DeclaredCursor& cursor = find(name);
  Result& result = *cursor.result;
  if (!session_.in_transaction_block())
    throw Error(sqlstate::no_transaction, "a tuple can be held only inside a transaction");
  if (session_.mode().read_only) throw Error(sqlstate::read_only, "a read-only transaction cannot hold a tuple");
  const auto size = static_cast<std::int64_t>(result.rows->size());
  std::int64_t position = 0;
  std::optional<Row> row;
  core::KeptLocks hold;
  session_.statement([&] {
    have_sources_changed(result);
    for (position = cursor.position, row.reset(); !row && ++position <= size;) {
      const core::Surrogate record = record_at(result, position, name);
      hold = session_.keep(record);
      row = present_row(result, record);
    }
  });
  cursor.position = std::min(position, size + 1);
  cursor.held_row = row;
  environment_.output.begin_result(result.columns);
  if (row) {
    held_[record_at(result, position, name)] = hold;
    deliver(result, *row);
    Batch batch;
    for (const interfaces::ResultColumn& column : result.columns) batch.columns.emplace_back(column.type);
    row->pop_back();
    batch.append(*row);
    environment_.output.add_rows(batch);
  }
  environment_.output.end_result("FETCH");
}

void Cursors::keep(const CursorCall& statement) {
  Result& result = *find(statement.name).result;
  if (!environment_.settings.subschema().empty())
    throw Error(sqlstate::wrong_state, "the schema cannot be changed through a subschema");
  BoundQuery answer;
  for (const interfaces::ResultColumn& column : result.columns) answer.names.push_back(column.name);
  session_.statement([&] {
    have_sources_changed(result);
    schema::Dictionary dictionary = *session_.dictionary();
    bool temporary = false;
    const Name name = environment_.settings.search_path().place(dictionary.global, statement.table, temporary);
    const schema::RelationId id =
        dictionary.add_relation(name, temporary ? schema::Persistence::temporary : schema::Persistence::logged);
    query::Change change{.relation = &dictionary.global.relation(id)};
    for (const std::string& column : column_names(answer, statement.columns))
      change.positions.push_back(change.relation->position(
          dictionary.add_attribute(id, {{}, column, result.columns[change.positions.size()].type})));
    session_.redefine(dictionary);
    query::insert_rows(session_, change, [&, position = std::uint64_t{0}](Row& row) mutable {
      if (++position <= result.rows->size()) row = row_at(result, static_cast<std::int64_t>(position));
      return position <= result.rows->size();
    });
  });
  open_.erase(statement.name.text);
}

void Cursors::call(const CursorCall& statement, Parameters& parameters) {
  session_.require_not_failed();
  const Name& name = statement.name;
  switch (statement.verb) {
    case Verb::fetch_hold: return fetch_hold(name);
    case Verb::keep: keep(statement); return environment_.output.completed("KEEP");
    case Verb::release:
      if (name.text.empty()) {
        held_.clear();
      } else {
        held_.erase(record_at(*find(name).result, positioned(name).position, name));
      }
      return environment_.output.completed("RELEASE");
    case Verb::bind:
      with_binder(environment_, parameters, [&](Binder& binder) {
        const query::Expr value = binder.expression(statement.value, {Scope(), "BIND"});
        variables_[name.text] = {*binder.value_now(value), value->type};
      });
      return environment_.output.completed("BIND");
    case Verb::describe: break;
  }
  std::vector<std::vector<std::string>> rows;
  for (const interfaces::ResultColumn& column : columns(name)) rows.push_back({column.name, column.type.name()});
  environment_.present_texts(description_columns, rows, "DESCRIBE");
}

std::optional<std::vector<interfaces::ResultColumn>> Cursors::columns(const CursorCall& statement) {
  if (statement.verb == Verb::fetch_hold) return columns(statement.name);
  return statement.verb == Verb::describe ? std::optional(interfaces::text_columns(description_columns)) : std::nullopt;
}

}  // namespace preci::relational
