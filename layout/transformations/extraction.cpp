// Extraction without duplication: a dictionary of a column's values.

#include "base/support/error.h"
#include "base/support/hash.h"
#include "layout/transformations/mapping.h"
#include "layout/transformations/transformations.h"
#include "storage/access/btree.h"
#include "storage/record/sequential_store.h"

namespace preci::layout {
namespace {

RecordDescription with_codes(RecordDescription rows, std::size_t column) {
  *std::ranges::find(rows.fields, column, &storage::Field::column) = {column, Representation::integer};
  return rows;
}

/// A value's code is its effective key in the lexicon. It stays there, used or not, until a reorganisation.
class Extracted final : public Mapping {
 public:
  Extracted(const Site& site, const RecordDescription& rows, std::size_t column, std::string name,
            const StoreMaker& beneath)
      : Mapping(rows, with_codes(rows, column), beneath, std::array{column}, column),
        column_(column),
        name_(std::move(name)),
        lexicon_(std::make_shared<storage::SequentialFile>(site.pager, site.area, site.label, false), 0,
                 {1, {{0, rows.find(column)->representation}}}),
        codes_(site.pager, site.area, site.label, {}) {}

  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    if (!needs_values(request)) return inner_->scan(request, position, batch);
    const ScanRequest lowered = for_codes(request);
    Batch coded = beneath_.batch_for(lowered.columns);
    const auto rest = inner_->scan(lowered, position, coded);
    const std::size_t used = translate(request, coded, true, batch);
    return used < coded.rows ? storage::record_in(coded, used) : rest;
  }
  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override {
    if (!needs_values(request)) return inner_->gather(request, records, batch);
    const ScanRequest lowered = for_codes(request);
    Batch coded = beneath_.batch_for(lowered.columns);
    inner_->gather(lowered, records, coded);
    translate(request, coded, false, batch);
  }

  void copy(RecordStore& original, const Workspace& workspace) override {
    Mapping::copy(original, workspace);
    auto& from = static_cast<Extracted&>(original);
    lexicon_.copy(from.lexicon_, workspace);
    from.codes_.scan({}, Direction::forward,
                     [&](std::string_view key, storage::IndexEntry entry) { return codes_.insert(key, entry); });
  }
  bool wants_reorganising() const override {
    return storage::is_mostly_waste(lexicon_.size(), size()) || inner_->wants_reorganising();
  }
  void save(storage::ImageWriter& writer) const override {
    inner_->save(writer);
    lexicon_.save(writer);
    codes_.save(writer);
  }
  void restore(storage::ImageReader& saved) override {
    inner_->restore(saved);
    lexicon_.restore(saved);
    codes_.restore(saved);
  }

  std::string verify() override {
    const std::string shape = inner_->verify();
    lexicon_.verify();
    codes_.verify();
    require(codes_.size() == lexicon_.size());
    for_each_record(*this, rows_, {column_}, [&](EffectiveKey, const Row& row) {
      require(row[column_].is_null() || code_of(serialize(row[column_])));
    });
    return fmt::format("{}, {} values in the dictionary of \"{}\"", shape, lexicon_.size(), name_);
  }
  Derivation derive() const override {
    const std::string dictionary = fmt::format("dictionary of {} values", lexicon_.size());
    return {fmt::format("extraction of {}", name_),
            {inner_->derive(), {dictionary, {lexicon_.derive(), codes_.derive()}}}};
  }

 private:
  void require(bool invariant) const {
    if (!invariant) throw Error(sqlstate::damaged_data, "the dictionary of \"{}\" is inconsistent", name_);
  }

  bool is_tested(const ScanRequest& request) const {
    return std::ranges::count(request.predicates, column_, &storage::Predicate::column) > 0 ||
           std::ranges::count(request.join_filter_tests, column_, &storage::JoinFilterTest::column) > 0;
  }
  bool needs_values(const ScanRequest& request) const {
    return is_tested(request) || std::ranges::count(request.columns, column_) > 0;
  }

