// Grouping. Groups are kept in a hash table until memory is full; the rows of any further groups are set aside in
// partitions, each of which is then grouped in the same way.

#include "query/aggregates/aggregates.h"
#include "query/aggregates/sum_count_kernel.h"
#include "query/operators/key_table.h"
#include "query/operators/operators.h"
#include "query/operators/row_holders.h"
#include "query/plan/conditions.h"

namespace preci::query {
namespace {

constexpr std::size_t partition_count = 16;

/// Feeds one call's accumulators. If its rows must come in order, or once each, they go through a sort.
class AggregateState {
 public:
  AggregateState(const AggregateCall& call, Evaluator& evaluator, const storage::Workspace& workspace)
      : call_(call), function_(*call.function), evaluator_(evaluator) {
    std::vector<Type> types;
    for (const Expr& argument : call.arguments) types.push_back(argument->type);
    types.push_back({TypeId::bigint});
    if (SumCountKernel::serve(call)) sums_and_counts_.emplace(call);
    if (call.distinct || !call.order.empty()) sorter_ = std::make_unique<RowSorter>(workspace, types);
  }

  bool sorts() const { return sorter_ != nullptr; }
  std::size_t bytes_per_group() const {
    return sums_and_counts_ ? SumCountKernel::bytes_per_group : sizeof(Accumulator);
  }
  void append_result(std::size_t group, Type type, Column& results) const {
    if (sums_and_counts_) {
      sums_and_counts_->append_result(group, type, results);
    } else {
      results.append(function_.finish(accumulators_[group], type));
    }
  }

  /// `groups` has a number for every row of the batch.
  void add(const Batch& batch, const Selection& rows, const Selection& groups, std::size_t group_count) {
    resize(group_count);
    if (call_.filter) {
      feed(batch, evaluator_.select(*call_.filter, batch, rows), groups);
    } else {
      feed(batch, rows, groups);
    }
  }

  void finish(std::size_t group_count) {
    resize(group_count);
    Column keys(Representation::text);
    std::string previous;
    while (const Batch* batch = sorter_ ? sorter_->next(&keys) : nullptr) {
      const auto values = std::span(batch->columns).first(call_.arguments.size());
      for (std::size_t row = 0; row < batch->rows; ++row) {
        if (call_.distinct && keys.get<std::string_view>(row) == previous) continue;
        previous = keys.get<std::string_view>(row);
        function_.take(accumulators_[batch->columns.back().get<std::int64_t>(row)], values, row);
      }
    }
    sorter_.reset();
  }

 private:
  void resize(std::size_t groups) {
    if (sums_and_counts_) {
      sums_and_counts_->resize(groups);
    } else {
      accumulators_.resize(groups);
    }
  }

  void feed(const Batch& batch, const Selection& rows, const Selection& groups) {
    if (sums_and_counts_)
      return sums_and_counts_->add(evaluator_.operand(*call_.arguments.front(), batch, rows), rows, groups);
    Batch values;
    for (const Expr& argument : call_.arguments) values.columns.push_back(evaluator_.evaluate(*argument, batch, rows));
    if (sorter_) return queue(batch, rows, groups, values);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (function_.counts(values.columns, i)) function_.take(accumulators_[groups[rows[i]]], values.columns, i);
    }
  }

  void queue(const Batch& batch, const Selection& rows, const Selection& groups, Batch& values) {
    std::vector<Column> order;
    for (const Ordering& key : call_.order) order.push_back(evaluator_.evaluate(*key.value, batch, rows));
    Column& numbers = values.columns.emplace_back();
    for (const std::uint32_t row : rows) numbers.append(std::int64_t{groups[row]});
    std::string key;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!function_.counts(values.columns, i)) continue;
      key.clear();
      numbers.append_key_of(i, key);
      for (std::size_t j = 0; j < order.size(); ++j)
        append_sort_key(order[j], i, call_.order[j].descending, call_.order[j].nulls_first, key);
      for (std::size_t j = 0; call_.distinct && j < call_.arguments.size(); ++j)
        values.columns[j].append_key_of(i, key);
      sorter_->add(key, values, i);
      ++accumulators_[groups[rows[i]]].expected;
    }
  }

  const AggregateCall& call_;
  const AggregateFunction& function_;
  Evaluator& evaluator_;
  std::vector<Accumulator> accumulators_;
  std::optional<SumCountKernel> sums_and_counts_;  ///< In their place.
  std::unique_ptr<RowSorter> sorter_;
};

class AggregateOperator final : public Operator {
 public:
  AggregateOperator(const Aggregate& node, const Plan& plan, Context& context)
      : node_(node),
        plan_(plan),
        context_(context),
        input_(make_operator(*plan.inputs.front(), context)),
        evaluator_(context, plan.inputs.front()->columns),
        types_(types_of(plan.columns)),
        output_(types_) {}

