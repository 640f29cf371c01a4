// Joins. A Matcher proposes right rows for each left row; the operator does the rest.

#include "query/operators/join_algorithms.h"
#include "query/plan/expression_walk.h"

namespace preci::query {
namespace {

/// The output's columns, and then any others that the condition needs.
std::vector<PlanColumn> pair_columns(const Join& node, const Plan& plan) {
  ColumnSet tested = references({node.condition});
  for (const PlanColumn& column : plan.columns) tested.erase(column.id);
  std::vector<PlanColumn> columns = plan.columns;
  for (const PlanPointer& input : plan.inputs) {
    std::ranges::copy_if(input->columns, std::back_inserter(columns),
                         [&](const PlanColumn& column) { return tested.contains(column.id); });
  }
  return columns;
}

class JoinOperator final : public Operator {
 public:
  JoinOperator(const Join& node, const Plan& plan, Context& context)
      : JoinOperator(node, plan, context, pair_columns(node, plan)) {}

  void open() override {
    algorithm_->open();
    left_ = nullptr;
    right_matched_.clear();
    right_row_ = 0;
  }

  const Batch* next() override {
    for (output_.clear(); output_.rows == 0;) {
      cancellation_.check();
      if (left_ == nullptr && !start_left_batch()) {
        if (node_.kind != JoinKind::full || !add_unmatched_right_rows()) return nullptr;
      } else if (left_row_ < left_->rows) {
        collect_pairs();
        test_pairs();
      } else {
        finish_left_batch();
      }
    }
    return &output_;
  }

  bool push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) override {
    if (node_.kind == JoinKind::full || plan_.is_volatile) return false;
    if (ids_of(plan_.inputs[0]->columns).contains(column)) return left_input_->push_join_filter(column, join_filter);
    return node_.kind == JoinKind::inner && algorithm_->push_join_filter_right(column, join_filter);
  }

 private:
  /// For each column that one side gives: its position among the pairs', and in that side.
  using Sources = std::vector<std::pair<std::size_t, std::size_t>>;

  JoinOperator(const Join& node, const Plan& plan, Context& context, const std::vector<PlanColumn>& paired)
      : node_(node),
        plan_(plan),
        left_input_(make_operator(*plan.inputs[0], context)),
        algorithm_(make_join_algorithm(node, plan, *left_input_, context)),
        unconditional_(conjuncts(node.condition).empty()),
        cancellation_(context.session->cancellation()),
        evaluator_(context, paired),
        pairs_(types_of(paired)),
        output_(types_of(plan.columns)) {
    for (std::size_t i = 0; i < paired.size(); ++i) {
      const std::size_t position = position_of(plan.inputs[0]->columns, paired[i].id);
      if (position < plan.inputs[0]->columns.size()) {
        from_left_.emplace_back(i, position);
      } else {
        from_right_.emplace_back(i, position_of(plan.inputs[1]->columns, paired[i].id));
      }
    }
  }

  bool gives_pairs() const { return node_.kind <= JoinKind::full; }

  bool start_left_batch() {
    left_ = algorithm_->next_left();
    if (left_ == nullptr) return false;
    left_matched_.assign(left_->rows, false);
    left_row_ = 0;
    row_started_ = false;
    return true;
  }

  void collect_pairs() {
    pairs_.clear();
    left_rows_.clear();
    right_numbers_.clear();
    Matches* const matches = algorithm_->matches();
    if (matches != nullptr) {
      collect_matches(*matches);
    } else {
      collect_proposals();
    }
    for (const auto& [to, from] : from_left_) pairs_.columns[to].append_from(left_->columns[from], left_rows_);
  }

  bool is_one_enough() const { return !gives_pairs() && unconditional_; }

  void collect_matches(Matches& right) {
    proposed_.clear();
    const std::size_t most = right.most_in_batch();
    for (; left_row_ < left_->rows; ++left_row_) {
      if (!right.has_match(left_row_)) continue;
      if (is_one_enough()) left_matched_[left_row_] = true;
      if (!gives_pairs() && left_matched_[left_row_]) continue;
      while (right.has_match(left_row_) && proposed_.size() < most) {
        proposed_.push_back(right.take_match(left_row_));
        left_rows_.push_back(left_row_);
      }
      if (right.has_match(left_row_)) break;
    }
    add_pairs({&right.rows()});
  }

