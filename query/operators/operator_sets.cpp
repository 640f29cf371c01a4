// The set operations, and division.

#include "query/operators/key_table.h"
#include "query/operators/operators.h"
#include "query/operators/row_holders.h"

namespace preci::query {
namespace {

class UnionOperator final : public Operator {
 public:
  UnionOperator(const Plan& plan, Context& context) : plan_(plan), context_(context) {}

  void open() override {
    next_input_ = 0;
    input_.reset();
  }

  const Batch* next() override {
    while (true) {
      if (const Batch* batch = input_ ? input_->next() : nullptr) return batch;
      if (next_input_ == plan_.inputs.size()) return nullptr;
      input_ = make_operator(*plan_.inputs[next_input_++], context_);
      input_->open();
    }
  }

 private:
  const Plan& plan_;
  Context& context_;
  std::size_t next_input_ = 0;
  OperatorPointer input_;
};

/// Sorts both inputs together, with the second's rows before their equals from the first. Each of those cancels one.
class IntersectOrExceptOperator final : public Operator {
 public:
  IntersectOrExceptOperator(const SetOperation& node, const Plan& plan, Context& context)
      : plan_(plan),
        context_(context),
        inputs_{make_operator(*plan.inputs[0], context), make_operator(*plan.inputs[1], context)},
        keeps_matches_(node.kind == SetOperator::intersect_all),
        output_(types_of(plan.columns)) {}

  void open() override {
    sorter_.emplace(context_.session->workspace(), types_of(plan_.columns));
    add(*inputs_[1], from_second);
    add(*inputs_[0], from_first);
    if (sorter_->has_spilled()) context_.note_spill(plan_);
    unmatched_ = 0;
  }

  const Batch* next() override {
    Column keys(Representation::text);
    for (output_.clear(); output_.rows == 0;) {
      context_.session->cancellation().check();
      const Batch* batch = sorter_->next(&keys);
      if (batch == nullptr) return nullptr;
      Selection rows;
      for (std::uint32_t row = 0; row < batch->rows; ++row) {
        if (passes(keys.get<std::string_view>(row))) rows.push_back(row);
      }
      output_.append_from(*batch, rows);
    }
    return &output_;
  }

 private:
  static constexpr char from_second = 0;
  static constexpr char from_first = 1;

  void add(Operator& input, char side) {
    input.open();
    while (const Batch* batch = input.next()) {
      for (std::size_t row = 0; row < batch->rows; ++row) {
        row_key(batch->columns, row, key_);
        sorter_->add(key_ += side, *batch, row);
      }
    }
  }

  bool passes(std::string_view key) {
    if (const std::string_view row = key.substr(0, key.size() - 1); row != key_) {
      key_ = row;
      unmatched_ = 0;
    }
    const bool is_matched = unmatched_ > 0;
    unmatched_ += key.back() == from_second ? 1 : is_matched ? -1 : 0;
    return key.back() == from_first && is_matched == keeps_matches_;
  }

  const Plan& plan_;
  Context& context_;
  OperatorPointer inputs_[2];
  bool keeps_matches_;
  std::optional<RowSorter> sorter_;
  std::string key_;
  std::int64_t unmatched_ = 0;
  Batch output_;
};

/// Counts each candidate's rows that are in the divisor, and passes it when the count is complete.
class DivideOperator final : public Operator {
 public:
  DivideOperator(const Plan& plan, Context& context)
      : dividend_(make_operator(*plan.inputs[0], context)),
        divisor_(make_operator(*plan.inputs[1], context)),
        output_(types_of(plan.columns)) {}

  void open() override {
    required_.clear();
    found_.clear();
    divisor_->open();
    while (const Batch* batch = divisor_->next()) required_.add(batch->columns, batch->rows, numbers_);
    dividend_->open();
  }

  const Batch* next() override {
    for (output_.clear(); output_.rows == 0;) {
      const Batch* batch = dividend_->next();
      if (batch == nullptr) return nullptr;
      Selection rows;
      required_.find(std::span(batch->columns).subspan(output_.columns.size()), batch->rows, numbers_);
      for (std::uint32_t row = 0; row < batch->rows; ++row) {
        if (completes(batch->columns, row)) rows.push_back(row);
      }
      output_.append_from(*batch, rows);
    }
    return &output_;
  }

 private:
  bool completes(std::span<const Column> columns, std::size_t row) {
    if (required_.size() > 0 && numbers_[row] == KeyTable::absent) return false;
    row_key(columns.first(output_.columns.size()), row, key_);
    return ++found_[key_] == std::max<std::size_t>(required_.size(), 1);
  }

  OperatorPointer dividend_;
  OperatorPointer divisor_;
  KeyTable required_;
  Selection numbers_;
  boost::unordered_flat_map<std::string, std::size_t, BytesHash> found_;
  std::string key_;
  Batch output_;
};

}  // namespace

OperatorPointer make_operator(const SetOperation& node, const Plan& plan, Context& context) {
  if (node.kind == SetOperator::union_all) return std::make_unique<UnionOperator>(plan, context);
  return std::make_unique<IntersectOrExceptOperator>(node, plan, context);
}

OperatorPointer make_operator(const Divide&, const Plan& plan, Context& context) {
  return std::make_unique<DivideOperator>(plan, context);
}

}  // namespace preci::query
