// The operators that take rows one way and keep nothing, and the sort.

#include "query/operators/operators.h"

#include <algorithm>

#include "query/operators/row_holders.h"
#include "query/plan/conditions.h"

namespace preci::query {
namespace {

class ValuesOperator final : public Operator {
 public:
  ValuesOperator(const Values& node, const Plan& plan) : node_(node), output_(types_of(plan.columns)) {}

  void open() override { next_ = 0; }
  const Batch* next() override {
    if (next_ == node_.batches->size()) return nullptr;
    const Batch& batch = (*node_.batches)[next_++];
    for (std::size_t i = 0; i < node_.positions.size(); ++i) output_.columns[i] = batch.columns[node_.positions[i]];
    output_.rows = batch.rows;
    return &output_;
  }

 private:
  const Values& node_;
  Batch output_;
  std::size_t next_ = 0;
};

/// Hands on its input a row at a time. An expression with side effects is then evaluated for just the rows that are
/// asked for, and wholly for one row before the next.
class RowByRow final : public Operator {
 public:
  RowByRow(OperatorPointer input, const Plan& plan) : input_(std::move(input)), output_(types_of(plan.columns)) {}

  void open() override {
    input_->open();
    batch_ = nullptr;
  }

  const Batch* next() override {
    if (batch_ == nullptr || row_ == batch_->rows) {
      batch_ = input_->next();
      row_ = 0;
    }
    if (batch_ == nullptr) return nullptr;
    output_.clear();
    output_.append_from(*batch_, std::span(&row_, 1));
    ++row_;
    return &output_;
  }

 private:
  OperatorPointer input_;
  Batch output_;
  const Batch* batch_ = nullptr;
  std::uint32_t row_ = 0;
};

/// An operator with one input.
class Stage : public Operator {
 public:
  Stage(const Plan& plan, Context& context)
      : input_(make_operator(*plan.inputs.front(), context)),
        evaluator_(context, plan.inputs.front()->columns),
        output_(types_of(plan.columns)) {
    if (plan.is_volatile && std::ranges::any_of(plan.expressions(), has_side_effects))
      input_ = std::make_unique<RowByRow>(std::move(input_), *plan.inputs.front());
  }

  void open() override { input_->open(); }

 protected:
  const Batch* pass(const Batch& batch, const Selection& rows) {
    if (rows.size() == batch.rows) return &batch;
    output_.clear();
    output_.append_from(batch, rows);
    return &output_;
  }

  OperatorPointer input_;
  Evaluator evaluator_;
  Batch output_;
};

class FilterOperator final : public Stage {
 public:
  FilterOperator(const Filter& node, const Plan& plan, Context& context) : Stage(plan, context), node_(node) {}

  const Batch* next() override {
    while (const Batch* batch = input_->next()) {
      const Selection rows = evaluator_.select(*node_.condition, *batch, select_all(batch->rows));
      if (!rows.empty()) return pass(*batch, rows);
    }
    return nullptr;
  }

  bool push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) override {
    return !node_.condition->is_volatile && input_->push_join_filter(column, join_filter);
  }

 private:
  const Filter& node_;
};

class ProjectOperator final : public Stage {
 public:
  ProjectOperator(const Project& node, const Plan& plan, Context& context)
      : Stage(plan, context), node_(node), plan_(plan), context_(context) {}

  const Batch* next() override {
    const Batch* batch = input_->next();
    if (batch == nullptr) return nullptr;
    evaluator_.evaluate_all(node_.expressions, *batch, output_.columns);
    output_.rows = batch->rows;
    context_.most_text_bytes = std::max(context_.most_text_bytes, output_.text_bytes());
    return &output_;
  }

  bool push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) override {
    const Expr& value = node_.expressions[position_of(plan_.columns, column)];
    const bool is_passed_on = is_column(value) && ids_of(plan_.inputs.front()->columns).contains(value->column);
    return is_passed_on && !plan_.is_volatile && input_->push_join_filter(value->column, join_filter);
  }

 private:
  const Project& node_;
  const Plan& plan_;
  Context& context_;
};

class LimitOperator final : public Stage {
 public:
  LimitOperator(const Limit& node, const Plan& plan, Context& context) : Stage(plan, context), node_(node) {}

  void open() override {
    if (node_.count > 0) Stage::open();
    left_ = node_;
  }

  const Batch* next() override {
    while (const Batch* batch = left_.count > 0 ? input_->next() : nullptr) {
      Selection rows;
      const std::uint64_t skipped = std::min<std::uint64_t>(left_.offset, batch->rows);
      for (std::uint64_t row = skipped; row < batch->rows && rows.size() < left_.count; ++row) rows.push_back(row);
      left_ = {left_.offset - skipped, left_.count - rows.size()};
      if (!rows.empty()) return pass(*batch, rows);
    }
    return nullptr;
  }

 private:
  const Limit& node_;
  Limit left_;
};

/// Hands on one row at a time, so that a limit above it stops the locking.
class LockOperator final : public Stage {
 public:
  LockOperator(const Lock& node, const Plan& plan, Context& context)
      : Stage(plan, context), node_(node), session_(*context.session) {
    for (const Lock::LockedRelation& target : node.targets)
      positions_.push_back(position_of(plan.columns, target.surrogate));
  }

