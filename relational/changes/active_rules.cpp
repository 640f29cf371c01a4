#include "relational/changes/active_rules.h"

#include <algorithm>

#include "query/aggregates/aggregates.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"
#include "relational/binder/stored_expressions.h"
#include "relational/changes/planning.h"
#include "relational/changes/target.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

using query::PlanPointer;
using schema::Event;

bool has_set_function(const Expression& written) {
  const bool is_one = written.is_group_set() ||
                      (written.kind == Expression::Kind::call && query::find_aggregate(written.text) != nullptr);
  return is_one || std::ranges::any_of(written.operands, has_set_function);
}

/// A query that has a row where the condition is true, or else where it is false.
Query witness(const Expression& condition, bool truth, const std::optional<RuleEvent>& table = std::nullopt) {
  const TextOffset offset = condition.offset;
  Select select{.items = {{offset, Expression{Expression::Kind::null, offset}}}};
  if (table) select.from.push_back({.offset = table->table.offset, .table = table->table, .alias = table->variable});
  (table && has_set_function(condition) ? select.having : select.where) =
      truth ? condition : Expression{Expression::Kind::negation, offset, "", {condition}};
  return {offset, std::move(select)};
}

/// One action of a rule, bound. The rule's statements get the tuple before and the tuple after as their parameters.
class BoundAction {
 public:
  BoundAction(const RuleEvent& action, Binder& binder) : action_(action), target_(action.table, binder, false) {
    const PlanPointer shape = target_.row_of([](std::size_t, Type type) { return query::constant({}, type); });
    types_ = query::types_of(shape->columns);
    types_.resize(target_.relation().columns.size());
    for (const Name& name : action.columns) {
      const schema::LocalColumn& column = target_.relation().column(name);
      columns_.push_back(&column - target_.relation().columns.data());
      target_.named().bound_name->columns[columns_.back()].is_used = true;
    }
  }

  const ChangeTarget& target() const { return target_; }
  const std::vector<Type>& types() const { return types_; }
  const std::vector<std::size_t>& columns() const { return columns_; }

  /// What can happen to a record of the stored relation for this to happen to the target.
  void add_events(std::vector<Event>& events) const {
    const schema::Relation& relation = *target_.relation().relation;
    Event event{action_.kind, relation.id};
    if (!target_.is_view()) {
      for (const std::size_t column : columns_)
        event.attributes.push_back(relation.attributes[target_.relation().columns[column].position].id);
    } else if (action_.kind == Event::Kind::read) {
      event.view = target_.named().view->id;
    } else if (action_.kind != Event::Kind::update) {
      events.push_back({Event::Kind::update, relation.id});
    }
    events.push_back(std::move(event));
  }

  /// A bare name means the new value, but in a deletion the old.
  Scope scope(const DefineRule& rule, FunctionRef<query::Expr(std::size_t number, Type)> parameter) const {
    Scope all;
    const auto add = [&](std::size_t first, const std::string& name, const std::string& alias, bool is_qualified) {
      Scope part = table_scope(target_.named(), std::vector<query::PlanColumn>(types_.size()), Name{name});
      for (std::size_t i = 0; i < types_.size(); ++i) {
        ScopeColumn& column = all.columns.emplace_back(part.columns[i]);
        std::tie(column.table_alias, column.value, column.merged) =
            std::tuple(alias, parameter(first + i, types_[i]), is_qualified);
      }
    };
    const auto has_any_but = [&](Event::Kind kind) {
      return std::ranges::any_of(
          rule.actions, [&](const RuleEvent& next) { return next.kind != kind && next.kind != Event::Kind::read; });
    };
    const std::string& name = action_.variable ? action_.variable->text : action_.table.text;
    add(action_.kind == Event::Kind::deletion ? 0 : types_.size(), name, "", false);
    if (has_any_but(Event::Kind::insertion)) add(0, "old", "old " + name, true);
    if (has_any_but(Event::Kind::deletion) || action_.kind == Event::Kind::read)
      add(types_.size(), "new", "new " + name, true);
    return all;
  }

 private:
  const RuleEvent& action_;
  ChangeTarget target_;
  std::vector<Type> types_;
  std::vector<std::size_t> columns_;
};

/// What is run for each tuple: first any query that decides, and then a trigger's statements.
std::vector<Planned> steps_of(const DefineRule& rule) {
  std::vector<Planned> steps;
  if (rule.condition) steps.emplace_back(witness(*rule.condition, rule.is_trigger));
  steps.insert(steps.end(), rule.statements.begin(), rule.statements.end());
  return steps;
}

/// A state of each tuple can be spoilt only by a tuple that comes or changes.
std::vector<RuleEvent> actions_of(const DefineRule& rule) {
  if (!rule.subject) return rule.actions;
  std::vector<RuleEvent> actions(2, *rule.subject);
  actions.back().kind = Event::Kind::update;
  return actions;
}

