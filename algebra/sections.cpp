#include "algebra/sections.h"

#include "algebra/parser/script.h"
#include "algebra/translation/scalars.h"
#include "base/parsing/tree_archive.h"

namespace preci::inline base {

template <>
struct TreeMembers<algebra::Statement> {
  static void visit(auto& item, auto& archive) { archive(item.offset, item.body); }
};

template <>
struct TreeMembers<Batch> {
  static void visit(auto& item, auto& archive) { Batch::fields(item, archive); }
};

}  // namespace preci::inline base

namespace preci::algebra {
namespace {

using Verb = TupleCommand::Verb;

Statement parse_one(std::string_view text) {
  interfaces::Placeholders none;
  Script script(text);
  std::optional<Statement> statement = script.next(&none);
  if (!statement) throw Error(sqlstate::syntax_error, "the statement is empty");
  if (const auto second = script.next(&none))
    throw Error(sqlstate::syntax_error, "this must be a statement of its own").at(second->offset);
  return std::move(*statement);
}

void fill(ExpressionPointer& shared, interfaces::Placeholders& values);

void fill(Scalar& scalar, interfaces::Placeholders& values) {
  for (Scalar& operand : scalar.operands) fill(operand, values);
  if (scalar.nested) fill(scalar.nested, values);
  if (scalar.kind != Scalar::Kind::null || scalar.attribute.position == 0) return;
  if (auto text = values.take(fmt::format("${}", std::exchange(scalar.attribute.position, 0))))
    std::tie(scalar.kind, scalar.attribute.name.text) = std::pair(Scalar::Kind::string, std::move(*text));
}

void fill(Expression& expression, interfaces::Placeholders& values) {
  for (Expression& operand : expression.operands) fill(operand, values);
  for (ListItem& item : expression.items) fill(item.value, values);
  if (expression.condition) fill(*expression.condition, values);
}

void fill(ExpressionPointer& shared, interfaces::Placeholders& values) {
  const auto copy = std::make_shared<Expression>(*shared);
  fill(*copy, values);
  shared = copy;
}

}  // namespace

Statement statement_of(const schema::Section& section) {
  std::optional<Statement> unpacked = unpack_tree<Statement>(PRECI_TREE_STAMP, section.tree);
  return unpacked ? std::move(*unpacked) : parse_one(section.stored_expression.text);
}

Statement filled(Statement statement, interfaces::Placeholders& values) {
  if (auto* query = std::get_if<Query>(&statement.body)) fill(query->expression, values);
  if (auto* assignment = std::get_if<Assignment>(&statement.body)) fill(assignment->expression, values);
  if (auto* command = std::get_if<TupleCommand>(&statement.body)) {
    for (ListItem& item : command->items) fill(item.value, values);
  }
  return statement;
}

interfaces::Signature DryRun::compile(schema::Section& section, bool late) {
  const Statement statement = statement_of(section);
  section.tree = pack_tree(PRECI_TREE_STAMP, statement);
  const auto* assignment = std::get_if<Assignment>(&statement.body);
  if (assignment != nullptr && assignment->target_kind != Assignment::TargetKind::variable)
    throw Error(sqlstate::not_supported, "in a program, a relation or view must be created by SQL");
  if (const auto* query = std::get_if<Query>(&statement.body); query != nullptr && query->form != Query::Form::result)
    throw Error(sqlstate::not_supported, "EXPLAIN is not supported in a program's algebra");
  interfaces::Signature signature;
  if (late) return signature;
  std::vector<schema::BoundName> bound_names;
  workspace_.enter(section);
  workspace_.on_bound_names = [&](const std::vector<schema::BoundName>& found) { bound_names = found; };
  try {
    check(statement, signature);
  } catch (const Error& error) {
    if (error.state() != sqlstate::unknown_relation) throw;
    return {.deferral = error};
  }
  section.stored_expression.bound_names = std::move(bound_names);
  section.is_bound = true;
  return signature;
}

void DryRun::check(const Statement& statement, interfaces::Signature& signature) {
  if (const auto* assignment = std::get_if<Assignment>(&statement.body)) return workspace_.dry_run(*assignment);
  if (const auto* redefinition = std::get_if<Redefinition>(&statement.body))
    return workspace_.define(*redefinition, "");
  if (const auto* bags = std::get_if<Bags>(&statement.body)) return workspace_.define(*bags, "");
  if (const auto* command = std::get_if<TupleCommand>(&statement.body)) return check(*command, signature);
  workspace_.translating([&](Translator& translator, Catalog&) {
    const Table table = translator.translate(*std::get<Query>(statement.body).expression);
    query::authorise(session_, *table.plan);
    signature.columns = interfaces::result_columns(*table.plan, table.headings());
  });
}

const Name& DryRun::relation_of(const TupleCommand& command) {
  if (command.verb == Verb::get_held && held_.contains(command.position)) last_ = held_.at(command.position);
  if (command.relation) last_ = command.relation;
  if (!last_) throw Error(sqlstate::invalid_cursor_state, "no earlier statement names a relation, so this one must");
  return *last_;
}

// Which relation a command means, if it names none, is known for sure only when it is run. So this is a guess from the
// order of the text, and finds no fault in such a command but a missing right.
void DryRun::check(const TupleCommand& command, interfaces::Signature& signature) {
  if (command.verb >= Verb::commit || command.verb == Verb::release) return;
  const Name relation{relation_of(command).text, command.relation ? command.relation->offset : 0};
  if (command.verb == Verb::hold) held_[command.position] = relation;
  workspace_.translating([&](Translator& translator, Catalog& catalog) {
    const Table table = translator.relation(relation);
    if (command.verb >= Verb::insert) {
      const std::string original = translator.original_name(relation);
      return check_change(command, table, catalog,
                          {workspace_.definitions().variables.contains(original) ? "" : original});
    }
    if (command.verb != Verb::open && !command.gives_tuple()) return;
    query::authorise(session_, *table.plan);
    if (!command.items.empty()) Operations().apply({.kind = Expression::Kind::ordering, .items = command.items}, table);
    if (command.gives_tuple() && command.relation)
      signature.columns = interfaces::result_columns(*table.plan, table.headings());
  });
}

/// `relation` is empty for a result.
void DryRun::check_change(const TupleCommand& command, const Table& table, Catalog& catalog,
                          const Name& relation) const {
  for (const ListItem& item : command.relation ? command.items : Items()) {
    if (item.name) table.resolve({{"", *item.name}});
    Scalars{table}.value(item.value);
  }
  const auto stored = relation.text.empty() ? std::nullopt : catalog.stored(relation);
  if (!stored) return;
  using schema::Right;
  const Right right = command.verb == Verb::insert  ? Right::insert
                      : command.verb == Verb::erase ? Right::erase
                                                    : Right::update;
  session_.authorizer().require({schema::object_id(stored->relation->id), right}, {stored->subschema});
}

}  // namespace preci::algebra
