// The tuple commands on a result or a view, whose rows are held in memory in the order that they had when it was
// opened.

#include "algebra/open_relation.h"
#include "base/values/key.h"

namespace preci::algebra {
namespace {

class OpenResult final : public OpenRelation {
 public:
  OpenResult(core::Session& session, Table shape, bool keeps_repeats, std::string refusal)
      : OpenRelation(std::move(shape)), keeps_repeats_(keeps_repeats), refusal_(std::move(refusal)) {
    query::execute(session, table.sorted(), [&](const Batch& batch) {
      for (std::size_t row = 0; row < batch.rows; ++row) rows_.emplace_back(batch.row(row));
    });
    table = {query::values(std::make_shared<std::vector<Batch>>(), query::types_of(table.plan->columns)),
             table.domains};
  }

  std::optional<TuplePosition> step(const TuplePosition* from, Direction direction) override {
    const std::ptrdiff_t stride = direction == Direction::forward ? 1 : -1;
    std::ptrdiff_t at = from != nullptr ? static_cast<std::ptrdiff_t>(number(from->identity))
                        : stride > 0    ? -1
                                        : std::ssize(rows_);
    for (at += stride; at >= 0 && at < std::ssize(rows_); at += stride) {
      if (rows_[at]) return TuplePosition{static_cast<std::size_t>(at)};
    }
    return std::nullopt;
  }

  std::optional<Row> read(const Identity& tuple) override { return rows_[number(tuple)]; }
  TuplePosition place_of(const Identity& tuple) override { return {tuple}; }
  bool is_given(std::size_t) const override { return true; }

  Identity insert(const Fields& fields) override {
    claim({});
    rows_.push_back(admit(Row(table.degree()), fields, nullptr));
    return rows_.size() - 1;
  }

  void claim(const Identity&) override {
    if (!refusal_.empty()) throw Error(sqlstate::not_supported, "{}", refusal_);
    if (std::exchange(has_keys_, true) || keeps_repeats_) return;
    for (const std::optional<Row>& row : rows_) keys_.insert(make_key(*row));
  }

  void replace(const Identity& tuple, const Fields& fields) override {
    std::optional<Row>& row = rows_[number(tuple)];
    row = admit(*row, fields, &*row);
  }

  void erase(const Identity& tuple) override {
    keys_.erase(make_key(*rows_[number(tuple)]));
    rows_[number(tuple)].reset();
    is_changed_ = true;
  }

  std::optional<Table> take_changes() override {
    if (!std::exchange(is_changed_, false)) return std::nullopt;
    const std::vector<Type> types = query::types_of(table.plan->columns);
    const auto batches = std::make_shared<std::vector<Batch>>();
    for (const std::optional<Row>& row : rows_) {
      if (row && (batches->empty() || batches->back().is_full())) batches->emplace_back(types);
      if (row) batches->back().append(*row);
    }
    return Table{query::values(batches, types), table.domains};
  }

 private:
  static std::size_t number(const Identity& tuple) { return std::get<std::size_t>(tuple); }

  Row admit(Row row, const Fields& fields, const Row* before) {
    for (const auto& [column, value] : fields) row[column] = value;
    if (before != nullptr && row == *before) return row;
    if (!keeps_repeats_ && !keys_.insert(make_key(row)).second)
      throw Error(sqlstate::unique_violation, "the result has that tuple already");
    if (before != nullptr) keys_.erase(make_key(*before));
    is_changed_ = true;
    return row;
  }

  bool keeps_repeats_;
  std::string refusal_;
  std::vector<std::optional<Row>> rows_;
  std::set<std::string> keys_;  ///< Of all the rows, from the first change on.
  bool has_keys_ = false;
  bool is_changed_ = false;
};

}  // namespace

std::shared_ptr<OpenRelation> open_result(core::Session& session, Table table, bool keeps_repeats,
                                          std::string refusal) {
  return std::make_shared<OpenResult>(session, std::move(table), keeps_repeats, std::move(refusal));
}

}  // namespace preci::algebra
