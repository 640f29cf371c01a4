// Window functions. They work on a run of whole partitions at a time. Its rows may spill; the calls' arguments and
// results for it stay in memory.

#include <ranges>

#include "query/aggregates/window_functions.h"
#include "query/operators/operators.h"
#include "query/operators/row_holders.h"

namespace preci::query {
namespace {

using Edge = Frame::Edge;

/// An aggregate over a frame whose ends only move forwards, in constant time for each row on average. The frame is an
/// older part, for which every ending is kept, and a newer part, which is added to.
class SlidingAggregate {
 public:
  SlidingAggregate(const AggregateFunction& function, Arguments arguments, const Column* filter)
      : function_(function), arguments_(arguments), filter_(filter) {}

  void add_rows(Accumulator& accumulator, RowRange rows) const {
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
      if ((filter_ == nullptr || filter_->is_true(row)) && function_.counts(arguments_, row))
        function_.take(accumulator, arguments_, row);
    }
  }

  void add_to(Accumulator& total, RowRange frame) {
    if (frame.size() == 0) return;
    if (frame.begin > middle_ || frame.begin + endings_.size() < middle_ || frame.end < end_) restart(frame);
    add_rows(newer_, {std::exchange(end_, frame.end), frame.end});
    if (frame.begin < middle_) function_.combine(total, endings_[middle_ - 1 - frame.begin]);
    function_.combine(total, newer_);
  }

 private:
  void restart(RowRange frame) {
    endings_.clear();
    newer_ = {};
    // Rows that are new to the frame need no endings yet, so a frame that only grows never has any.
    end_ = middle_ = std::clamp(end_, frame.begin, frame.end);
    for (std::size_t row = middle_; row-- > frame.begin;) {
      Accumulator ending;
      add_rows(ending, {row, row + 1});
      if (!endings_.empty()) function_.combine(ending, endings_.back());
      endings_.push_back(std::move(ending));
    }
  }

  const AggregateFunction& function_;
  Arguments arguments_;
  const Column* filter_;
  std::vector<Accumulator> endings_;  ///< The shortest first.
  std::size_t middle_ = 0;
  Accumulator newer_;
  std::size_t end_ = 0;
};

/// Works out one call for a run of partitions.
class Calculation {
 public:
  Calculation(const WindowCall& call, bool descending) : call_(call), frame_(call.frame), descending_(descending) {
    for (const Expr& part : {call.call.filter, frame_.start.key, frame_.start.limit, frame_.end.key, frame_.end.limit})
      expressions_.push_back(part);
    expressions_.insert(expressions_.end(), call.call.arguments.begin(), call.call.arguments.end());
    for (const Expr& part : expressions_) values_.push_back(part ? Column(part->type) : Column());
  }

  void add(Evaluator& evaluator, const Batch& batch, const Selection& rows) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (expressions_[i])
        values_[i].append_from(evaluator.evaluate(*expressions_[i], batch, rows), select_all(rows.size()));
    }
  }

  /// `groups` has the first row of each group of peers in the partition, and then its end.
  void run(std::span<const std::size_t> groups, Type type, Column& results, core::CancellationToken& cancellation) {
    const Arguments arguments = std::span(values_).subspan(first_argument);
    std::vector<SlidingAggregate> pieces;
    for (std::size_t i = 0; call_.function == nullptr && i < 3; ++i)
      pieces.emplace_back(*call_.call.function, arguments, call_.call.filter ? &values_[filter] : nullptr);
    WindowPlace place{.partition = {groups.front(), groups.back()}};
    for (place.row = groups.front(); place.row < groups.back(); ++place.row) {
      if (place.row % Batch::target_rows == 0) cancellation.check();
      if (place.row == groups[place.peer_group + 1]) ++place.peer_group;
      place.peers = {groups[place.peer_group], groups[place.peer_group + 1]};
      set_frame(place, groups);
      Accumulator total;
      for (std::size_t i = 0; i < pieces.size(); ++i) pieces[i].add_to(total, place.frame[i]);
      results.append(pieces.empty() ? call_.function->value(place, arguments)
                                    : call_.call.function->finish(total, type));
    }
  }

  void clear() { std::ranges::for_each(values_, &Column::clear); }

 private:
  // Places among the values.
  static constexpr std::size_t filter = 0;
  static constexpr std::size_t start_key = 1;
  static constexpr std::size_t end_key = 3;
  static constexpr std::size_t first_argument = 5;

  void set_frame(WindowPlace& place, std::span<const std::size_t> groups) const {
    const std::size_t begin = boundary(place, groups, false);
    const std::size_t end = std::max(boundary(place, groups, true), begin);
    const auto within = [&](std::size_t first, std::size_t last) {
      return RowRange{std::clamp(first, begin, end), std::clamp(last, begin, end)};
    };
    const RowRange self{place.row, place.row + 1};
    const RowRange gap = frame_.exclusion == Frame::Exclusion::none          ? RowRange{end, end}
                         : frame_.exclusion == Frame::Exclusion::current_row ? self
                                                                             : place.peers;
    place.frame = {within(begin, gap.begin),
                   frame_.exclusion == Frame::Exclusion::ties ? within(self.begin, self.end) : RowRange{},
                   within(gap.end, end)};
  }

  /// The frame's first row, or the one after its last.
  std::size_t boundary(const WindowPlace& place, std::span<const std::size_t> groups, bool is_end) const {
    const Frame::Bound& bound = is_end ? frame_.end : frame_.start;
    if (bound.edge == Edge::first || bound.edge == Edge::last)
      return bound.edge == Edge::first ? place.partition.begin : place.partition.end;
    const auto moved = [&](std::size_t from, std::size_t least, std::size_t most) {
      const Int128 to = Int128{from} + is_end + (bound.edge == Edge::preceding ? -Int128{bound.count} : bound.count);
      return static_cast<std::size_t>(std::clamp<Int128>(to, least, most));
    };
    if (frame_.unit == Frame::Unit::rows) return moved(place.row, place.partition.begin, place.partition.end);
    const Column& keys = values_[is_end ? end_key : start_key];
    if (!bound.limit || keys.is_null(place.row)) return groups[moved(place.peer_group, 0, groups.size() - 1)];
    const Value limit = values_[(is_end ? end_key : start_key) + 1].value(place.row);
    const auto rows = std::views::iota(place.partition.begin, place.partition.end);
    const auto found = std::ranges::partition_point(rows, [&](std::size_t row) {
      if (keys.is_null(row)) return row < place.row;
      const std::weak_ordering order = descending_ ? compare(limit, keys.value(row)) : compare(keys.value(row), limit);
      return is_end ? std::is_lteq(order) : std::is_lt(order);
    });
    return found == rows.end() ? place.partition.end : *found;
  }

  const WindowCall& call_;
  const Frame& frame_;
  bool descending_;
  Exprs expressions_;  ///< Null where the call has no such part.
  std::vector<Column> values_;
};

