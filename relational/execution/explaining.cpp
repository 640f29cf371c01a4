#include "relational/execution/explaining.h"

#include "query/explain/algebra_form.h"
#include "query/explain/explain.h"

namespace preci::relational {
namespace {

using Clock = std::chrono::steady_clock;

/// Whether each is on.
std::map<std::string, bool> read_options(const std::vector<Option>& options) {
  std::map<std::string, bool> flags{
      {"analyze", false}, {"costs", true}, {"timing", true}, {"summary", true}, {"buffers", true}};
  bool is_algebra = false;
  for (const auto& [name, value] : options) {
    if (name.text == "format" && (value == "text" || value == "algebra")) {
      is_algebra = value == "algebra";
      continue;
    }
    const auto flag = flags.find(name.text == "analyse" ? "analyze" : name.text);
    if (flag == flags.end()) {
      throw Error(sqlstate::not_supported, "EXPLAIN with {}{}{} is not supported", name.text, value ? " " : "",
                  value.value_or(""))
          .at(name.offset)
          .hint("The options are ANALYZE, BUFFERS, COSTS, SUMMARY, TIMING, and FORMAT TEXT or ALGEBRA.");
    }
    flag->second =
        blame(name.offset, [&] { return cast(Value(value.value_or("on")), {}, {TypeId::boolean}).integer() != 0; });
  }
  if (is_algebra && options.size() > 1) throw Error(sqlstate::syntax_error, "FORMAT ALGEBRA takes no other option");
  flags["algebra"] = is_algebra;
  return flags;
}

void describe(const BoundStatement& bound, const schema::GlobalSchema& global, const query::ExplainOptions& options,
              std::vector<std::string>& lines) {
  constexpr std::string_view verbs[] = {"Insert into", "Update", "Delete from"};
  for (const BoundStatement& part : bound.earlier) describe(part, global, options, lines);
  if (bound.change)
    lines.push_back(fmt::format("{} {}", verbs[static_cast<int>(bound.change->kind)], bound.change->relation->name));
  for (const std::string& line : query::explain(global, *bound.plan, options))
    lines.push_back((bound.change ? "  " : "") + line);
}

void authorise(const BoundStatement& bound, core::Session& session) {
  for (const BoundStatement& part : bound.earlier) authorise(part, session);
  query::authorise_explaining(session, *bound.plan);
}

double milliseconds(Clock::duration time) {
  return std::chrono::duration<double, std::milli>(time).count();
}

}  // namespace

std::vector<std::string> explain(const Explain& statement, Binder& binder) {
  std::map<std::string, bool> options = read_options(statement.options);
  const auto start = Clock::now();
  BoundStatement bound = bind(statement.statement, binder);
  authorise(bound, binder.session());
  bound.optimize(binder.session(), true);
  if (options["algebra"] && bound.changes_data())
    throw Error(sqlstate::not_supported, "a change has no form in the algebra");
  if (options["algebra"]) return query::algebra_form(binder.resolver().dictionary().global, *bound.plan);
  const auto planned = Clock::now();
  query::Measures measures;
  query::Run run(binder.session());
  run.measures = &measures;
  const auto ignore = [](const Batch&) {};
  if (options["analyze"]) {
    if (bound.changes_data()) {
      bound.perform(run, ignore);
    } else {
      query::execute(run, bound.plan, ignore);
    }
  }
  const auto done = Clock::now();

  std::vector<std::string> lines;
  describe(bound, binder.resolver().dictionary().global,
           {options["costs"] && binder.session().optimizes, options["timing"], options["buffers"],
            options["analyze"] ? &measures : nullptr},
           lines);
  if (options["analyze"] && options["summary"]) {
    lines.push_back(fmt::format("Planning Time: {:.3f} ms", milliseconds(planned - start)));
    lines.push_back(fmt::format("Execution Time: {:.3f} ms", milliseconds(done - planned)));
  }
  return lines;
}

}  // namespace preci::relational