  void open() override {
    Stage::open();
    batch_ = nullptr;
  }

  const Batch* next() override {
    while (true) {
      if (batch_ == nullptr || row_ == batch_->rows) {
        batch_ = input_->next();
        row_ = 0;
      }
      if (batch_ == nullptr) return nullptr;
      if (const std::uint32_t row = row_++; lock(row)) return pass(*batch_, {row});
    }
  }

 private:
  bool lock(std::uint32_t row) {
    for (std::size_t i = 0; i < positions_.size(); ++i) {
      const Column& keys = batch_->columns[positions_[i]];
      if (keys.is_null(row)) continue;
      const core::Surrogate record = session_.surrogate(
          node_.targets[i].relation, static_cast<storage::EffectiveKey>(keys.get<std::int64_t>(row)));
      const auto outcome = session_.lock_record(record, node_.intent);
      if (outcome == core::Session::Locked::changed) session_.rerun();
      if (outcome == core::Session::Locked::skipped) return false;
    }
    return true;
  }

  const Lock& node_;
  core::Session& session_;
  std::vector<std::size_t> positions_;
  const Batch* batch_ = nullptr;
  std::uint32_t row_ = 0;
};

class SortOperator final : public Stage {
 public:
  SortOperator(const Sort& node, const Plan& plan, Context& context)
      : Stage(plan, context), node_(node), plan_(plan), context_(context) {
    for (const SortKey& key : node.keys) positions_.push_back(position_of(plan.columns, key.column));
  }

  void open() override {
    Stage::open();
    sorter_.emplace(context_.session->workspace(), types_of(plan_.columns), node_.wanted);
    std::string key;
    while (const Batch* batch = input_->next()) {
      for (std::size_t row = 0; row < batch->rows; ++row) {
        key.clear();
        for (std::size_t i = 0; i < positions_.size(); ++i)
          append_sort_key(batch->columns[positions_[i]], row, node_.keys[i].descending, node_.keys[i].nulls_first, key);
        sorter_->add(key, *batch, row);
      }
    }
    if (sorter_->has_spilled()) context_.note_spill(plan_);
  }

  const Batch* next() override { return sorter_->next(); }

 private:
  const Sort& node_;
  const Plan& plan_;
  Context& context_;
  std::vector<std::size_t> positions_;
  std::optional<RowSorter> sorter_;
};

/// Stands before another operator, and notes what it takes.
class Meter final : public Operator {
 public:
  Meter(OperatorPointer measured, Measure& measure) : measured_(std::move(measured)), measure_(measure) {}

  void open() override {
    ++measure_.runs;
    measuring(measure_, [&] { measured_->open(); });
  }

  const Batch* next() override {
    const Batch* batch = nullptr;
    measuring(measure_, [&] { batch = measured_->next(); });
    measure_.rows += batch != nullptr ? batch->rows : 0;
    return batch;
  }

  bool push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) override {
    return measured_->push_join_filter(column, join_filter);
  }

 private:
  OperatorPointer measured_;
  Measure& measure_;
};

OperatorPointer make_operator(const Values& node, const Plan& plan, Context&) {
  return std::make_unique<ValuesOperator>(node, plan);
}
OperatorPointer make_operator(const Filter& node, const Plan& plan, Context& context) {
  return std::make_unique<FilterOperator>(node, plan, context);
}
OperatorPointer make_operator(const Project& node, const Plan& plan, Context& context) {
  return std::make_unique<ProjectOperator>(node, plan, context);
}
OperatorPointer make_operator(const Limit& node, const Plan& plan, Context& context) {
  return std::make_unique<LimitOperator>(node, plan, context);
}
OperatorPointer make_operator(const Lock& node, const Plan& plan, Context& context) {
  return std::make_unique<LockOperator>(node, plan, context);
}
OperatorPointer make_operator(const Sort& node, const Plan& plan, Context& context) {
  return std::make_unique<SortOperator>(node, plan, context);
}

}  // namespace

OperatorPointer make_operator(const Plan& plan, Context& context) {
  OperatorPointer made = std::visit([&](const auto& node) { return make_operator(node, plan, context); }, plan.node);
  if (context.measures == nullptr) return made;
  return std::make_unique<Meter>(std::move(made), (*context.measures)[&plan]);
}

void append_sort_key(const Column& column, std::size_t row, bool descending, bool nulls_first, std::string& key) {
  if (nulls_first != descending) key += column.is_null(row) == nulls_first ? '\0' : '\1';
  const std::size_t start = key.size();
  column.append_key_of(row, key);
  if (descending) invert_key(key, start);
}

bool any_null(std::span<const Column> columns, std::size_t row) {
  return std::ranges::any_of(columns, [&](const Column& column) { return column.is_null(row); });
}

void measuring(Measure& measure, FunctionRef<void()> work) {
  const auto start = std::chrono::steady_clock::now();
  const auto before = storage::BufferPool::thread_accesses;
  work();
  measure.time += std::chrono::steady_clock::now() - start;
  measure.pages += storage::BufferPool::thread_accesses.pages - before.pages;
  measure.misses += storage::BufferPool::thread_accesses.misses - before.misses;
}

}  // namespace preci::query