class WindowOperator final : public Operator {
 public:
  WindowOperator(const Window& node, const Plan& plan, Context& context)
      : plan_(plan),
        cancellation_(context.session->cancellation()),
        input_(make_operator(*plan.inputs.front(), context)),
        evaluator_(context, plan.inputs.front()->columns),
        rows_(part_of(context.session->workspace(), 2), types_of(plan.inputs.front()->columns)) {
    for (const ColumnId id : node.partition) partition_.push_back(position_of(plan.columns, id));
    for (const SortKey& key : node.order) order_.push_back(position_of(plan.columns, key.column));
    for (const WindowCall& call : node.calls)
      calculations_.emplace_back(call, !node.order.empty() && node.order.front().descending);
  }

  void open() override {
    input_->open();
    batch_ = input_->next();
    row_ = 0;
    reader_.reset();
  }

  const Batch* next() override {
    const Batch* rows = reader_ ? reader_->next() : nullptr;
    if (rows == nullptr) {
      if (batch_ == nullptr) return nullptr;
      read_partitions();
      calculate();
      rows = reader_.emplace(rows_).next();
    }
    output_ = *rows;
    Selection numbers = select_all(rows->rows);
    for (std::uint32_t& number : numbers) number += delivered_;
    for (const Column& results : results_)
      output_.columns.emplace_back(results.representation()).append_from(results, numbers);
    delivered_ += rows->rows;
    return &output_;
  }

 private:
  /// Whether the present row's key differs from the last one's.
  bool changes(const std::vector<std::size_t>& positions, std::string& last) {
    key_.clear();
    for (const std::size_t position : positions) batch_->columns[position].append_key_of(row_, key_);
    key_.swap(last);
    return key_ != last;
  }

  /// Up to the first end of a partition after a batch's worth of rows.
  void read_partitions() {
    rows_.clear();
    groups_.clear();
    partitions_.clear();
    for (bool is_done = false; batch_ != nullptr && !is_done;) {
      Selection taken;
      for (; row_ < batch_->rows; taken.push_back(row_++)) {
        const std::size_t number = rows_.size() + taken.size();
        const bool starts_partition = changes(partition_, partition_key_) || number == 0;
        is_done = starts_partition && number >= Batch::target_rows;
        if (is_done) break;
        if (starts_partition) partitions_.push_back(groups_.size());
        if (changes(order_, order_key_) || starts_partition) groups_.push_back(number);
      }
      rows_.add(*batch_, taken);
      for (Calculation& calculation : calculations_) calculation.add(evaluator_, *batch_, taken);
      if (is_done) break;
      batch_ = input_->next();
      row_ = 0;
    }
    rows_.seal();
    if (rows_.size() > UINT32_MAX) throw Error(sqlstate::limit_exceeded, "a window's partition has too many rows");
    partitions_.push_back(groups_.size());
    groups_.push_back(rows_.size());
  }

  void calculate() {
    results_.clear();
    delivered_ = 0;
    for (Calculation& calculation : calculations_) {
      const Type type = plan_.columns[plan_.inputs.front()->columns.size() + results_.size()].type;
      Column& results = results_.emplace_back(type);
      for (std::size_t i = 0; i + 1 < partitions_.size(); ++i) {
        calculation.run(std::span(groups_).subspan(partitions_[i], partitions_[i + 1] - partitions_[i] + 1), type,
                        results, cancellation_);
      }
      calculation.clear();
    }
  }

  const Plan& plan_;
  core::CancellationToken& cancellation_;
  OperatorPointer input_;
  Evaluator evaluator_;
  std::vector<std::size_t> partition_;  ///< Positions, as is the next.
  std::vector<std::size_t> order_;
  std::vector<Calculation> calculations_;

  const Batch* batch_ = nullptr;
  std::uint32_t row_ = 0;
  std::string key_;
  std::string partition_key_;
  std::string order_key_;

  RowStore rows_;
  std::vector<std::size_t> groups_;      ///< The first row of each group of peers.
  std::vector<std::size_t> partitions_;  ///< The first group of each.
  std::vector<Column> results_;
  std::optional<RowStore::Reader> reader_;
  std::uint32_t delivered_ = 0;
  Batch output_;
};

}  // namespace

OperatorPointer make_operator(const Window& node, const Plan& plan, Context& context) {
  return std::make_unique<WindowOperator>(node, plan, context);
}

}  // namespace preci::query