void add_reads(const query::Plan& plan, schema::ActiveRule& rule) {
  query::for_each_node(plan, [&](const query::Plan& node) {
    if (const auto* scan = node.as<query::Scan>()) rule.reads.insert(scan->relation);
  });
}

bool names_user(const query::Expr& expression) {
  constexpr std::string_view functions[] = {"current_user", "session_user", "user of session"};
  return expression &&
         ((expression->function != nullptr && std::ranges::count(functions, expression->function->name) > 0) ||
          std::ranges::any_of(expression->arguments, names_user));
}

/// A state is true or false for everybody alike, so whoever changes it can check it for all.
void refuse_user(const query::Plan& state) {
  query::for_each_node(state, [](const query::Plan& node) {
    if (std::ranges::none_of(node.expressions(), names_user)) return;
    throw Error(sqlstate::not_supported, "an assertion about a state cannot depend on USER, nor on a view that does")
        .hint("One about a change can: ASSERT ON INSERTION OF t, UPDATE OF t: ...");
  });
}

bool is_about_each_tuple(const DefineRule& written, Binder& binder) {
  if (!written.subject || has_set_function(*written.condition)) return !written.actions.empty();
  const schema::View* view = binder.resolver().table(written.subject->table).view;
  return view == nullptr || query::OneToOne::of(binder.view(*view), query::OneToOne::Limits::refused);
}

/// A plan that is kept for as long as it suits.
class Step {
 public:
  using Bind = FunctionRef<BoundStatement(bool& is_for_one_run)>;

  /// Returns the first row that it gives.
  std::optional<Row> run(core::Session& session, const Row& parameters, Bind bind) {
    if (!is_kept_ || !dependencies_.still_holds(session)) {
      *this = {};
      bound_ = bind(is_for_one_run_);
      bound_.optimize(session);
      dependencies_.add(session, *bound_.plan);
      is_kept_ = !is_for_one_run_;
    }
    std::optional<Row> first;
    const auto take = [&](const Batch& rows) { first = first || rows.rows == 0 ? first : rows.row(0); };
    if (bound_.changes_data()) {
      bound_.perform({session, parameters}, take);
    } else {
      query::execute({session, parameters}, bound_.plan, take);
    }
    return first;
  }

 private:
  bool is_kept_ = false;
  bool is_for_one_run_ = false;
  query::PlanDependencies dependencies_;
  BoundStatement bound_;
};

class RunningRule final : public core::CompiledRule {
 public:
  RunningRule(interfaces::ViewContext context, const schema::ActiveRule& rule)
      : context_(std::move(context)),
        rule_(rule),
        written_(std::get<DefineRule>(std::get<Definition>(parse_statement({0, rule.definition.text})))),
        actions_(rule.events.empty() ? std::vector<RuleEvent>() : actions_of(written_)),
        statements_(steps_of(written_)) {
    for (const RuleEvent& action : actions_) {
      binding([&](Binder& binder) {
        const BoundAction bound(action, binder);
        Running& added = running_.emplace_back(
            Running{action, bound.target().relation().relation->id, bound.columns(), bound.types().size()});
        added.steps.resize(statements_.size());
        if (bound.target().is_view()) return;
        for (const schema::LocalColumn& column : bound.target().relation().columns)
          added.positions.push_back(column.position);
      });
    }
  }

  bool holds() override {
    return !whole_.run(context_.session, {}, [&](bool& is_for_one_run) {
      BoundStatement bound;
      binding(
          [&](Binder& binder) {
            bound.plan =
                query::limit(binder.query(witness(*written_.condition, false, written_.subject), nullptr).plan, {0, 1});
          },
          &is_for_one_run);
      return bound;
    });
  }

  bool holds_for(const core::RowEvent& row_event) override {
    return std::ranges::none_of(running_, [&](Running& action) {
      const std::optional<Row> tuples = tuples_of(action, row_event);
      return tuples && run(action, 0, *tuples);
    });
  }

  void fire(const core::RowEvent& row_event, FunctionRef<void()> run_pending_checks) override {
    for (Running& action : running_) {
      const std::optional<Row> tuples = tuples_of(action, row_event);
      if (!tuples) continue;
      for (std::size_t step = 0; step < statements_.size(); ++step) {
        const bool gives_row = run(action, step, *tuples).has_value();
        run_pending_checks();
        if (step == 0 && written_.condition && !gives_row) break;
      }
      return;
    }
  }

 private:
  struct Running {
    const RuleEvent& action;
    schema::RelationId relation;
    std::vector<std::size_t> columns;
    std::size_t degree;
    std::vector<std::size_t> positions;  ///< Of a table's columns. For a view, `showing` gives them.
    Step showing;
    std::vector<Step> steps;
  };

