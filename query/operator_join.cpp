// Joins. A Matcher proposes right rows for each left row, by hashing or by lookup; the operator does the rest.

#include <boost/unordered/unordered_flat_map.hpp>

#include "base/hash.h"
#include "query/expression_walk.h"
#include "query/operators.h"

namespace preci::query {
namespace {

constexpr std::uint32_t no_row = UINT32_MAX;

class Matcher {
 public:
  virtual ~Matcher() = default;

  virtual void open() {}
  virtual void start_batch(const Batch&) {}
  virtual void start_row(const Batch& left, std::size_t row) = 0;
  /// Sets `rows` to up to about `wanted` more rows of the batch that it returns; null if there are no more.
  virtual const Batch* more(std::size_t wanted, Selection& rows) = 0;
};

/// Holds the whole right input. With no keys, every row is proposed.
class HashMatcher final : public Matcher {
 public:
  HashMatcher(const Join& node, const Plan& plan, Context& context)
      : node_(node),
        right_(make_operator(*plan.inputs[1], context)),
        left_evaluator_(context, plan.inputs[0]->columns),
        right_evaluator_(context, plan.inputs[1]->columns),
        rows_(types_of(plan.inputs[1]->columns)) {}

  const Batch& rows() const { return rows_; }

  void open() override {
    rows_.clear();
    chains_.clear();
    next_.clear();
    right_->open();
    while (const Batch* batch = right_->next()) {
      const std::vector<Column> keys = evaluate_all(right_evaluator_, node_.right_keys, *batch);
      for (std::size_t row = 0; row < batch->rows; ++row) add(keys, row);
      rows_.append_from(*batch, select_all(batch->rows));
    }
  }

  void start_batch(const Batch& left) override { left_keys_ = evaluate_all(left_evaluator_, node_.left_keys, left); }

  void start_row(const Batch&, std::size_t row) override {
    row_key(left_keys_, row, key_);
    const auto chain = chains_.find(key_);
    candidate_ = chain == chains_.end() ? no_row : chain->second.first;
  }

  const Batch* more(std::size_t wanted, Selection& rows) override {
    for (rows.clear(); candidate_ != no_row && rows.size() < wanted; candidate_ = next_[candidate_])
      rows.push_back(candidate_);
    return rows.empty() ? nullptr : &rows_;
  }

 private:
  struct Chain {
    std::uint32_t first;
    std::uint32_t last;
  };

  void add(const std::vector<Column>& keys, std::size_t row) {
    const auto number = static_cast<std::uint32_t>(next_.size());
    next_.push_back(no_row);
    if (any_null(keys, row)) return;
    row_key(keys, row, key_);
    const auto [chain, is_new] = chains_.try_emplace(key_, Chain{number, number});
    if (!is_new) next_[std::exchange(chain->second.last, number)] = number;
  }

  const Join& node_;
  OperatorPointer right_;
  Evaluator left_evaluator_;
  Evaluator right_evaluator_;
  Batch rows_;
  boost::unordered_flat_map<std::string, Chain, BytesHash, std::equal_to<>> chains_;
  std::vector<std::uint32_t> next_;
  std::vector<Column> left_keys_;
  std::string key_;
  std::uint32_t candidate_ = no_row;
};

class LookupMatcher final : public Matcher {
 public:
  LookupMatcher(const Plan& plan, Context& context)
      : right_(make_operator(*plan.inputs[1], context)), evaluator_(context, plan.inputs[0]->columns) {
    const ColumnSet outer = outer_columns(*plan.inputs[1]);
    parameters_.assign(outer.begin(), outer.end());
  }

  void start_row(const Batch& left, std::size_t row) override {
    evaluator_.export_row(parameters_, left, row);
    right_->open();
  }

  const Batch* more(std::size_t, Selection& rows) override {
    const Batch* batch = right_->next();
    if (batch != nullptr) rows = select_all(batch->rows);
    return batch;
  }

 private:
  OperatorPointer right_;
  Evaluator evaluator_;
  std::vector<ColumnId> parameters_;
};

std::vector<PlanColumn> both_inputs(const Plan& plan) {
  std::vector<PlanColumn> columns = plan.inputs[0]->columns;
  columns.insert(columns.end(), plan.inputs[1]->columns.begin(), plan.inputs[1]->columns.end());
  return columns;
}

class JoinOperator final : public Operator {
 public:
  JoinOperator(const Join& node, const Plan& plan, Context& context)
      : node_(node),
        left_input_(make_operator(*plan.inputs[0], context)),
        left_width_(plan.inputs[0]->columns.size()),
        unconditional_(conjuncts(node.condition).empty()),
        watchdog_(context.session->watchdog()),
        evaluator_(context, both_inputs(plan)),
        pairs_(types_of(both_inputs(plan))),
        output_(types_of(plan.columns)) {
    if (node.lookup) {
      matcher_ = std::make_unique<LookupMatcher>(plan, context);
    } else {
      matcher_ = std::make_unique<HashMatcher>(node, plan, context);
    }
  }