  void open() override {
    waiting_.clear();
    input_->open();
    group([&] { return input_->next(); });
  }

  const Batch* next() override {
    while (next_group_ == group_count()) {
      if (waiting_.empty()) return nullptr;
      const RowStore partition = std::move(waiting_.back());
      waiting_.pop_back();
      RowStore::Reader reader(partition);
      group([&] { return reader.next(); });
    }
    const std::size_t width = node_.groups.size();
    for (output_.clear(); next_group_ < group_count() && !output_.is_full(); ++next_group_, ++output_.rows) {
      for (std::size_t i = 0; i < width; ++i) output_.columns[i].append_from(groups_.keys().columns[i], next_group_);
      for (std::size_t i = 0; i < aggregate_states_.size(); ++i)
        aggregate_states_[i].append_result(next_group_, types_[width + i], output_.columns[width + i]);
    }
    return &output_;
  }

  bool push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) override {
    const std::size_t position = position_of(plan_.columns, column);
    if (position >= node_.groups.size() || !is_column(node_.groups[position]) || plan_.is_volatile) return false;
    const ColumnId grouped = node_.groups[position]->column;
    return ids_of(plan_.inputs.front()->columns).contains(grouped) && input_->push_join_filter(grouped, join_filter);
  }

 private:
  const storage::Workspace& workspace() const { return context_.session->workspace(); }

  std::size_t group_count() const { return node_.groups.empty() ? 1 : groups_.size(); }

  void group(FunctionRef<const Batch*()> next_batch) {
    ++pass_;
    groups_.clear();
    next_group_ = 0;
    aggregate_states_.clear();
    for (const AggregateCall& call : node_.calls)
      aggregate_states_.emplace_back(call, evaluator_, part_of(workspace(), 3 * node_.calls.size()));
    bytes_per_group_ = 0;
    for (const AggregateState& aggregate_state : aggregate_states_)
      bytes_per_group_ += aggregate_state.bytes_per_group();
    most_bytes_ = workspace().memory_bytes / (std::ranges::any_of(aggregate_states_, &AggregateState::sorts) ? 3 : 2);
    while (const Batch* batch = next_batch()) {
      context_.session->cancellation().check();
      Selection numbers(batch->rows);
      const Selection rows = node_.groups.empty() ? select_all(batch->rows) : find_groups(*batch, numbers);
      for (AggregateState& aggregate_state : aggregate_states_)
        aggregate_state.add(*batch, rows, numbers, group_count());
    }
    for (AggregateState& aggregate_state : aggregate_states_) aggregate_state.finish(group_count());
    for (RowStore& partition : partitions_) {
      partition.seal();
      if (partition.size() > 0) waiting_.push_back(std::move(partition));
    }
    partitions_.clear();
  }

  bool has_room() const { return 2 * groups_.bytes() + groups_.size() * bytes_per_group_ <= most_bytes_; }

  /// Returns the rows that were not set aside.
  Selection find_groups(const Batch& batch, Selection& numbers) {
    evaluator_.evaluate_all(node_.groups, batch, keys_);
    groups_.add(keys_, batch.rows, numbers, [&] { return has_room(); });
    if (has_room()) return select_all(batch.rows);
    Selection rows;
    std::array<Selection, partition_count> others;
    for (std::uint32_t row = 0; row < batch.rows; ++row) {
      if (numbers[row] == KeyTable::absent) row_key(keys_, row, key_);
      (numbers[row] != KeyTable::absent ? rows : others[hash_bytes(key_, pass_) % partition_count]).push_back(row);
    }
    for (std::size_t i = 0; rows.size() < batch.rows && i < partition_count; ++i) {
      if (partitions_.size() == i)
        partitions_.emplace_back(part_of(workspace(), 8 * partition_count), types_of(plan_.inputs[0]->columns));
      partitions_[i].add(batch, others[i]);
      context_.note_spill(plan_);
    }
    return rows;
  }

  const Aggregate& node_;
  const Plan& plan_;
  Context& context_;
  OperatorPointer input_;
  Evaluator evaluator_;
  std::vector<Type> types_;

  std::uint64_t pass_ = 0;  ///< Seeds the hash, so that a partition divides when it is partitioned again.
  KeyTable groups_;
  std::vector<Column> keys_;
  std::vector<AggregateState> aggregate_states_;
  std::size_t bytes_per_group_ = 0;  ///< In the aggregate states.
  std::size_t most_bytes_ = 0;
  std::deque<RowStore> partitions_;
  std::deque<RowStore> waiting_;
  std::string key_;
  std::size_t next_group_ = 0;
  Batch output_;
};

}  // namespace

OperatorPointer make_operator(const Aggregate& node, const Plan& plan, Context& context) {
  return std::make_unique<AggregateOperator>(node, plan, context);
}

}  // namespace preci::query
