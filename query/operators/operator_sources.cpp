// The operators whose rows come from neither a relation nor a plain input: series, shared results and recursion.

#include "base/values/array.h"
#include "query/functions/functions.h"
#include "query/operators/key_table.h"
#include "query/operators/operators.h"
#include "query/operators/row_holders.h"

namespace preci::query {

/// The rows of a shared result, which are worked out only as some reader needs them.
class SharedRows {
 public:
  SharedRows(const Plan& plan, Context& context)
      : source_(make_operator(plan, context)), rows_(context.session->workspace(), types_of(plan.columns)) {}

  const RowStore& rows() const { return rows_; }

  /// Starts afresh, unless the rows are for these outer values already.
  void serve(const std::string& outer_values) {
    if (std::exchange(served_, outer_values) == outer_values) return;
    rows_.clear();
    source_->open();
  }

  void add_batch() {
    if (const Batch* batch = source_->next()) rows_.add(*batch);
    rows_.seal();
  }

 private:
  OperatorPointer source_;
  RowStore rows_;
  std::optional<std::string> served_;
};

namespace {

class SeriesOperator final : public Operator {
 public:
  SeriesOperator(const Series& node, const Plan& plan, Context& context)
      : node_(node), context_(context), type_(plan.columns.front().type), output_(types_of(plan.columns)) {
    if (!type_.is_integer()) addition_ = resolve_function("+", std::array{type_, node.step->type}).kernel;
  }

  void open() override {
    next_ = evaluate_alone(*node_.start, context_);
    stop_ = evaluate_alone(*node_.stop, context_);
    step_ = evaluate_alone(*node_.step, context_);
    if (stop_.is_null() || step_.is_null()) next_ = {};
    if (next_.is_null()) return;
    const auto sign =
        with_representation(step_.representation(), [&](auto zero) { return compare(step_, Value(zero)); });
    if (std::is_eq(sign)) throw Error(sqlstate::invalid_parameter, "the step of a series cannot be zero");
    within_ = std::is_gt(sign) ? Comparison::less_or_equal : Comparison::greater_or_equal;
  }

  const Batch* next() override {
    context_.session->cancellation().check();
    for (output_.clear(); output_.rows < Batch::target_rows; ++output_.rows) {
      if (next_.is_null() || !satisfies(compare(next_, stop_), within_)) break;
      output_.columns.front().append(next_);
      next_ = following();
    }
    return output_.rows > 0 ? &output_ : nullptr;
  }

 private:
  Value following() const {
    if (addition_ == nullptr) {
      std::int64_t sum = 0;
      return __builtin_add_overflow(next_.integer(), step_.integer(), &sum) ? Value() : Value(sum);
    }
    std::array terms{Column(type_), Column(node_.step->type)};
    terms[0].append(next_);
    terms[1].append(step_);
    Column sum(type_);
    addition_(terms, sum);
    return sum.value(0);
  }

  const Series& node_;
  Context& context_;
  Type type_;
  Kernel addition_ = nullptr;
  Value next_;
  Value stop_;
  Value step_;
  Comparison within_ = Comparison::less_or_equal;
  Batch output_;
};

class UnnestOperator final : public Operator {
 public:
  UnnestOperator(const Unnest& node, const Plan& plan, Context& context)
      : node_(node), context_(context), output_(types_of(plan.columns)) {}

  void open() override {
    lists_.clear();
    given_ = longest_ = 0;
    for (const Expr& written : node_.arrays) {
      const Value array = evaluate_alone(*written, context_);
      longest_ = std::max(longest_, lists_.emplace_back(array.is_null() ? Row() : array_elements(array.text())).size());
    }
  }

  const Batch* next() override {
    context_.session->cancellation().check();
    for (output_.clear(); given_ < longest_ && !output_.is_full(); ++output_.rows, ++given_) {
      for (std::size_t i = 0; i < lists_.size(); ++i)
        output_.columns[i].append(given_ < lists_[i].size() ? lists_[i][given_] : Value());
    }
    return output_.rows > 0 ? &output_ : nullptr;
  }

 private:
  const Unnest& node_;
  Context& context_;
  std::vector<Row> lists_;
  std::size_t longest_ = 0;
  std::size_t given_ = 0;
  Batch output_;
};

class SharedOperator final : public Operator {
 public:
  SharedOperator(const Shared& node, Context& context) : result_(*node.result), context_(context) {}

