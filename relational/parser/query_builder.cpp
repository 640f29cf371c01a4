// Turns the parse trees of queries and changes into our syntax tree.

#include "relational/parser/tree_builder.h"

namespace preci::relational {
namespace {

using Edge = query::Frame::Edge;

/// Joins the next operand on. A run of the same union becomes one node, so that a long one is not deep.
Query combine(Query left, const std::string& name, bool all, Query right) {
  auto* run = std::get_if<SetOperation>(&left.body);
  if (run != nullptr && name == "UNION" && run->name == name && run->all == all) {
    run->operands.push_back(std::make_shared<Query>(std::move(right)));
    return left;
  }
  const TextOffset offset = right.offset;
  return {
      offset,
      SetOperation{name, all, {std::make_shared<Query>(std::move(left)), std::make_shared<Query>(std::move(right))}}};
}

Edge edge_of(Sql::FrameBoundContext* rule) {
  if (rule == nullptr || rule->way == nullptr) return Edge::current;
  const bool precedes = TreeBuilder::word(rule->way) == "PRECEDING";
  if (rule->value() == nullptr) return precedes ? Edge::first : Edge::last;
  return precedes ? Edge::preceding : Edge::following;
}

}  // namespace

std::vector<CommonTable> TreeBuilder::common_tables(Sql::WithClauseContext* rule) {
  std::vector<CommonTable> tables;
  if (rule == nullptr) return tables;
  for (Sql::CommonTableContext* table : rule->commonTable()) {
    CommonTable& added = tables.emplace_back(CommonTable{parse_.name(table->name()), names(table->nameList()), nullptr,
                                                         nullptr, rule->recursive != nullptr,
                                                         table->fenced == nullptr || table->merged != nullptr});
    Planned inner = planned(table->planned());
    if (auto* plain = std::get_if<Query>(&inner)) {
      added.query = std::make_shared<Query>(std::move(*plain));
    } else {
      added.change = std::make_shared<NestedChange>(NestedChange{std::move(inner)});
    }
  }
  return tables;
}

std::vector<SortKey> TreeBuilder::sort_keys(Sql::OrderByContext* rule) {
  std::vector<SortKey> keys;
  if (rule == nullptr) return keys;
  for (Sql::SortKeyContext* key : rule->sortKey()) {
    const bool descending = key->descending != nullptr;
    Expression value = expression(key->expression());
    const bool is_row = value.kind == Kind::row && key->nulls == nullptr &&
                        std::ranges::count(value.operands, Kind::number, &Expression::kind) == 0;
    for (Expression& field : is_row ? std::span(value.operands) : std::span(&value, 1))
      keys.push_back({std::move(field), descending, key->nulls != nullptr ? word(key->nulls) == "FIRST" : descending});
  }
  return keys;
}

Query TreeBuilder::set_operations(Sql::QueryBodyContext* rule) {
  const auto operands = rule->intersection();
  const auto operators = rule->setOperator();
  if (std::ranges::any_of(operators, [](Sql::SetOperatorContext* next) { return next->MINUS() != nullptr; }))
    return left_to_right(rule);
  Query result = intersection(operands.front());
  std::size_t depth = 0;
  for (std::size_t i = 0; i < operators.size(); ++i) {
    result = combine(std::move(result), word(operators[i]->verb), operators[i]->all != nullptr,
                     intersection(operands[i + 1]));
    if (std::get<SetOperation>(result.body).operands.size() == 2) parse_.check_depth(++depth, operators[i]);
  }
  return result;
}

/// In SEQUEL, INTERSECT binds no tighter than the others.
Query TreeBuilder::left_to_right(Sql::QueryBodyContext* rule) {
  const auto operators = rule->setOperator();
  std::optional<Query> result;
  std::size_t depth = 0;
  const auto add = [&](const std::string& name, bool all, Sql::QueryPrimaryContext* operand) {
    parse_.check_depth(++depth, operand);
    result = result ? combine(std::move(*result), name, all, query_primary(operand)) : query_primary(operand);
  };
  std::size_t number = 0;
  for (Sql::IntersectionContext* run : rule->intersection()) {
    Sql::SetOperatorContext* verb = operators[std::max<std::size_t>(number++, 1) - 1];
    const auto operands = run->queryPrimary();
    add(verb->MINUS() != nullptr ? "EXCEPT" : word(verb->verb), verb->all != nullptr, operands.front());
    for (std::size_t i = 1; i < operands.size(); ++i)
      add("INTERSECT", run->intersectOperator(i - 1)->all != nullptr, operands[i]);
  }
  return std::move(*result);
}

Query TreeBuilder::query(Sql::WithClauseContext* with, Sql::QueryBodyContext* rule) {
  std::vector<CommonTable> tables = common_tables(with);
  Query result = set_operations(rule);
  result.with = std::move(tables);
  result.order = sort_keys(rule->orderBy());
  if (Sql::LockingContext* locking = rule->locking()) {
    result.locking = {parse_.offset(locking),     locking->exclusive != nullptr,  parse_.names(locking->name()),
                      locking->noWait != nullptr, locking->skipLocked != nullptr, locking->keyStays != nullptr};
  }
  Sql::ExtentContext* extent = rule->extent();
  if (extent == nullptr) return result;
  if (Sql::LimitContext* limit = extent->limit(); limit != nullptr && limit->fetch != nullptr) {
    result.limit =
        limit->primary() != nullptr ? primary(limit->primary()) : Expression{Kind::number, parse_.offset(limit), "1"};
    result.with_ties = limit->ties != nullptr;
  } else if (limit != nullptr && limit->value() != nullptr) {
    result.limit = value(limit->value());
  }
  if (extent->offset() != nullptr) result.skip = value(extent->offset()->value());
  return result;
}

Query TreeBuilder::intersection(Sql::IntersectionContext* rule) {
  const auto operands = rule->queryPrimary();
  const auto operators = rule->intersectOperator();
  Query result = query_primary(operands.front());
  for (std::size_t i = 0; i < operators.size(); ++i) {
    parse_.check_depth(i, operators[i]);
    result = combine(std::move(result), "INTERSECT", operators[i]->all != nullptr, query_primary(operands[i + 1]));
  }
  return result;
}

Query TreeBuilder::query_primary(Sql::QueryPrimaryContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (rule->select() != nullptr) return {offset, select(rule->select())};
  if (rule->query() != nullptr) return {offset, subquery(rule->query())};
  if (rule->tableName() != nullptr)
    return {offset, Select{.items = {{offset}}, .from = {{offset, table_name(rule->tableName())}}}};
  ValuesList values;
  for (Sql::RowContext* next : rule->row()) values.rows.push_back(row(next));
  return {offset, std::move(values)};
}

std::vector<SelectItem> TreeBuilder::select_items(const std::vector<Sql::SelectItemContext*>& rules) {
  std::vector<SelectItem> items;
  for (Sql::SelectItemContext* item : rules) {
    antlr4::ParserRuleContext* name = item->table != nullptr ? item->table : item->alias;
    items.push_back({parse_.offset(item), optional_expression(item->expression()),
                     optional_name(name != nullptr ? name : item->label()), optional_name(item->host)});
    if (item->name().size() == 2) items.back().name->text.insert(0, parse_.name(item->name(0)).text + '.');
  }
  return items;
}

Select TreeBuilder::select(Sql::SelectContext* rule) {
  Select result{rule->distinct != nullptr && rule->expressionList() == nullptr};
  if (rule->expressionList() != nullptr) result.distinct_on = expressions(rule->expressionList()->expression());
  if (rule->BLOCK_LABEL() != nullptr) result.label = parse_.name(rule).text;
  result.items = select_items(rule->selectItem());
  result.from = from_items(rule->fromItem());
  result.where = optional_expression(rule->where);
  for (Sql::GroupItemContext* group : rule->groupItem()) result.groups.push_back(group_item(group));
  result.having = optional_expression(rule->having);
  const auto names = rule->name();
  for (Sql::WindowContext* next : rule->window())
    result.windows.emplace_back(parse_.name(names[result.windows.size()]), window(next));
  return result;
}

Expression TreeBuilder::group_item(Sql::GroupItemContext* rule) {
  if (rule->expression() != nullptr) return expression(rule->expression());
  Expression result{rule->sets != nullptr ? Kind::grouping_sets : Kind::row, parse_.offset(rule)};
  for (Sql::GroupItemContext* item : rule->groupItem()) result.operands.push_back(group_item(item));
  return result;
}

WindowDefinition TreeBuilder::window(Sql::WindowContext* rule) {
  WindowDefinition result{parse_.offset(rule), optional_name(rule->name()), false, expressions(rule->expression()),
                          sort_keys(rule->orderBy())};
  if (rule->frame() != nullptr) add_frame(rule->frame(), result);
  return result;
}

void TreeBuilder::add_frame(Sql::FrameContext* rule, WindowDefinition& window) {
  using query::Frame;
  Frame& frame = window.frame.emplace();
  const std::string unit = word(rule->unit);
  frame.unit = unit == "ROWS" ? Frame::Unit::rows : unit == "RANGE" ? Frame::Unit::range : Frame::Unit::groups;
  frame.start.edge = edge_of(rule->frameBound(0));
  frame.end.edge = edge_of(rule->frameBound(1));
  if (frame.start.edge == Edge::last || frame.end.edge == Edge::first || frame.end.edge < frame.start.edge)
    throw Error(sqlstate::window_error, "a frame cannot end before it starts").at(parse_.offset(rule));
  for (Sql::FrameBoundContext* bound : rule->frameBound()) {
    if (bound->value() != nullptr)
      (bound == rule->frameBound(0) ? window.start_offset : window.end_offset) = value(bound->value());
  }
  const std::string excluded = word(rule->excluded);
  frame.exclusion = excluded == "CURRENT" ? Frame::Exclusion::current_row
                    : excluded == "GROUP" ? Frame::Exclusion::group
                    : excluded == "TIES"  ? Frame::Exclusion::ties
                                          : Frame::Exclusion::none;
}

std::vector<FromItem> TreeBuilder::from_items(const std::vector<Sql::FromItemContext*>& rules) {
  std::vector<FromItem> items;
  for (Sql::FromItemContext* item : rules) items.push_back(from_item(item));
  return items;
}

FromItem TreeBuilder::from_item(Sql::FromItemContext* rule) {
  FromItem result = table_primary(rule->tablePrimary());
  std::size_t depth = 0;
  for (Sql::JoinContext* join : rule->join()) {
    parse_.check_depth(++depth, join);
    const std::string type = join->joinType() != nullptr ? word(join->joinType()->getStart()) : "";
    FromItem joined{.offset = parse_.offset(join), .using_names = names(join->nameList())};
    joined.sides.push_back(std::move(result));
    joined.sides.push_back(join->fromItem() != nullptr ? from_item(join->fromItem())
                                                       : table_primary(join->tablePrimary()));
    joined.join_type = type == "LEFT"    ? JoinType::left
                       : type == "RIGHT" ? JoinType::right
                       : type == "FULL"  ? JoinType::full
                                         : JoinType::inner;
    joined.using_alias = optional_name(join->alias);
    joined.natural = join->natural != nullptr;
    joined.condition = optional_expression(join->expression());
    result = std::move(joined);
  }
  return result;
}

FromItem TreeBuilder::table_primary(Sql::TablePrimaryContext* rule) {
  FromItem result = rule->fromItem() != nullptr ? from_item(rule->fromItem()) : FromItem{parse_.offset(rule)};
  if (rule->table != nullptr) result.table = table_name(rule->table);
  if (rule->query() != nullptr) result.query = subquery(rule->query());
  if (rule->function != nullptr) {
    result.function = {Kind::call, result.offset, function_name(rule->function),
                       expressions(rule->expressionList()->expression())};
  }
  result.lateral |= rule->lateral != nullptr || rule->function != nullptr;
  result.numbers_rows |= rule->ordinality != nullptr;
  if (rule->alias == nullptr) return result;
  result.alias = parse_.name(rule->alias);
  result.column_names = names(rule->nameList());
  return result;
}

Planned TreeBuilder::planned(Sql::PlannedContext* rule) {
  if (rule->queryBody() != nullptr) return query(rule->withClause(), rule->queryBody());
  if (rule->insert() != nullptr) return insert(rule->insert(), rule);
  if (rule->deletion() != nullptr) return chosen_rows(rule->deletion(), rule);
  UpdateOrDelete result = chosen_rows(rule->update(), rule);
  result.assignments = assignments(rule->update()->assignment());
  return result;
}

template <class Rule>
Manipulation TreeBuilder::manipulation(Rule* rule, Sql::PlannedContext* whole) {
  Manipulation result{
      table_name(rule->tableName()), optional_name(rule->alias), {}, common_tables(whole->withClause())};
  if (rule->returning() != nullptr) result.returning = select_items(rule->returning()->selectItem());
  return result;
}

template <class Rule>
UpdateOrDelete TreeBuilder::chosen_rows(Rule* rule, Sql::PlannedContext* whole) {
  UpdateOrDelete result{manipulation(rule, whole), {}, from_items(rule->fromItem())};
  if (Sql::ChoiceOfRowsContext* choice = rule->choiceOfRows()) {
    result.where = optional_expression(choice->expression());
    result.cursor = optional_name(choice->cursor);
  }
  return result;
}

/// A list of tuples, one tuple, or the only value of one.
Query TreeBuilder::tuples(Sql::InsertContext* rule) {
  Expression written = rule->tuples != nullptr
                           ? primary(rule->tuples)
                           : Expression{Kind::number, parse_.offset(rule->sign),
                                        (word(rule->sign) == "-" ? "-" : "") + rule->NUMBER()->getText()};
  const TextOffset offset = written.offset;
  const bool is_list =
      written.kind == Kind::row && std::ranges::count(written.operands, Kind::row, &Expression::kind) > 0;
  ValuesList list{is_list ? std::move(written.operands) : std::vector{written}};
  for (Expression& row : list.rows) {
    if (row.kind != Kind::row) row = {Kind::row, row.offset, "", {row}};
  }
  return {offset, std::move(list)};
}

Insert TreeBuilder::insert(Sql::InsertContext* rule, Sql::PlannedContext* whole) {
  Insert result{manipulation(rule, whole), names(rule->nameList()), rule->overriding != nullptr};
  if (rule->query() != nullptr) result.source = query(rule->query());
  if (rule->tuples != nullptr || rule->sign != nullptr) result.source = tuples(rule);
  if (Sql::OnConflictContext* conflict = rule->onConflict()) {
    result.on_conflict = {parse_.offset(conflict), names(conflict->nameList()), optional_name(conflict->name()),
                          assignments(conflict->assignment()), optional_expression(conflict->expression())};
  }
  return result;
}

std::vector<Assignment> TreeBuilder::assignments(const std::vector<Sql::AssignmentContext*>& rules) {
  std::vector<Assignment> list;
  for (Sql::AssignmentContext* rule : rules) {
    if (rule->name() != nullptr) {
      list.push_back({{parse_.name(rule->name())}, field(rule->field())});
    } else if (rule->row() != nullptr) {
      list.push_back({names(rule->nameList()), row(rule->row())});
    } else {
      list.push_back({names(rule->nameList()),
                      {Expression::Kind::subquery, parse_.offset(rule->query()), "", {}, subquery(rule->query())}});
    }
  }
  return list;
}

}  // namespace preci::relational
