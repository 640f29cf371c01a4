// The joins, the divisions and the set operations.

#include <algorithm>

#include "algebra/translation/concatenation.h"
#include "algebra/translation/operations.h"
#include "base/support/text.h"

namespace preci::algebra {
namespace {

using query::Expr;
using query::Exprs;
using query::JoinKind;
using query::PlanPointer;
using Kind = Expression::Kind;

/// What joins two tables.
struct Match {
  Expr condition;
  std::map<std::size_t, std::size_t> merged;  ///< The right columns that become one with a left column.
};

/// The domains of two tables together. `places` has the new position of each right column.
std::vector<Domain> joined_domains(const Table& left, const Table& right, const Columns& places) {
  std::vector<Domain> domains = left.domains;
  for (Domain domain : right.domains) {
    for (std::size_t& column : domain.columns) column = places[column];
    domains.push_back(std::move(domain));
  }
  return domains;
}

Table product(const Table& left, const Table& right) {
  Columns places;
  while (places.size() < right.degree()) places.push_back(left.degree() + places.size());
  return {query::join(JoinKind::inner, left.plan, right.plan, query::truth(true)), joined_domains(left, right, places)};
}

/// The columns that have one heading in both tables: the left and the right of each.
std::vector<std::pair<std::size_t, std::size_t>> common_columns(const Table& left, const Table& right,
                                                                std::string_view operation) {
  const std::vector<const Domain*> left_own = left.own_domains();
  const std::vector<const Domain*> right_own = right.own_domains();
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (const Domain* domain : right_own) {
    const auto found = std::ranges::find(left_own, domain->name, &Domain::name);
    if (found == left_own.end()) continue;
    for (const auto& [table, own] : {std::pair(&left, &left_own), std::pair(&right, &right_own)}) {
      if (std::ranges::count(*own, domain->name, &Domain::name) == 1) continue;
      throw Error(sqlstate::ambiguous_column, "{} cannot match \"{}\", since {} has it more than once", operation,
                  domain->name, table->describe())
          .hint("Rename or project away all but one.");
    }
    pairs.emplace_back(found - left_own.begin(), domain->columns.front());
  }
  return pairs;
}

void require_comparable(const Table& left, std::size_t left_column, const Table& right, std::size_t right_column,
                        std::vector<std::string>& faults) {
  const Type a = left.plan->columns[left_column].type;
  const Type b = right.plan->columns[right_column].type;
  if (common_type(a, b)) return;
  faults.push_back(fmt::format("\"{}\" is {} but \"{}\" is {}", left.headings()[left_column], a.unlimited().name(),
                               right.headings()[right_column], b.unlimited().name()));
}

void refuse_faults(const std::vector<std::string>& faults, std::string_view operation, const Table& left,
                   const Table& right) {
  if (faults.empty()) return;
  throw Error(sqlstate::type_mismatch, "{} and {} do not suit {}: {}", left.describe(), right.describe(), operation,
              base::join(faults, "; "));
}

/// Whether a column comes from nothing but a bare `null`.
bool is_bare_null(const query::Plan& plan, std::size_t column) {
  if (std::holds_alternative<query::SetOperation>(plan.node))
    return std::ranges::all_of(plan.inputs, [&](const PlanPointer& input) { return is_bare_null(*input, column); });
  if (plan.inputs.size() != 1) return false;
  query::ColumnId source = plan.columns[column].id;
  if (const auto* projection = std::get_if<query::Project>(&plan.node)) {
    const query::Expression& value = *projection->expressions[column];
    if (value.kind != query::Expression::Kind::column)
      return value.kind == query::Expression::Kind::constant && value.constant.is_null();
    source = value.column;
  }
  const query::Plan& input = *plan.inputs.front();
  const std::size_t position = query::position_of(input.columns, source);
  return position < input.columns.size() && is_bare_null(input, position);
}

/// A bare `null` has no type of its own, so it takes that of the column that it is matched with.
Table with_nulls_suiting(const Table& table, const Table& other) {
  Exprs values = query::columns(table.plan->columns);
  bool has_changed = false;
  for (std::size_t column = 0; column < values.size(); ++column) {
    const Type wanted = other.plan->columns[column].type;
    if (common_type(values[column]->type, wanted) || !is_bare_null(*table.plan, column)) continue;
    values[column] = query::constant({}, wanted);
    has_changed = true;
  }
  return {has_changed ? query::project(table.plan, std::move(values)) : table.plan, table.domains};
}

Match natural_match(const Table& left, const Table& right) {
  const auto pairs = common_columns(left, right, "a natural join");
  std::vector<std::string> faults;
  for (const auto& [own, other] : pairs) require_comparable(left, own, right, other, faults);
  refuse_faults(faults, "a natural join", left, right);
  Match match;
  Exprs conditions;
  for (const auto& [own, other] : pairs) {
    conditions.push_back(query::compare(Comparison::equal, left.values({own}).front(), right.values({other}).front()));
    match.merged[other] = own;
  }
  match.condition = query::all_of(conditions);
  return match;
}

/// Both common domains are kept, except that two matched attributes of one name become one.
Match domain_match(const Expression& operation, const Table& left, const Table& right) {
  const Columns left_columns = left.resolve(operation.left_domain);
  const Columns right_columns = right.resolve(operation.right_domain);
  Exprs left_values = left.values(left_columns);
  Exprs right_values = right.values(right_columns);
  match_domains(left_values, right_values);
  Match match{query::compare_rows(Comparison::equal, left_values, right_values)};
  const std::vector<const Domain*> left_own = left.own_domains();
  const std::vector<const Domain*> right_own = right.own_domains();
  for (std::size_t i = 0; i < left_columns.size() && left_columns.size() == right_columns.size(); ++i) {
    if (left_own[left_columns[i]]->name == right_own[right_columns[i]]->name)
      match.merged.emplace(right_columns[i], left_columns[i]);
  }
  return match;
}

Table divided(const Table& dividend, const Columns& kept, const Exprs& common, const Table& divisor,
              const Exprs& required) {
  Exprs used = dividend.values(kept);
  used.insert(used.end(), common.begin(), common.end());
  return {query::divide(query::project(dividend.plan, used), query::project(divisor.plan, required)),
          dividend.domains_within(kept)};
}

Table domain_division(const Expression& operation, const Table& dividend, const Table& divisor) {
  Columns kept;
  for (const std::size_t column : dividend.resolve(operation.kept)) {
    if (std::ranges::count(kept, column) == 0) kept.push_back(column);
  }
  Exprs common = dividend.values(dividend.resolve(operation.left_domain));
  Exprs required = divisor.values(divisor.resolve(operation.right_domain));
  match_domains(common, required);
  return divided(dividend, kept, common, divisor, required);
}

/// The divisor's attributes are found in the dividend by their names, wherever they stand.
Table division(const Table& dividend, const Table& divisor) {
  Columns common;
  Columns required;
  std::vector<std::string> faults;
  for (const auto& [own, other] : common_columns(dividend, divisor, "a division")) {
    require_comparable(dividend, own, divisor, other, faults);
    common.push_back(own);
    required.push_back(other);
  }
  for (std::size_t column = 0; column < divisor.degree(); ++column) {
    if (std::ranges::count(required, column) == 0)
      faults.push_back(fmt::format("the dividend has no \"{}\"", divisor.headings()[column]));
  }
  if (common.size() == dividend.degree()) faults.emplace_back("no attribute would be left");
  refuse_faults(faults, "a division", dividend, divisor);
  Columns kept = dividend.columns_of("", 0);
  std::erase_if(kept, [&](std::size_t column) { return std::ranges::count(common, column) > 0; });
  return divided(dividend, kept, dividend.values(common), divisor, divisor.values(required));
}

}  // namespace

Table Operations::apply(const Expression& operation, const Table& left, const Table& right) const {
  if (operation.kind == Kind::product) return product(left, right);
  if (operation.kind == Kind::domain_division) return domain_division(operation, left, right);
  if (operation.kind == Kind::division) return division(left, right);
  return operation.kind >= Kind::intersection ? set_operation(operation.kind, left, right)
                                              : join(operation, left, right);
}

Table Operations::join(const Expression& operation, const Table& left, const Table& right) const {
  const Kind kind = operation.kind;
  const Match match = kind == Kind::domain_join ? domain_match(operation, left, right)
                      : operation.condition
                          ? Match{Scalars{product(left, right), relations}.condition(*operation.condition)}
                          : natural_match(left, right);
  if (kind == Kind::right_semi_join)
    return {query::join(JoinKind::semi, right.plan, left.plan, match.condition), right.domains};
  if (kind == Kind::left_semi_join || kind == Kind::anti_join)
    return {
        query::join(kind == Kind::anti_join ? JoinKind::anti : JoinKind::semi, left.plan, right.plan, match.condition),
        left.domains};

  Exprs kept = query::columns(left.plan->columns);
  Columns places;
  for (const Expr& column : query::columns(right.plan->columns)) {
    const auto merged = match.merged.find(places.size());
    places.push_back(merged != match.merged.end() ? merged->second : kept.size());
    if (merged == match.merged.end()) {
      kept.push_back(column);
    } else if (kind == Kind::right_join || kind == Kind::full_join) {
      kept[merged->second] = kind == Kind::right_join ? column : query::coalesce({kept[merged->second], column});
    }
  }
  JoinKind join_kind = JoinKind::inner;
  if (kind == Kind::left_join || kind == Kind::right_join) join_kind = JoinKind::left;
  if (kind == Kind::full_join) join_kind = JoinKind::full;
  PlanPointer plan = kind == Kind::right_join ? query::join(join_kind, right.plan, left.plan, match.condition)
                                              : query::join(join_kind, left.plan, right.plan, match.condition);
  if (kind == Kind::right_join || !match.merged.empty()) plan = query::project(plan, std::move(kept));
  // A tuple of nulls from either side is padded to the same tuple.
  return {kind == Kind::full_join ? as_set(plan) : plan, joined_domains(left, right, places)};
}

Table Operations::set_operation(Kind kind, const Table& left, const Table& right) const {
  const std::string_view name = kind == Kind::set_union    ? "a union"
                                : kind == Kind::difference ? "a difference"
                                                           : "an intersection";
  if (left.degree() != right.degree())
    throw Error(sqlstate::type_mismatch, "{} needs relations of the same degree, not {} and {}", name, left.describe(),
                right.describe());
  const Table first = with_nulls_suiting(left, right);
  const Table second = with_nulls_suiting(right, first);
  std::vector<std::string> faults;
  for (std::size_t column = 0; column < left.degree(); ++column)
    require_comparable(first, column, second, column, faults);
  refuse_faults(faults, name, left, right);
  using enum query::SetOperator;
  // From distinct rows, only a union can make repeats; or a conversion, as from text to padded text.
  const bool has_repeats =
      kind == Kind::set_union || query::types_of(first.plan->columns) != query::types_of(second.plan->columns);
  return {query::set_operation(kind == Kind::set_union    ? union_all
                               : kind == Kind::difference ? except_all
                                                          : intersect_all,
                               {first.plan, second.plan}, name,
                               has_repeats && !keeps_repeats ? query::Repeats::remove : query::Repeats::keep),
          left.domains};
}

}  // namespace preci::algebra