  void collect_proposals() {
    const bool one_is_enough = is_one_enough();
    while (left_row_ < left_->rows && pairs_.rows < Batch::target_rows) {
      if (!std::exchange(row_started_, true)) algorithm_->start_row(*left_, left_row_);
      const bool settled = !gives_pairs() && left_matched_[left_row_];
      const JoinAlgorithm::Proposal right =
          settled ? JoinAlgorithm::Proposal{}
                  : algorithm_->more(one_is_enough ? 1 : Batch::target_rows - pairs_.rows, proposed_);
      if (right.batch == nullptr) {
        ++left_row_;
        row_started_ = false;
      } else if (one_is_enough) {
        left_matched_[left_row_] = true;
      } else {
        add_pairs(right);
        if (pairs_.is_full()) break;
      }
    }
  }

  void add_pairs(const JoinAlgorithm::Proposal& right) {
    for (const auto& [to, from] : from_right_) pairs_.columns[to].append_from(right.batch->columns[from], proposed_);
    pairs_.rows += proposed_.size();
    left_rows_.resize(pairs_.rows, left_row_);
    if (node_.kind != JoinKind::full) return;
    for (const std::uint32_t row : proposed_) right_numbers_.push_back(right.first_number + row);
    right_matched_.resize(std::max<std::size_t>(right_matched_.size(), right.first_number + right.batch->rows));
  }

  void test_pairs() {
    Selection passed = select_all(pairs_.rows);
    if (!unconditional_) passed = evaluator_.select(*node_.condition, pairs_, std::move(passed));
    for (const std::uint32_t pair : passed) {
      left_matched_[left_rows_[pair]] = true;
      if (node_.kind == JoinKind::full) right_matched_[right_numbers_[pair]] = true;
    }
    if (!gives_pairs()) return;
    if (passed.size() < pairs_.rows) return output_.append_from(pairs_, passed);
    std::swap_ranges(output_.columns.begin(), output_.columns.end(), pairs_.columns.begin());
    output_.rows = pairs_.rows;
  }

  void finish_left_batch() {
    Selection rows;
    for (std::uint32_t row = 0; node_.kind != JoinKind::inner && row < left_->rows; ++row) {
      if ((left_matched_[row] != 0) == (node_.kind == JoinKind::semi)) rows.push_back(row);
    }
    output_padded(*std::exchange(left_, nullptr), rows, from_left_);
  }

  /// Returns false once there are no more to look at.
  bool add_unmatched_right_rows() {
    const auto [batch, first] = algorithm_->from(right_row_);
    if (batch == nullptr) return false;
    Selection rows;
    for (; right_row_ < first + batch->rows && rows.size() < Batch::target_rows; ++right_row_) {
      if (right_row_ >= right_matched_.size() || !right_matched_[right_row_]) rows.push_back(right_row_ - first);
    }
    output_padded(*batch, rows, from_right_);
    return true;
  }

  /// Outputs rows of one side, with NULL in the other's columns.
  void output_padded(const Batch& side, const Selection& rows, const Sources& sources) {
    if (rows.empty()) return;
    for (const auto& [to, from] : sources) {
      if (to < output_.columns.size()) output_.columns[to].append_from(side.columns[from], rows);
    }
    for (Column& column : output_.columns) {
      if (column.size() == 0) column.append_repeated({}, rows.size());
    }
    output_.rows = rows.size();
  }

  const Join& node_;
  const Plan& plan_;
  OperatorPointer left_input_;
  std::unique_ptr<JoinAlgorithm> algorithm_;
  bool unconditional_;
  core::CancellationToken& cancellation_;
  Evaluator evaluator_;
  Sources from_left_;
  Sources from_right_;

  const Batch* left_ = nullptr;
  std::uint32_t left_row_ = 0;
  bool row_started_ = false;
  std::vector<std::uint8_t> left_matched_;
  std::vector<bool> right_matched_;
  std::uint64_t right_row_ = 0;

  Selection proposed_;
  Batch pairs_;
  Selection left_rows_;  ///< Where each pair came from.
  std::vector<std::uint64_t> right_numbers_;
  Batch output_;
};

}  // namespace

OperatorPointer make_operator(const Join& node, const Plan& plan, Context& context) {
  return std::make_unique<JoinOperator>(node, plan, context);
}

}  // namespace preci::query
