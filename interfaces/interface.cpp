#include "interfaces/interface.h"

#include "interfaces/registry.h"

namespace preci::interfaces {
namespace {

class PreparedText final : public Prepared {
 public:
  PreparedText(Interpreter& interpreter, Source source) : interpreter_(interpreter), source_(std::move(source)) {}

  const Source& source() const override { return source_; }
  void run(std::span<const Value>) override { interpreter_.run(source_); }

 private:
  Interpreter& interpreter_;
  Source source_;
};

}  // namespace

core::Rule Interface::compile_rule(core::Session&, const schema::Relation& relation, const schema::Formula&,
                                   Type) const {
  throw Error(sqlstate::not_supported, "\"{}\" has a rule in the language \"{}\", which has no rules", relation.name,
              describe().name);
}

std::unique_ptr<Prepared> prepare_as_text(Interpreter& interpreter, Source source,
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
  context.open.push_back(view.id);
  // A view is bound afresh for each use, so this may take long.
  context.session.watchdog().check();
  const std::shared_ptr<void> restoring(nullptr, [zone = TimeZone::current()](void*) { TimeZone::set_current(zone); });
  if (view.query.time_zone != TimeZone::current().name()) TimeZone::set_current(TimeZone::named(view.query.time_zone));
  try {
    return context.registry.named(view.query.interface).bind_view(context, view);
  } catch (const Error& error) {
    // Its place is in no text that the user has now.
    throw Error(error.state(), "{}", error.what()).hint(error.advice());
  }
}

}  // namespace preci::interfaces
