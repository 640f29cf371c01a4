#include "query/operators/join_algorithms.h"

#include <numeric>
#include <ranges>

#include "query/operators/batched_search.h"
#include "query/operators/hashed_rows.h"
#include "query/operators/row_holders.h"
#include "query/plan/conditions.h"
#include "query/plan/expression_walk.h"

namespace preci::query {
namespace {

using Proposal = JoinAlgorithm::Proposal;

/// Right rows that come in order of key. They are read as far as they are needed, and kept, in a file if need be. Keys
/// may be sought in any order, but ascending ones read the file only once.
class SortedRows {
 public:
  /// Gives the next rows, and sets their keys.
  using BatchSource = std::function<const Batch*(Column& keys)>;

  SortedRows(const storage::Workspace& workspace, const std::vector<Type>& types, BatchSource source)
      : source_(std::move(source)), store_(workspace, with_key(types)), reader_(store_) {}

  void seek(std::string_view key) {
    key_ = key;
    while ((last_keys_.empty() || last_keys_.back() < key) && read_batch()) {
    }
    number_ = std::ranges::lower_bound(last_keys_, key) - last_keys_.begin();
    const Batch* batch = reader_.at(number_);
    if (batch == nullptr) return;
    row_ = *std::ranges::partition_point(std::views::iota(std::size_t{0}, batch->rows),
                                         [&](std::size_t row) { return key_of(*batch, row) < key; });
  }

  Proposal more(std::size_t wanted, Selection& rows) {
    Proposal found = at(number_);
    if (found.batch != nullptr && row_ == found.batch->rows) {
      found = at(++number_);
      row_ = 0;
    }
    while (found.batch != nullptr && row_ < found.batch->rows && rows.size() < wanted &&
           key_of(*found.batch, row_) == key_)
      rows.push_back(row_++);
    return found;
  }

  Proposal from(std::uint64_t row) { return at(row < store_.size() ? store_.batch_of(row) : store_.batch_count()); }

 private:
  static std::vector<Type> with_key(std::vector<Type> types) {
    types.push_back({TypeId::text});
    return types;
  }
  static std::string_view key_of(const Batch& batch, std::size_t row) {
    return batch.columns.back().get<std::string_view>(row);
  }

  Proposal at(std::size_t number) {
    if (number >= store_.batch_count() && !read_batch()) return {};
    return {reader_.at(number), store_.first_row(number)};
  }

  bool read_batch() {
    Column keys(Representation::text);
    const Batch* rows = source_(keys);
    if (rows == nullptr) return false;
    Batch keyed = *rows;
    keyed.columns.push_back(std::move(keys));
    last_keys_.emplace_back(key_of(keyed, keyed.rows - 1));
    store_.add(keyed);
    store_.seal();
    return true;
  }

  BatchSource source_;
  RowStore store_;
  RowStore::Reader reader_;
  std::vector<std::string> last_keys_;  ///< Of each batch.
  std::string key_;
  std::size_t number_ = 0;
  std::uint32_t row_ = 0;
};

/// Hash and merge joins. A hash join whose right input outgrows memory sorts both inputs, and merges them. A right
/// input that takes nothing from outside is read once, however often the join is run.
class HashOrMergeJoin final : public JoinAlgorithm {
 public:
  HashOrMergeJoin(const Join& node, const Plan& plan, Operator& left, Context& context)
      : node_(node),
        plan_(plan),
        context_(context),
        left_(left),
        right_(make_operator(*plan.inputs[1], context)),
        left_evaluator_(context, plan.inputs[0]->columns),
        right_evaluator_(context, plan.inputs[1]->columns) {
    const ColumnSet own = ids_of(plan.inputs[1]->columns);
    keeps_right_ = plan.inputs[1]->outer_columns.empty() && std::ranges::includes(own, references(node.right_keys));
    offer_join_filters();
  }

  void open() override {
    is_ready_ = is_ready_ && keeps_right_;
    left_sorter_.reset();
    if (!join_filters_.empty()) prepare();
    is_hopeless_ = !join_filters_.empty() && hashed_ && hashed_->rows().rows == 0;
    if (!is_hopeless_) left_.open();
  }