  /// It has the same columns first, and the codes among them or else after them.
  ScanRequest for_codes(ScanRequest request) const {
    std::erase_if(request.predicates, [&](const storage::Predicate& test) { return test.column == column_; });
    std::erase_if(request.join_filter_tests,
                  [&](const storage::JoinFilterTest& join_filter_test) { return join_filter_test.column == column_; });
    if (std::ranges::count(request.columns, column_) == 0) request.columns.push_back(column_);
    return request;
  }

  /// Nothing if it fails a predicate.
  std::optional<Value> value_for(const ScanRequest& request, Value code) {
    Row row(column_ + 1);
    row.back() = std::move(code);
    complete({}, row);
    for (const auto& [column, comparison, value] : request.predicates) {
      if (column == column_ && (row.back().is_null() || !satisfies(compare(row.back(), value), comparison)))
        return std::nullopt;
    }
    return std::move(row.back());
  }

  /// Appends the coded rows that pass, looking each code up once. Returns how many were used up.
  std::size_t translate(const ScanRequest& request, const Batch& coded, bool stops_when_full, Batch& batch) {
    constexpr std::int64_t null_code = -1;
    const bool is_wanted = std::ranges::count(request.columns, column_) > 0;
    const Column& codes = coded.columns[std::ranges::find(request.columns, column_) - request.columns.begin()];
    std::map<std::int64_t, std::optional<Value>> values;
    for (std::size_t row = 0; row < coded.rows; ++row) {
      const auto [known, is_new] = values.try_emplace(codes.is_null(row) ? null_code : codes.get<std::int64_t>(row));
      if (is_new) known->second = value_for(request, codes.value(row));
      if (!known->second) continue;
      if (!is_wanted) known->second = Value();
      for (std::size_t i = 0; i < request.columns.size(); ++i) {
        if (request.columns[i] == column_) {
          batch.columns[i].append(*known->second);
        } else {
          batch.columns[i].append_from(coded.columns[i], row);
        }
      }
      batch.columns.back().append_from(coded.columns.back(), row);
      ++batch.rows;
      if (stops_when_full && batch.is_full()) return row + 1;
    }
    return coded.rows;
  }

  // Values are told apart by their stored bytes, since 1.0 and 1.00 are equal but must come back as they were.
  std::optional<EffectiveKey> code_of(std::string_view bytes) {
    std::optional<EffectiveKey> code;
    Row entry;
    codes_.scan(KeyRange::with_prefix(bytes_of(hash_bytes(bytes))), Direction::forward,
                [&](std::string_view, storage::IndexEntry candidate) {
                  if (lexicon_.fetch(candidate.record, entry) && serialize(entry.front()) == bytes)
                    code = candidate.record;
                  return !code;
                });
    return code;
  }

  void lower(Row& row) override {
    Value& value = row[column_];
    if (value.is_null()) return;
    const std::string bytes = serialize(value);
    auto code = code_of(bytes);
    if (!code) {
      code = lexicon_.insert({value}, {});
      codes_.insert(std::string(bytes_of(hash_bytes(bytes))) + sort_key(*code), {*code});
    }
    value = Value(static_cast<std::int64_t>(*code));
  }

  void complete(EffectiveKey, Row& row) override {
    Value& value = row[column_];
    if (value.is_null()) return;
    thread_local Row entry;
    require(lexicon_.fetch(static_cast<EffectiveKey>(value.integer()), entry));
    value = std::move(entry.front());
  }

  std::size_t column_;
  std::string name_;
  storage::SequentialStore lexicon_;
  storage::BTree codes_;  ///< By a hash of the value.
};

}  // namespace

StorePointer extract(const Site& site, const RecordDescription& rows, std::size_t column, const std::string& name,
                     const StoreMaker& beneath) {
  return std::make_shared<Extracted>(site, rows, column, name, beneath);
}

}  // namespace preci::layout
