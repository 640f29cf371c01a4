#include "query/operators.h"

namespace preci::query {
namespace {

class ScanOperator final : public Operator {
 public:
  ScanOperator(const Scan& node, Context& context) : node_(node), context_(context) {}

  void open() override {
    cursor_.reset();
    storage::ScanRequest request{node_.positions};
    with_surrogate_ = std::erase(request.columns, Scan::surrogate_position) > 0;
    for (const ColumnTest& test : node_.tests) {
      request.predicates.push_back({test.position, test.comparison, evaluate_alone(*test.value, context_)});
      if (request.predicates.back().value.is_null()) return;
    }
    const core::Search search = search_of(request.predicates);
    cursor_.emplace(*context_.session, node_.relation, std::move(request), node_.purpose);
    node_.path ? cursor_->open(*node_.path, search, node_.direction) : cursor_->open_scan();
    if (output_.columns.empty() && !lent_) output_ = cursor_->make_batch();
  }

  const Batch* next() override {
    if (!cursor_) return nullptr;
    if (std::exchange(lent_, false)) output_.columns.push_back(std::move(surrogates_));
    if (!cursor_->next(output_)) return nullptr;
    if (!with_surrogate_) {
      surrogates_ = std::move(output_.columns.back());
      output_.columns.pop_back();
      lent_ = true;
    }
    return &output_;
  }

 private:
  core::Search search_of(const std::vector<storage::Predicate>& predicates) const {
    core::Search search;
    for (const std::size_t number : node_.search_tests) {
      const auto& [column, comparison, value] = predicates[number];
      if (comparison == Comparison::equal) {
        search.equal.push_back(value);
      } else {
        const bool inclusive = satisfies(std::weak_ordering::equivalent, comparison);
        (satisfies(std::weak_ordering::greater, comparison) ? search.low : search.high) = {value, inclusive};
      }
    }
    return search;
  }

  const Scan& node_;
  Context& context_;
  std::optional<core::Cursor> cursor_;  ///< Missing if a test compares with NULL, so that no record passes.
  bool with_surrogate_ = false;
  Batch output_;
  Column surrogates_;  ///< The cursor's last column, set aside while a reader that does not want it has the batch.
  bool lent_ = false;
};

}  // namespace

OperatorPointer make_operator(const Scan& node, const Plan&, Context& context) {
  return std::make_unique<ScanOperator>(node, context);
}

}  // namespace preci::query