  void binding(FunctionRef<void(Binder&)> work, bool* is_for_one_run = nullptr) const {
    bind_stored_expression(context_.session, context_.dictionary, rule_.definition, [&](Binder& binder) {
      binder.views.emplace(context_);
      work(binder);
      if (is_for_one_run != nullptr) *is_for_one_run |= binder.is_for_one_run();
    });
  }

  /// The tuple that the action's table or view has for a record, if it has one.
  std::optional<Row> shown(Running& action, const Row& record) {
    if (record.empty()) return std::nullopt;
    if (action.positions.size() == action.degree) return schema::project(record, action.positions);
    std::optional<Row> tuple = action.showing.run(context_.session, record, [&](bool& is_for_one_run) {
      BoundStatement bound;
      const auto attribute = [&](std::size_t position, Type type) {
        return position < record.size() ? query::parameter(position, record[position], type, is_for_one_run)
                                        : query::constant({}, type);
      };
      binding([&](Binder& binder) { bound.plan = ChangeTarget(action.action.table, binder, false).row_of(attribute); },
              &is_for_one_run);
      return bound;
    });
    if (tuple) tuple->resize(action.degree);
    return tuple;
  }

  /// The tuples before and after, as one row; nothing if the action is not what has happened. A record that is changed
  /// into or out of a view has been inserted there, or deleted.
  std::optional<Row> tuples_of(Running& action, const core::RowEvent& row_event) {
    if (row_event.relation != action.relation ||
        (row_event.kind == Event::Kind::read) != (action.action.kind == Event::Kind::read))
      return std::nullopt;
    std::optional<Row> before = shown(action, row_event.before);
    const std::optional<Row> after = shown(action, row_event.after);
    const Event::Kind kind = row_event.kind == Event::Kind::read ? row_event.kind
                             : !before                           ? Event::Kind::insertion
                             : after                             ? Event::Kind::update
                                                                 : Event::Kind::deletion;
    if ((!before && !after) || kind != action.action.kind) return std::nullopt;
    if (!action.columns.empty() && !layout::differ(*before, *after, action.columns)) return std::nullopt;
    Row both = before ? std::move(*before) : Row(action.degree);
    if (after) {
      both.insert(both.end(), after->begin(), after->end());
    } else {
      both.resize(2 * action.degree);
    }
    return both;
  }

  std::optional<Row> run(Running& action, std::size_t step, const Row& tuples) {
    return action.steps[step].run(context_.session, tuples, [&](bool& is_for_one_run) {
      BoundStatement bound;
      const auto parameter = [&](std::size_t number, Type type) {
        return query::parameter(number, tuples[number], type, is_for_one_run);
      };
      const auto bind_step = [&](Binder& binder) {
        const Scope subject = BoundAction(action.action, binder).scope(written_, parameter);
        binder.subject = &subject;
        bound = relational::bind(statements_[step], binder);
      };
      binding(bind_step, &is_for_one_run);
      return bound;
    });
  }

  interfaces::ViewContext context_;
  const schema::ActiveRule& rule_;
  DefineRule written_;
  std::vector<RuleEvent> actions_;
  std::vector<Planned> statements_;
  std::deque<Running> running_;
  Step whole_;
};

}  // namespace

schema::ActiveRule describe_rule(const DefineRule& written, Binder& binder) {
  using enum schema::ActiveRule::Kind;
  schema::ActiveRule rule{.kind = written.is_trigger        ? trigger
                                  : written.actions.empty() ? state
                                                            : transition,
                          .is_immediate = written.is_immediate};
  const PlanPointer whole =
      rule.kind == state ? binder.query(witness(*written.condition, false, written.subject), nullptr).plan : nullptr;
  if (whole) refuse_user(*whole);
  if (!is_about_each_tuple(written, binder)) {
    add_reads(*whole, rule);
    return rule;
  }
  for (const RuleEvent& action : actions_of(written)) {
    const BoundAction bound(action, binder);
    bound.add_events(rule.events);
    if (written.is_trigger) rule.subjects = {bound.target().named().id()};
    // As parameters of no value, they cannot be folded away.
    bool is_peeked = false;
    const auto parameter = [&](std::size_t number, Type type) { return query::parameter(number, {}, type, is_peeked); };
    const Scope subject = bound.scope(written, parameter);
    binder.subject = &subject;
    if (!written.is_trigger) add_reads(*bound.target().row_of(parameter), rule);
    for (const Planned& step : steps_of(written)) {
      const BoundStatement statement = bind(step, binder);
      query::authorise(binder.session(), *statement.plan);
      if (!written.is_trigger) add_reads(*statement.plan, rule);
    }
  }
  binder.subject = nullptr;
  return rule;
}

std::unique_ptr<core::CompiledRule> compile_active_rule(const interfaces::ViewContext& context,
                                                        const schema::ActiveRule& rule) {
  return std::make_unique<RunningRule>(context, rule);
}

}  // namespace preci::relational