  void open() override {
    matcher_->open();
    left_input_->open();
    left_ = nullptr;
    right_matched_.assign(node_.kind == JoinKind::full ? all_right_rows().rows : 0, false);
    right_row_ = 0;
  }

  const Batch* next() override {
    for (output_.clear(); output_.rows == 0;) {
      watchdog_.check();
      if (left_ == nullptr && !start_left_batch()) return unmatched_right_rows();
      if (left_row_ < left_->rows) {
        collect_pairs();
        test_pairs();
      } else {
        finish_left_batch();
      }
    }
    return &output_;
  }

 private:
  bool gives_pairs() const { return node_.kind <= JoinKind::full; }
  const Batch& all_right_rows() const { return static_cast<const HashMatcher&>(*matcher_).rows(); }

  bool start_left_batch() {
    left_ = left_input_->next();
    if (left_ == nullptr) return false;
    matcher_->start_batch(*left_);
    left_matched_.assign(left_->rows, false);
    left_row_ = 0;
    row_started_ = false;
    return true;
  }

  void collect_pairs() {
    pairs_.clear();
    left_rows_.clear();
    right_rows_.clear();
    const bool one_is_enough = !gives_pairs() && unconditional_;
    while (left_row_ < left_->rows && !pairs_.is_full()) {
      if (!std::exchange(row_started_, true)) matcher_->start_row(*left_, left_row_);
      const bool settled = !gives_pairs() && left_matched_[left_row_];
      const Batch* right =
          settled ? nullptr : matcher_->more(one_is_enough ? 1 : Batch::target_rows - pairs_.rows, proposed_);
      if (right == nullptr) {
        ++left_row_;
        row_started_ = false;
      } else if (one_is_enough) {
        left_matched_[left_row_] = true;
      } else {
        for (std::size_t i = 0; i < right->columns.size(); ++i)
          pairs_.columns[left_width_ + i].append_from(right->columns[i], proposed_);
        pairs_.rows += proposed_.size();
        left_rows_.resize(pairs_.rows, left_row_);
        right_rows_.insert(right_rows_.end(), proposed_.begin(), proposed_.end());
      }
    }
    for (std::size_t i = 0; i < left_width_; ++i) pairs_.columns[i].append_from(left_->columns[i], left_rows_);
  }

  void test_pairs() {
    Selection passed = select_all(pairs_.rows);
    if (!unconditional_) passed = evaluator_.select(*node_.condition, pairs_, std::move(passed));
    for (const std::uint32_t pair : passed) {
      left_matched_[left_rows_[pair]] = true;
      if (node_.kind == JoinKind::full) right_matched_[right_rows_[pair]] = true;
    }
    if (!gives_pairs()) return;
    passed.size() == pairs_.rows ? std::swap(output_, pairs_) : output_.append_from(pairs_, passed);
  }

  void finish_left_batch() {
    Selection rows;
    for (std::uint32_t row = 0; node_.kind != JoinKind::inner && row < left_->rows; ++row) {
      if (left_matched_[row] == (node_.kind == JoinKind::semi)) rows.push_back(row);
    }
    output_padded(*std::exchange(left_, nullptr), rows, 0);
  }

  const Batch* unmatched_right_rows() {
    Selection rows;
    for (; right_row_ < right_matched_.size() && rows.size() < Batch::target_rows; ++right_row_) {
      if (!right_matched_[right_row_]) rows.push_back(right_row_);
    }
    if (rows.empty()) return nullptr;
    output_padded(all_right_rows(), rows, left_width_);
    return &output_;
  }

  /// Outputs rows of one side, whose columns start at `first`, with NULL in any others.
  void output_padded(const Batch& side, const Selection& rows, std::size_t first) {
    for (std::size_t i = 0; i < output_.columns.size(); ++i) {
      if (i >= first && i - first < side.columns.size()) {
        output_.columns[i].append_from(side.columns[i - first], rows);
      } else {
        for (std::size_t left = rows.size(); left > 0; --left) output_.columns[i].append_null();
      }
    }
    output_.rows = rows.size();
  }

  const Join& node_;
  OperatorPointer left_input_;
  std::unique_ptr<Matcher> matcher_;
  std::size_t left_width_;
  bool unconditional_;
  core::Watchdog& watchdog_;
  Evaluator evaluator_;

  const Batch* left_ = nullptr;
  std::uint32_t left_row_ = 0;
  bool row_started_ = false;
  std::vector<bool> left_matched_;
  std::vector<bool> right_matched_;
  std::uint32_t right_row_ = 0;

  Selection proposed_;
  Batch pairs_;
  Selection left_rows_;  ///< Where each pair came from.
  Selection right_rows_;
  Batch output_;
};

}  // namespace

OperatorPointer make_operator(const Join& node, const Plan& plan, Context& context) {
  return std::make_unique<JoinOperator>(node, plan, context);
}

}  // namespace preci::query