  bool push_join_filter_right(ColumnId column, const JoinFilterPointer& join_filter) override {
    return right_->push_join_filter(column, join_filter);
  }

  const Batch* next_left() override {
    const Batch* batch = is_hopeless_ ? nullptr : left_sorter_ ? left_sorter_->next() : left_.next();
    if (batch == nullptr) return nullptr;
    prepare();
    if (right_sorter_ && !left_sorter_ && !node_.left_keys.empty()) {
      left_sorter_.emplace(workspace(), types_of(plan_.inputs[0]->columns));
      for (; batch != nullptr; batch = left_.next()) sort(*batch, left_evaluator_, node_.left_keys, *left_sorter_);
      batch = left_sorter_->next();
    }
    left_evaluator_.evaluate_all(node_.left_keys, *batch, left_keys_);
    if (hashed_) hashed_->seek(left_keys_, batch->rows);
    return batch;
  }

  Matches* matches() override { return hashed_ ? &*hashed_ : nullptr; }

  void start_row(const Batch&, std::size_t row) override {
    has_key_ = !any_null(left_keys_, row);
    if (!has_key_) return;
    row_key(left_keys_, row, key_);
    sorted_->seek(key_);
  }

  Proposal more(std::size_t wanted, Selection& rows) override {
    rows.clear();
    const Proposal found = has_key_ ? sorted_->more(wanted, rows) : Proposal{};
    return rows.empty() ? Proposal{} : found;
  }

  Proposal from(std::uint64_t number) override {
    prepare();
    return !hashed_ ? sorted_->from(number) : number < hashed_->rows().rows ? Proposal{&hashed_->rows()} : Proposal{};
  }

 private:
  /// The hash table, or the two sorts and the store, are held at once, and each may take twice what it counts.
  storage::Workspace workspace() const { return part_of(context_.session->workspace(), 3); }

  /// Where many left rows will find no match, their scan is told which keys the right has.
  void offer_join_filters() {
    const double least_left_rows = context_.session->database().thresholds().join_filter_rows;
    const Plan& left = *plan_.inputs[0];
    const bool drops_unmatched = node_.kind == JoinKind::inner || node_.kind == JoinKind::semi;
    if (!drops_unmatched || !keeps_right_ || node_.method != JoinMethod::hash || left.rows < least_left_rows ||
        plan_.is_volatile)
      return;
    const Plan& right = *plan_.inputs[1];
    const bool is_whole_relation = right.as<Scan>() != nullptr && right.as<Scan>()->tests.empty();
    if (is_whole_relation && plan_.rows > left.rows / 2) return;
    for (std::size_t number = 0; const Expr& key : node_.left_keys) {
      const auto join_filter = std::make_shared<storage::JoinFilter>();
      const bool suits = is_column(key) && key->type.representation() == Representation::integer &&
                         ids_of(left.columns).contains(key->column);
      if (suits && left_.push_join_filter(key->column, join_filter)) join_filters_.emplace_back(number, join_filter);
      ++number;
    }
  }

  void sort(const Batch& batch, Evaluator& evaluator, const Exprs& key_values, RowSorter& sorter) {
    for (std::uint32_t row = 0; row < batch.rows;) {
      Selection rows;
      while (row < batch.rows && rows.size() < Batch::target_rows) rows.push_back(row++);
      std::vector<Column> keys;
      for (const Expr& value : key_values) keys.push_back(evaluator.evaluate(*value, batch, rows));
      for (std::size_t i = 0; i < rows.size(); ++i) {
        row_key(keys, i, key_);
        sorter.add(key_, batch, rows[i]);
      }
    }
  }

  void prepare() {
    if (std::exchange(is_ready_, true)) return;
    const std::vector<Type> types = types_of(plan_.inputs[1]->columns);
    sorted_.reset();
    right_sorter_.reset();
    right_->open();
    if (node_.method == JoinMethod::merge) {
      sorted_.emplace(workspace(), types, [this](Column& keys) { return next_right(keys); });
      return;
    }
    hashed_.emplace(types);
    const std::size_t most_bytes = workspace().memory_bytes;
    while (const Batch* batch = right_->next()) {
      right_evaluator_.evaluate_all(node_.right_keys, *batch, right_keys_);
      hashed_->add(*batch, right_keys_);
      if (hashed_->bytes() > most_bytes) return spill(types);
    }
    for (const auto& [key, join_filter] : join_filters_) {
      if (hashed_->rows().rows > 0) join_filter->set(hashed_->keys().columns[key]);
    }
  }