  void open() override {
    auto& entry = context_.shared_rows[&result_];
    if (!entry) entry = std::make_shared<SharedRows>(*result_.plan, context_);
    rows_ = entry.get();
    rows_->serve(context_.snapshot(result_.plan->outer_columns));
    reader_.emplace(rows_->rows());
  }

  const Batch* next() override {
    context_.session->cancellation().check();
    if (const Batch* batch = reader_->next()) return batch;
    rows_->add_batch();
    return reader_->next();
  }

 private:
  const SharedResult& result_;
  Context& context_;
  SharedRows* rows_ = nullptr;
  std::optional<RowStore::Reader> reader_;
};

class WorkTableOperator final : public Operator {
 public:
  WorkTableOperator(const WorkTable& node, Context& context) : node_(node), context_(context) {}

  void open() override { reader_.emplace(*context_.work_tables.at(node_.round)); }
  const Batch* next() override { return reader_->next(); }

 private:
  const WorkTable& node_;
  Context& context_;
  std::optional<RowStore::Reader> reader_;
};

/// Hands rows on as they are found, so that a limit above it ends a recursion that would not end by itself.
class RecursionOperator final : public Operator {
 public:
  RecursionOperator(const Recursion& node, const Plan& plan, Context& context)
      : node_(node),
        context_(context),
        seed_(make_operator(*plan.inputs[0], context)),
        step_(make_operator(*plan.inputs[1], context)),
        last_(part_of(context.session->workspace(), 2), types_of(plan.columns)),
        found_(part_of(context.session->workspace(), 2), types_of(plan.columns)),
        output_(types_of(plan.columns)) {}

  void open() override {
    found_.clear();
    seen_.clear();
    input_ = seed_.get();
    input_->open();
  }

  const Batch* next() override {
    for (output_.clear(); output_.rows == 0;) {
      context_.session->cancellation().check();
      if (const Batch* batch = input_->next()) {
        output_.append_from(*batch, node_.removes_repeats ? new_rows(*batch) : select_all(batch->rows));
        found_.add(output_);
      } else if (!start_round()) {
        return nullptr;
      }
    }
    return &output_;
  }

 private:
  Selection new_rows(const Batch& batch) {
    Selection rows;
    Selection numbers;
    const std::size_t known = seen_.size();
    seen_.add(batch.columns, batch.rows, numbers);
    std::vector<bool> is_taken(seen_.size() - known);
    for (std::uint32_t row = 0; row < batch.rows; ++row) {
      if (numbers[row] < known || is_taken[numbers[row] - known]) continue;
      is_taken[numbers[row] - known] = true;
      rows.push_back(row);
    }
    return rows;
  }

  bool start_round() {
    if (found_.size() == 0) return false;
    found_.seal();
    std::swap(last_, found_);
    found_.clear();
    context_.work_tables[node_.round] = &last_;
    Value& round = context_.outer_values[node_.round];
    round = Value(round.is_null() ? 0 : round.integer() + 1);
    input_ = step_.get();
    input_->open();
    return true;
  }

  const Recursion& node_;
  Context& context_;
  OperatorPointer seed_;
  OperatorPointer step_;
  Operator* input_ = nullptr;
  RowStore last_;
  RowStore found_;
  KeyTable seen_;
  Batch output_;
};

}  // namespace

OperatorPointer make_operator(const Series& node, const Plan& plan, Context& context) {
  return std::make_unique<SeriesOperator>(node, plan, context);
}
OperatorPointer make_operator(const Unnest& node, const Plan& plan, Context& context) {
  return std::make_unique<UnnestOperator>(node, plan, context);
}
OperatorPointer make_operator(const Shared& node, const Plan&, Context& context) {
  return std::make_unique<SharedOperator>(node, context);
}
OperatorPointer make_operator(const WorkTable& node, const Plan&, Context& context) {
  return std::make_unique<WorkTableOperator>(node, context);
}
OperatorPointer make_operator(const Recursion& node, const Plan& plan, Context& context) {
  return std::make_unique<RecursionOperator>(node, plan, context);
}

}  // namespace preci::query
