#include "query/operators/operators.h"

namespace preci::query {
namespace {

class ScanOperator final : public Operator {
 public:
  ScanOperator(const Scan& node, const Plan& plan, Context& context)
      : node_(node), plan_(plan), context_(context), request_{node.positions} {
    with_surrogate_ = std::erase(request_.columns, Scan::surrogate_position) > 0;
    for (const ColumnTest& test : node.tests) request_.predicates.push_back({test.position, test.comparison});
  }

  void open() override {
    cursor_.reset();
    for (std::size_t number = 0; number < node_.tests.size(); ++number) {
      request_.predicates[number].value = evaluate_alone(*node_.tests[number].value, context_);
      if (request_.predicates[number].value.is_null()) return;
    }
    set_search();
    cursor_.emplace(*context_.session, node_.relation, request_, node_.intent);
    if (node_.path) {
      cursor_->open(*node_.path, search_, node_.direction);
    } else {
      cursor_->open_scan();
    }
    if (output_.columns.empty() && !lent_) output_ = cursor_->make_batch();
  }

  const Batch* next() override {
    if (!cursor_) return nullptr;
    if (std::exchange(lent_, false)) output_.columns.push_back(std::move(surrogates_));
    if (!cursor_->next(output_)) return nullptr;
    context_.most_text_bytes = std::max(context_.most_text_bytes, output_.text_bytes());
    if (!with_surrogate_) {
      surrogates_ = std::move(output_.columns.back());
      output_.columns.pop_back();
      lent_ = true;
    }
    return &output_;
  }

  // A scan that is no retrieval may be one whose rows fire triggers further up.
  bool push_join_filter(ColumnId column, const JoinFilterPointer& join_filter) override {
    const std::size_t position = node_.positions[position_of(plan_.columns, column)];
    if (position == Scan::surrogate_position || !node_.intent.is_retrieval) return false;
    request_.join_filter_tests.push_back({position, join_filter});
    return true;
  }

 private:
  void set_search() {
    search_.equal.clear();
    for (const std::size_t number : node_.search_tests) {
      const auto& [column, comparison, value] = request_.predicates[number];
      if (comparison == Comparison::equal) {
        search_.equal.push_back(value);
      } else {
        const bool inclusive = satisfies(std::weak_ordering::equivalent, comparison);
        (satisfies(std::weak_ordering::greater, comparison) ? search_.low : search_.high) = {value, inclusive};
      }
    }
  }

  const Scan& node_;
  const Plan& plan_;
  Context& context_;
  storage::ScanRequest request_;
  core::Search search_;
  std::optional<core::Cursor> cursor_;  ///< Missing if a test compares with NULL, so that no record passes.
  bool with_surrogate_ = false;
  Batch output_;
  Column surrogates_;  ///< The cursor's last column, set aside while a reader that does not want it has the batch.
  bool lent_ = false;
};

}  // namespace

OperatorPointer make_operator(const Scan& node, const Plan& plan, Context& context) {
  return std::make_unique<ScanOperator>(node, plan, context);
}

}  // namespace preci::query