  void spill(const std::vector<Type>& types) {
    context_.note_spill(plan_);
    right_sorter_.emplace(workspace(), types);
    sort(hashed_->rows(), right_evaluator_, node_.right_keys, *right_sorter_);
    hashed_.reset();
    while (const Batch* batch = right_->next()) sort(*batch, right_evaluator_, node_.right_keys, *right_sorter_);
    sorted_.emplace(workspace(), types, [this](Column& keys) { return right_sorter_->next(&keys); });
  }

  const Batch* next_right(Column& keys) {
    const Batch* batch = right_->next();
    if (batch == nullptr) return nullptr;
    right_evaluator_.evaluate_all(node_.right_keys, *batch, right_keys_);
    std::string key;
    for (std::size_t row = 0; row < batch->rows; ++row) {
      row_key(right_keys_, row, key);
      keys.append(std::string_view(key));
    }
    return batch;
  }

  const Join& node_;
  const Plan& plan_;
  Context& context_;
  Operator& left_;
  OperatorPointer right_;
  Evaluator left_evaluator_;
  Evaluator right_evaluator_;
  bool keeps_right_ = false;

  bool is_ready_ = false;
  std::vector<std::pair<std::size_t, std::shared_ptr<storage::JoinFilter>>>
      join_filters_;  ///< By the number of the key.
  bool is_hopeless_ = false;
  std::optional<HashedRows> hashed_;
  std::optional<RowSorter> right_sorter_;
  std::optional<SortedRows> sorted_;
  std::optional<RowSorter> left_sorter_;
  std::vector<Column> left_keys_;
  std::vector<Column> right_keys_;
  std::string key_;
  bool has_key_ = false;
};

class LookupJoin final : public JoinAlgorithm {
 public:
  LookupJoin(const Plan& plan, Operator& left, Context& context)
      : right_plan_(*plan.inputs[1]),
        left_(left),
        right_(make_operator(right_plan_, context)),
        evaluator_(context, plan.inputs[0]->columns),
        batched_(BatchedSearch::for_join(plan, context)),
        least_batched_rows_(context.session->database().thresholds().batched_search_rows) {}

  void open() override { left_.open(); }

  bool push_join_filter_right(ColumnId column, const JoinFilterPointer& join_filter) override {
    if (!right_->push_join_filter(column, join_filter)) return false;
    if (batched_) batched_->push_join_filter(column, join_filter);
    return true;
  }

  const Batch* next_left() override {
    const Batch* batch = left_.next();
    is_batched_ = batched_ && batch != nullptr && batch->rows >= least_batched_rows_;
    // What stood in its way is likely to do so again.
    if (is_batched_ && !batched_->run(*batch)) {
      batched_.reset();
      is_batched_ = false;
    }
    return batch;
  }

  Matches* matches() override { return is_batched_ ? batched_.get() : nullptr; }

  void start_row(const Batch& left, std::size_t row) override {
    evaluator_.export_row(right_plan_.outer_columns, left, row);
    right_->open();
  }

  Proposal more(std::size_t, Selection& rows) override {
    const Batch* batch = right_->next();
    rows.resize(batch != nullptr ? batch->rows : 0);
    std::iota(rows.begin(), rows.end(), 0);
    return {batch};
  }

  Proposal from(std::uint64_t) override { PRECI_UNREACHABLE(); }

 private:
  const Plan& right_plan_;
  Operator& left_;
  OperatorPointer right_;
  Evaluator evaluator_;
  std::unique_ptr<BatchedSearch> batched_;
  std::size_t least_batched_rows_;
  bool is_batched_ = false;
};

}  // namespace

std::unique_ptr<JoinAlgorithm> make_join_algorithm(const Join& node, const Plan& plan, Operator& left,
                                                   Context& context) {
  if (node.method == JoinMethod::lookup) return std::make_unique<LookupJoin>(plan, left, context);
  return std::make_unique<HashOrMergeJoin>(node, plan, left, context);
}

}  // namespace preci::query
