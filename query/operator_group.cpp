// The operators that bring equal rows together: grouping, the set operations and division.

#include <boost/unordered/unordered_flat_map.hpp>

#include "base/hash.h"
#include "query/aggregates.h"
#include "query/operators.h"

namespace preci::query {
namespace {

template <class T>
using ByKey = boost::unordered_flat_map<std::string, T, BytesHash, std::equal_to<>>;

/// Numbers distinct rows in the order in which they first appear, and keeps one of each.
class Groups {
 public:
  explicit Groups(const std::vector<Type>& types) : rows_(types) {}

  const Batch& rows() const { return rows_; }
  void clear() {
    numbers_.clear();
    rows_.clear();
  }

  std::uint32_t number_of(std::span<const Column> columns, std::size_t row) {
    row_key(columns, row, key_);
    const auto [entry, is_new] = numbers_.try_emplace(key_, rows_.rows);
    if (!is_new) return entry->second;
    for (std::size_t i = 0; i < columns.size(); ++i) rows_.columns[i].append_from(columns[i], row);
    return rows_.rows++;
  }

 private:
  ByKey<std::uint32_t> numbers_;
  Batch rows_;
  std::string key_;
};

ByKey<std::uint64_t> count_rows(Operator& input) {
  ByKey<std::uint64_t> counts;
  std::string key;
  input.open();
  while (const Batch* batch = input.next()) {
    for (std::size_t row = 0; row < batch->rows; ++row) {
      row_key(batch->columns, row, key);
      ++counts[key];
    }
  }
  return counts;
}

class AggregateOperator final : public Operator {
 public:
  AggregateOperator(const Aggregate& node, const Plan& plan, Context& context)
      : node_(node),
        input_(make_operator(*plan.inputs.front(), context)),
        evaluator_(context, plan.inputs.front()->columns),
        types_(types_of(plan.columns)),
        groups_({types_.begin(), types_.begin() + std::ssize(node.groups)}),
        output_(types_) {}

  void open() override {
    groups_.clear();
    next_group_ = 0;
    accumulators_.assign(node_.calls.size(), {});
    seen_.assign(node_.calls.size(), {});
    if (node_.groups.empty()) groups_.number_of({}, 0);
    input_->open();
    while (const Batch* batch = input_->next()) add(*batch);
    for (auto& accumulators : accumulators_) accumulators.resize(groups_.rows().rows);
  }

  const Batch* next() override {
    const std::size_t width = node_.groups.size();
    for (output_.clear(); next_group_ < groups_.rows().rows && !output_.is_full(); ++next_group_, ++output_.rows) {
      for (std::size_t i = 0; i < width; ++i) output_.columns[i].append_from(groups_.rows().columns[i], next_group_);
      for (std::size_t i = 0; i < node_.calls.size(); ++i) {
        output_.columns[width + i].append(
            node_.calls[i].function->finish(accumulators_[i][next_group_], types_[width + i]));
      }
    }
    return output_.rows > 0 ? &output_ : nullptr;
  }

 private:
  void add(const Batch& batch) {
    const std::vector<Column> keys = evaluate_all(evaluator_, node_.groups, batch);
    Selection numbers(batch.rows);
    for (std::size_t row = 0; !keys.empty() && row < batch.rows; ++row) numbers[row] = groups_.number_of(keys, row);
    for (std::size_t i = 0; i < node_.calls.size(); ++i) {
      const AggregateCall& call = node_.calls[i];
      const Column values = evaluator_.evaluate(*call.argument, batch, select_all(batch.rows));
      accumulators_[i].resize(groups_.rows().rows);
      for (std::size_t row = 0; row < batch.rows; ++row) {
        if (values.is_null(row) || (call.distinct && !is_first(i, numbers[row], values, row))) continue;
        Accumulator& accumulator = accumulators_[i][numbers[row]];
        call.function->add(accumulator, values, row);
        ++accumulator.count;
      }
    }
  }

  bool is_first(std::size_t call, std::uint32_t group, const Column& values, std::size_t row) {
    std::string key(bytes_of(group));
    values.append_key_of(row, key);
    return seen_[call].try_emplace(std::move(key)).second;
  }

  const Aggregate& node_;
  OperatorPointer input_;
  Evaluator evaluator_;
  std::vector<Type> types_;
  Groups groups_;
  std::vector<std::vector<Accumulator>> accumulators_;  ///< By call, then by group.
  std::vector<ByKey<bool>> seen_;
  std::size_t next_group_ = 0;
  Batch output_;
};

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

/// An operator that holds its second input, and then reads its first.
class Comparing : public Operator {
 public:
  Comparing(const Plan& plan, Context& context)
      : first_(make_operator(*plan.inputs[0], context)),
        second_(make_operator(*plan.inputs[1], context)),
        output_(types_of(plan.columns)) {}

  void open() override {
    counts_ = count_rows(*second_);
    first_->open();
  }

  const Batch* next() override {
    for (output_.clear(); output_.rows == 0;) {
      const Batch* batch = first_->next();
      if (batch == nullptr) return nullptr;
      Selection rows;
      for (std::uint32_t row = 0; row < batch->rows; ++row) {
        if (passes(batch->columns, row)) rows.push_back(row);
      }
      output_.append_from(*batch, rows);
    }
    return &output_;
  }

 protected:
  virtual bool passes(std::span<const Column> columns, std::size_t row) = 0;

  ByKey<std::uint64_t> counts_;
  std::string key_;

 private:
  OperatorPointer first_;
  OperatorPointer second_;
  Batch output_;
};

class IntersectOrExceptOperator final : public Comparing {
 public:
  IntersectOrExceptOperator(const SetOperation& node, const Plan& plan, Context& context)
      : Comparing(plan, context), keeps_matches_(node.kind == SetOperator::intersect_all) {}

 private:
  bool passes(std::span<const Column> columns, std::size_t row) override {
    row_key(columns, row, key_);
    const auto count = counts_.find(key_);
    const bool matched = count != counts_.end() && count->second > 0;
    if (matched) --count->second;
    return matched == keeps_matches_;
  }

  bool keeps_matches_;
};

/// Counts each candidate's rows that are in the divisor, and passes it when the count is complete.
class DivideOperator final : public Comparing {
 public:
  DivideOperator(const Plan& plan, Context& context) : Comparing(plan, context), width_(plan.columns.size()) {}

  void open() override {
    Comparing::open();
    found_.clear();
  }

 private:
  bool passes(std::span<const Column> columns, std::size_t row) override {
    row_key(columns.subspan(width_), row, key_);
    if (!counts_.empty() && !counts_.contains(key_)) return false;
    row_key(columns.first(width_), row, key_);
    return ++found_[key_] == std::max<std::size_t>(counts_.size(), 1);
  }

  std::size_t width_;
  ByKey<std::uint64_t> found_;
};

}  // namespace

OperatorPointer make_operator(const Aggregate& node, const Plan& plan, Context& context) {
  return std::make_unique<AggregateOperator>(node, plan, context);
}

OperatorPointer make_operator(const SetOperation& node, const Plan& plan, Context& context) {
  if (node.kind == SetOperator::union_all) return std::make_unique<UnionOperator>(plan, context);
  return std::make_unique<IntersectOrExceptOperator>(node, plan, context);
}

OperatorPointer make_operator(const Divide&, const Plan& plan, Context& context) {
  return std::make_unique<DivideOperator>(plan, context);
}

}  // namespace preci::query
