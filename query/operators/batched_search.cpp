#include "query/operators/batched_search.h"

#include "core/access/cursor.h"
#include "query/plan/conditions.h"
#include "query/plan/expression_walk.h"

namespace preci::query {
namespace {

constexpr std::size_t most_copied_text_bytes = std::size_t{4} << 20U;

/// A left row's texts are copied for each of its matches.
std::size_t text_bytes_to_copy(const Batch& left, std::span<const std::size_t> positions, const Selection& origins) {
  std::size_t bytes = 0;
  for (const std::size_t position : positions) {
    const Column& column = left.columns[position];
    if (column.representation() != Representation::text) continue;
    for (const std::uint32_t row : origins) bytes += column.get<std::string_view>(row).size();
  }
  return bytes;
}

}  // namespace

std::unique_ptr<BatchedSearch> BatchedSearch::for_join(const Plan& join, Context& context) {
  const Plan& right = *join.inputs[1];
  const Plan& search = right.as<Filter>() != nullptr ? *right.inputs.front() : right;
  const auto* scan = search.as<Scan>();
  if (scan == nullptr || scan->search_tests.empty() || right.is_volatile || !right.order.empty()) return nullptr;
  const auto is_equal = [&](std::size_t test) { return scan->tests[test].comparison == Comparison::equal; };
  // A search that reads the whole of a list is no quicker in company, and would hold the latch too long.
  const bool suits = std::ranges::all_of(scan->search_tests, is_equal) && scan->intent.is_retrieval &&
                     scan->path->index_type != schema::list_index &&
                     std::ranges::count(scan->positions, Scan::surrogate_position) == 0;
  return suits ? std::make_unique<BatchedSearch>(join, search, context) : nullptr;
}

BatchedSearch::BatchedSearch(const Plan& join, const Plan& search, Context& context)
    : left_(*join.inputs[0]),
      right_(*join.inputs[1]),
      search_(search),
      scan_(*search.as<Scan>()),
      context_(context),
      request_{scan_.positions},
      pair_columns_(search.columns),
      left_evaluator_(context, left_.columns) {
  divide_tests();
  if (const auto* filter = right_.as<Filter>()) conditions_.push_back(filter->condition);
  pair_columns_.push_back(PlanColumn::fresh({TypeId::bigint}));
  const ColumnSet used = references(conditions_);
  for (std::size_t position = 0; position < left_.columns.size(); ++position) {
    if (!used.contains(left_.columns[position].id)) continue;
    pair_columns_.push_back(left_.columns[position]);
    left_positions_.push_back(position);
  }
  pair_evaluator_.emplace(context, pair_columns_);
  const Join& node = *join.as<Join>();
  const bool takes_all = request_.predicates.empty() && conditions_.empty() && conjuncts(node.condition).empty();
  if (takes_all && (node.kind == JoinKind::semi || node.kind == JoinKind::anti)) most_each_ = 1;
}

void BatchedSearch::divide_tests() {
  for (const std::size_t test : scan_.search_tests) sought_.push_back(scan_.tests[test].value);
  // An index may have only the beginning of a text.
  const bool is_exact = scan_.path->unique || scan_.path->set || std::ranges::none_of(sought_, [](const Expr& value) {
                          return value->type.representation() == Representation::text;
                        });
  for (std::size_t number = 0; const auto& [position, comparison, value] : scan_.tests) {
    if (std::ranges::count(scan_.search_tests, number++) > 0 && is_exact) continue;
    if (!uses_any(value, ids_of(left_.columns))) {
      request_.predicates.push_back({position, comparison});
      compared_.push_back(value);
      continue;
    }
    request_.columns.push_back(position);
    const Expr held = column(pair_columns_.emplace_back(PlanColumn::fresh(value->type)));
    conditions_.push_back(assemble({.kind = Expression::Kind::compare,
                                    .type = {TypeId::boolean},
                                    .arguments = {held, value},
                                    .comparison = comparison}));
  }
}

void BatchedSearch::push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) {
  request_.join_filter_tests.push_back({scan_.positions[position_of(search_.columns, column)], join_filter});
}

Measure* BatchedSearch::measure_of(const Plan& plan) const {
  return context_.measures != nullptr ? &(*context_.measures)[&plan] : nullptr;
}

bool BatchedSearch::search(const Batch& left) {
  for (std::size_t number = 0; number < compared_.size(); ++number) {
    request_.predicates[number].value = evaluate_alone(*compared_[number], context_);
    if (request_.predicates[number].value.is_null()) return false;
  }
  left_evaluator_.evaluate_all(sought_, left, values_);
  core::Cursor cursor(*context_.session, scan_.relation, request_, scan_.intent);
  if (rows_.columns.empty()) rows_ = cursor.make_batch();
  rows_.columns.resize(request_.columns.size() + 1);
  return cursor.search_each(*scan_.path, values_, most_each_, rows_, origins_);
}

Selection BatchedSearch::passing(const Batch& left) {
  for (const std::size_t position : left_positions_)
    rows_.columns.emplace_back(left.columns[position].representation()).append_from(left.columns[position], origins_);
  Selection rows = select_all(rows_.rows);
  for (const Expr& condition : conditions_) rows = pair_evaluator_->select(*condition, rows_, std::move(rows));
  return rows;
}

bool BatchedSearch::run(const Batch& left) {
  Measure unread;
  Measure* const searching = measure_of(search_);
  Measure* const filtering = &right_ != &search_ ? measure_of(right_) : nullptr;
  bool is_done = false;
  Selection passed;
  measuring(filtering != nullptr ? *filtering : unread, [&] {
    measuring(searching != nullptr ? *searching : unread, [&] { is_done = search(left); });
    is_done = is_done && text_bytes_to_copy(left, left_positions_, origins_) <= most_copied_text_bytes;
    if (is_done) passed = passing(left);
  });
  if (!is_done) return false;
  if (searching != nullptr)
    searching->runs += left.rows, searching->rows += filtering != nullptr ? rows_.rows : passed.size();
  if (filtering != nullptr) {
    filtering->runs += left.rows;
    filtering->rows += passed.size();
  }

  matches_.assign(left.rows, no_row);
  next_.resize(rows_.rows);
  for (auto row = passed.rbegin(); row != passed.rend(); ++row)
    next_[*row] = std::exchange(matches_[origins_[*row]], *row);
  return true;
}

}  // namespace preci::query
