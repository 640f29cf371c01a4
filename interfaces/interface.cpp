#include "interfaces/interface.h"

#include "interfaces/registry.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::interfaces {
namespace {

class PreparedText final : public Prepared {
 public:
  PreparedText(Interpreter& interpreter, SourceText source) : interpreter_(interpreter), source_(std::move(source)) {}

  const SourceText& source() const override { return source_; }
  void run(std::span<const Value>) override { interpreter_.run(source_); }

 private:
  Interpreter& interpreter_;
  SourceText source_;
};

query::PlanPointer catalog_plan(const ViewContext& context, const schema::View& catalog) {
  const auto [types, rows] = schema::read_catalog(context.dictionary, catalog, context.session.authorizer().actor());
  const auto batches = std::make_shared<std::vector<Batch>>();
  for (const Row& row : rows) {
    if (batches->empty() || batches->back().is_full()) batches->emplace_back(types);
    batches->back().append(row);
  }
  return query::values(batches, types);
}

[[noreturn]] void refuse_section(const schema::Section& section) {
  throw Error(sqlstate::not_supported, "a precompiled program cannot have statements in \"{}\"",
              section.stored_expression.interface);
}

}  // namespace

Signature Interpreter::compile(schema::Section& section, bool) {
  refuse_section(section);
}

std::unique_ptr<Prepared> Interpreter::load(const schema::Section& section) {
  refuse_section(section);
}

core::Rule Interface::compile_rule(core::Session&, const schema::Relation& relation, const schema::StoredExpression&,
                                   Type) const {
  throw Error(sqlstate::not_supported, "\"{}\" has a rule in the language \"{}\", which has no rules", relation.name,
              describe().name);
}

std::unique_ptr<core::CompiledRule> Interface::compile_active_rule(const ViewContext&,
                                                                   const schema::ActiveRule& rule) const {
  throw Error(sqlstate::not_supported, "{} \"{}\" is in the language \"{}\", which has none", rule.noun(), rule.name,
              describe().name);
}

std::unique_ptr<Prepared> prepare_as_text(Interpreter& interpreter, SourceText source,
                                          std::optional<std::vector<ResultColumn>> columns) {
  auto prepared = std::make_unique<PreparedText>(interpreter, std::move(source));
  prepared->columns = std::move(columns);
  return prepared;
}

query::PlanPointer Interface::bind_view(const ViewContext&, const schema::View& view) const {
  throw Error(sqlstate::not_supported, "view \"{}\" is in the language \"{}\", which has no views", view.name,
              describe().name);
}

query::PlanPointer view_plan(ViewContext context, const schema::View& view) {
  constexpr std::size_t max_nested_views = 100;
  if (std::ranges::count(context.open, view.id) > 0)
    throw Error(sqlstate::invalid_object_definition, "view \"{}\" is defined in terms of itself", view.name);
  if (context.open.size() == max_nested_views)
    throw Error(sqlstate::too_complex, "views are nested more than {} deep", max_nested_views);
  const core::Authorizer& authorizer = context.session.authorizer();
  authorizer.require({.object = schema::object_id(view.id), .is_blind = context.is_blind}, {.views = context.open});
  if (schema::is_catalog(schema::object_id(view.id))) {
    return view.query.interface.empty() ? catalog_plan(context, view)
                                        : context.registry.named(view.query.interface).bind_view(context, view);
  }
  context.open.push_back(view.id);
  // A view is bound afresh for each use, so this may take long.
  context.session.cancellation().check();
  const BorrowedZone zone(view.query.time_zone);
  try {
    const query::PlanPointer plan = context.registry.named(view.query.interface).bind_view(context, view);
    return authorizer.distrusts(view.id) ? query::limit(plan, {.is_barrier = true}) : plan;
  } catch (const Error& error) {
    // Its place is in no text that the user has now.
    throw Error(error.state(), "{}", error.what()).hint(error.advice());
  }
}

}  // namespace preci::interfaces
