#include "algebra/workspace.h"

#include <algorithm>

#include "algebra/algebra_interface.h"
#include "algebra/parser/script.h"
#include "query/execution/modification.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"

namespace preci::algebra {
namespace {

/// Past these, an assignment is evaluated at once, so that chains of them neither pile up nor double.
constexpr std::uint64_t largest_deferred_plan = 2000;
constexpr std::uint32_t deepest_deferred_plan = 100;
constexpr std::size_t most_snapshots = 16;

void require_unstored(const Catalog& catalog, const Name& name) {
  if (!catalog.has(name.text)) return;
  throw Error(sqlstate::duplicate_relation, "\"{}\" is a stored relation, and cannot be given a new meaning", name.text)
      .at(name.offset);
}

void bind_variable(Definitions& definitions, const std::string& name, std::shared_ptr<const Variable> variable) {
  definitions.variables[name] = std::move(variable);
  definitions.second_names.erase(name);
  definitions.redefinitions.erase(name);
}

void redefine(Definitions& definitions, Translator& translator, const Redefinition& statement, Origins origins) {
  const auto& [target, original, parts] = statement;
  const std::string subject = translator.original_name(original);
  const Table table = translator.relation(parts.empty() ? original : Name{subject});
  if (const auto second = definitions.second_names.find(original.text); second != definitions.second_names.end())
    origins.insert(second->second.origins.begin(), second->second.origins.end());
  if (parts.empty()) {
    if (subject == target.text) return;
    definitions.variables.erase(target.text);
    definitions.second_names[target.text] = {subject, std::move(origins)};
    return;
  }
  const auto known = definitions.redefinitions.find(subject);
  if ((known == definitions.redefinitions.end() || !known->second.contains(target.text)) && table.find({"", target}))
    throw Error(sqlstate::duplicate_column, "\"{}\" already has an attribute \"{}\"", subject, target.text)
        .at(target.offset);
  // It is kept in terms of the relation's own names, so that redefinitions do not depend on each other.
  AttributeNames own;
  const std::vector<const Domain*> headings = table.own_domains();
  for (const std::size_t column : table.resolve(parts))
    own.push_back({headings[column]->relation, {headings[column]->name}});
  if (const auto used = origins_of(translator.used)) origins.insert(used->begin(), used->end());
  definitions.redefinitions[subject][target.text] = {std::move(own), std::move(origins)};
}

/// The plan of a view's text, in which variables have the present data.
query::PlanPointer replay(Catalog& catalog, std::string_view text) {
  Definitions definitions;
  for (Script script(text); const auto statement = script.next();) {
    Translator translator(catalog, definitions);
    const auto* assignment = std::get_if<Assignment>(&statement->body);
    if (const auto* bags = std::get_if<Bags>(&statement->body)) definitions.has_bags = bags->are_on;
    if (const auto* redefinition = std::get_if<Redefinition>(&statement->body))
      redefine(definitions, translator, *redefinition, {});
    if (assignment == nullptr) continue;
    const Table table = translator.translate(*assignment->expression);
    if (assignment->target_kind == Assignment::TargetKind::view) return table.sorted();
    bind_variable(
        definitions, assignment->target.text,
        std::make_shared<Variable>(Variable{
            .expression = assignment->expression, .scope = translator.used, .may_repeat = definitions.has_bags}));
  }
  PRECI_UNREACHABLE();
}

bool varies_by_statement(const query::Expr& value) {
  return (value->function != nullptr && value->function->effect != nullptr) ||
         std::ranges::any_of(value->arguments, varies_by_statement);
}

/// Whether a plan can wait, and then give what it would have given now.
bool can_wait(const query::Plan& plan, const schema::GlobalSchema& global) {
  bool is_repeatable = true;
  query::for_each_node(plan, [&](const query::Plan& node) {
    const auto* scan = node.as<query::Scan>();
    if (scan != nullptr && scan->intent.reader == nullptr)
      is_repeatable &= global.relation(scan->relation).persistence == schema::Persistence::logged;
    is_repeatable &= std::ranges::none_of(node.expressions(), varies_by_statement);
  });
  return is_repeatable && plan.size <= largest_deferred_plan && plan.depth <= deepest_deferred_plan;
}

/// The names under which a result's attributes can be kept.
std::vector<std::string> column_names(const Table& table) {
  std::vector<std::string> names;
  for (const Domain* domain : table.own_domains()) {
    if (std::ranges::count(names, domain->name) > 0)
      throw Error(sqlstate::duplicate_column, "{} has two attributes \"{}\"", table.describe(), domain->name)
          .hint("Rename one, with ρ or π.");
    names.push_back(domain->name);
  }
  return names;
}

}  // namespace

void Workspace::translating(FunctionRef<void(Translator&, Catalog&)> work) {
  core::Session& session = environment_.session;
  reading(definitions_.snapshots(), [&] {
    session.statement([&] {
      const auto dictionary = session.dictionary();
      const std::string& subschema = section_ != nullptr ? section_->subschema : environment_.settings.subschema();
      const bool is_bound = section_ != nullptr && section_->is_bound && subschema.empty();
      Catalog catalog({environment_.registry, session, *dictionary}, subschema, is_bound ? &bound_ : nullptr);
      Translator translator(catalog, definitions_);
      work(translator, catalog);
      if (on_bound_names) on_bound_names(catalog.bound_names);
    });
  });
}

void Workspace::enter(const schema::Section& section) {
  section_ = &section;
  for (const schema::BoundName& bound_name : section.stored_expression.bound_names) {
    if (std::ranges::count(bound_.bound_names, bound_name.written, &schema::BoundName::written) == 0)
      bound_.bound_names.push_back(bound_name);
  }
}

void Workspace::dry_run(const Assignment& statement) {
  Variable variable{.expression = statement.expression, .may_repeat = definitions_.has_bags};
  translating([&](Translator& translator, Catalog& catalog) {
    require_unstored(catalog, statement.target);
    const Table table = translator.translate(*statement.expression);
    query::authorise(environment_.session, *table.plan);
    if (table.plan->size <= largest_deferred_plan && table.plan->depth <= deepest_deferred_plan) {
      variable.scope = translator.used;
      return;
    }
    variable.rows.emplace(environment_.session,
                          query::values(std::make_shared<std::vector<Batch>>(), query::types_of(table.plan->columns)));
    variable.domains = table.domains;
  });
  bind_variable(definitions_, statement.target.text, std::make_shared<Variable>(std::move(variable)));
}

void Workspace::define(const Assignment& statement, std::string_view text) {
  if (statement.target_kind == Assignment::TargetKind::variable) return assign(statement, text);
  const std::string& name = statement.target.text;
  if (definitions_.variables.contains(name) || definitions_.second_names.contains(name))
    throw Error(sqlstate::duplicate_relation, "\"{}\" is the name of a result; choose another", name)
        .at(statement.target.offset);
  if (!environment_.settings.subschema().empty())
    throw Error(sqlstate::not_supported,
                "a result cannot be kept while a subschema is in use, since that would not show it");
  if (statement.target_kind == Assignment::TargetKind::view) {
    create_view(statement, text);
  } else {
    store(statement);
  }
}

void Workspace::define(const Redefinition& statement, std::string_view text) {
  translating([&](Translator& translator, Catalog& catalog) {
    if (statement.parts.empty()) require_unstored(catalog, statement.target);
    redefine(definitions_, translator, statement, origin(text));
  });
}

void Workspace::define(const Bags& statement, std::string_view text) {
  definitions_.has_bags = statement.are_on;
  definitions_.bags_origins = origin(text);
}

std::shared_ptr<PinnedSnapshot> Workspace::present_snapshot() {
  std::shared_ptr<PinnedSnapshot> snapshot = last_snapshot_.lock();
  if (snapshot && snapshot->is_present()) return snapshot;
  if (definitions_.snapshots().size() >= most_snapshots) return nullptr;
  last_snapshot_ = snapshot = std::make_shared<PinnedSnapshot>(environment_.session.database());
  return snapshot;
}

/// The moment begins before the expression is checked; if a commit comes between, the two may differ, and so it does
/// not wait.
void Workspace::assign(const Assignment& statement, std::string_view text) {
  const std::shared_ptr<PinnedSnapshot> snapshot =
      environment_.session.sees_only_committed() ? present_snapshot() : nullptr;
  Variable variable;
  translating([&](Translator& translator, Catalog& catalog) {
    require_unstored(catalog, statement.target);
    const Table table = translator.translate(*statement.expression);
    const query::PlanPointer plan = table.sorted();
    const bool is_temporary =
        std::ranges::any_of(catalog.bound_names, schema::is_temporary, &schema::BoundName::object);
    const bool has_moment = !translator.reads_stored || (snapshot && snapshot->is_present() && !is_temporary);
    variable = {.may_repeat = definitions_.has_bags, .origins = origins_of(translator.used)};
    if (has_moment && can_wait(*plan, catalog.context().dictionary.global) &&
        !query::must_hold_back(environment_.session, *plan)) {
      query::authorise(environment_.session, *plan);
      std::tie(variable.expression, variable.scope, variable.subschema) =
          std::tie(statement.expression, translator.used, catalog.subschema());
      variable.snapshots = variable.scope.snapshots();
      if (translator.reads_stored) variable.snapshots.insert(variable.snapshot = snapshot);
    } else {
      variable.rows.emplace(environment_.session, plan);
      variable.domains = table.domains;
      variable.is_ordered = table.order.has_value();
    }
  });
  if (variable.origins) variable.origins->merge(origin(text));
  if (variable.origins && variable.origins->size() > largest_deferred_plan) variable.origins.reset();
  bind_variable(definitions_, statement.target.text, std::make_shared<Variable>(std::move(variable)));
}

void Workspace::replace_rows(const std::string& name, const Table& rows) {
  auto variable = std::make_shared<Variable>(Variable{.domains = rows.domains, .may_repeat = true});
  environment_.session.statement([&] { variable->rows.emplace(environment_.session, rows.plan); });
  definitions_.variables[name] = std::move(variable);
}

void Workspace::store(const Assignment& statement) {
  std::uint64_t count = 0;
  translating([&](Translator& translator, Catalog& catalog) {
    const Table table = translator.translate(*statement.expression);
    schema::Dictionary dictionary = catalog.context().dictionary;
    const schema::RelationId id = dictionary.add_relation(statement.target);
    query::Change change{.relation = &dictionary.global.relation(id), .source = table.sorted()};
    for (const std::string& column : column_names(table)) {
      const Type type = table.plan->columns[change.positions.size()].type;
      change.positions.push_back(change.relation->position(dictionary.add_attribute(id, {{}, column, type})));
    }
    environment_.session.redefine(dictionary);
    count = query::apply(environment_.session, change, [](const Batch&) {});
  });
  environment_.output.completed(fmt::format("SELECT {}", count));
}

/// Its text is that of each definition that it rests on, and then its own.
void Workspace::create_view(const Assignment& statement, std::string_view text) {
  translating([&](Translator& translator, Catalog& catalog) {
    const std::vector<std::string> columns = column_names(translator.translate(*statement.expression));
    const std::optional<Origins> origins = origins_of(translator.used);
    if (!origins)
      throw Error(sqlstate::not_supported,
                  "a view cannot use a result that tuple commands have changed, or that took so many steps");
    schema::StoredExpression stored_expression{std::string(interface_name), "", TimeZone::current().name()};
    for (const auto& [number, earlier] : *origins) stored_expression.text += *earlier + "\n;\n";
    stored_expression.text += text;
    Catalog present(catalog.context(), "");
    replay(present, stored_expression.text);
    stored_expression.bound_names = present.bound_names;
    schema::Dictionary dictionary = catalog.context().dictionary;
    dictionary.add_view(
        statement.target,
        std::ranges::any_of(stored_expression.bound_names, schema::is_temporary, &schema::BoundName::object), columns,
        stored_expression);
    environment_.session.redefine(std::move(dictionary));
  });
  environment_.output.completed("CREATE VIEW");
}

query::PlanPointer bind_view(const interfaces::ViewContext& context, const schema::View& view) {
  Catalog catalog(context, "", &view.query);
  return replay(catalog, view.query.text);
}

}  // namespace preci::algebra
