#include "layout/transformations/store_layer.h"

#include <algorithm>

namespace preci::layout {
namespace {

void make_distinct(std::vector<std::size_t>& columns) {
  std::ranges::sort(columns);
  columns.erase(std::ranges::unique(columns).begin(), columns.end());
}

void read_row(const Batch& batch, std::size_t number, std::span<const std::size_t> columns, Row& row) {
  for (std::size_t i = 0; i < columns.size(); ++i) row[columns[i]] = batch.columns[i].value(number);
}

}  // namespace

bool RowLayer::fetch(EffectiveKey record, Row& row) {
  if (!inner_->fetch(record, row)) return false;
  complete(record, row);
  return true;
}

storage::Probe RowLayer::probe(std::string_view key, Row* row) {
  const storage::Probe result = inner_->probe(key, row);
  if (result.outcome == storage::Probe::found && row != nullptr) complete(result.record, *row);
  return result;
}

bool RowLayer::is_plain(const ScanRequest& request) const {
  return uses_only(request, [&](std::size_t column) { return sources_[column].is_plain; });
}

RowLayer::DividedRequest RowLayer::divide(const ScanRequest& request) const {
  DividedRequest divided{.own = {request.columns}};
  const auto share_of = [&](std::size_t column) -> ScanRequest& {
    return sources_[column].is_plain ? divided.beneath : divided.own;
  };
  for (const storage::Predicate& predicate : request.predicates)
    share_of(predicate.column).predicates.push_back(predicate);
  for (const storage::JoinFilterTest& join_filter_test : request.join_filter_tests)
    share_of(join_filter_test.column).join_filter_tests.push_back(join_filter_test);
  return divided;
}

void RowLayer::gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) {
  if (is_plain(request)) return inner_->gather(request, records, batch);
  auto [lowered, rest] = divide(request);
  std::vector<std::size_t> wanted = rest.columns;
  for (const storage::Predicate& predicate : rest.predicates) wanted.push_back(predicate.column);
  for (const storage::JoinFilterTest& join_filter_test : rest.join_filter_tests)
    wanted.push_back(join_filter_test.column);

  for (const std::size_t column : wanted) {
    if (const auto& [is_plain, carrier] = sources_[column]; is_plain || carrier)
      lowered.columns.push_back(is_plain ? column : *carrier);
  }
  make_distinct(lowered.columns);
  Batch found = beneath_.batch_for(lowered.columns);
  inner_->gather(lowered, records, found);
  Row row;
  for (std::size_t number = 0; number < found.rows; ++number) {
    row.resize(beneath_.width);
    read_row(found, number, lowered.columns, row);
    complete(storage::record_in(found, number), row);
    rest.select(row, storage::record_in(found, number), batch);
  }
}

// What is small beneath may be large here, so the values are fetched a few at a time, until the batch is full.
std::optional<EffectiveKey> RowLayer::scan(const ScanRequest& request, EffectiveKey position, Batch& batch) {
  if (is_plain(request)) return inner_->scan(request, position, batch);
  auto [plain, rest] = divide(request);
  plain.end = request.end;
  return scan_by_gathering(*inner_, plain, *this, rest, position, batch);
}

std::optional<EffectiveKey> scan_by_gathering(storage::RecordStore& lister, const ScanRequest& listing,
                                              storage::RecordStore& store, const ScanRequest& request,
                                              EffectiveKey position, Batch& batch) {
  Batch listed;
  listed.columns.emplace_back().reserve(Batch::target_rows);
  const auto rest = lister.scan(listing, position, listed);
  const std::vector<EffectiveKey> records = records_in(listed);
  const std::size_t used = store.gather_until_full(request, records, batch);
  return used < records.size() ? records[used] : rest;
}

bool uses_only(const ScanRequest& request, FunctionRef<bool(std::size_t column)> is_chosen) {
  return std::ranges::all_of(request.columns, is_chosen) &&
         std::ranges::all_of(request.predicates, is_chosen, &storage::Predicate::column) &&
         std::ranges::all_of(request.join_filter_tests, is_chosen, &storage::JoinFilterTest::column);
}

std::vector<EffectiveKey> records_in(const Batch& batch) {
  std::vector<EffectiveKey> records(batch.rows);
  for (std::size_t row = 0; row < batch.rows; ++row) records[row] = storage::record_in(batch, row);
  return records;
}

void for_each_record(storage::RecordStore& store, const RecordDescription& description,
                     std::vector<std::size_t> columns, FunctionRef<void(EffectiveKey, const Row&)> visit) {
  make_distinct(columns);
  const ScanRequest request{std::move(columns)};
  Batch batch = description.batch_for(request.columns);
  Row row(description.width);
  for (std::optional position = EffectiveKey{}; position; batch.clear()) {
    position = store.scan(request, *position, batch);
    for (std::size_t number = 0; number < batch.rows; ++number) {
      read_row(batch, number, request.columns, row);
      visit(storage::record_in(batch, number), row);
    }
  }
}

RecordDescription with_field(RecordDescription description, Representation representation) {
  description.fields.push_back({description.width++, representation});
  return description;
}

std::string sort_key(EffectiveKey record) {
  std::string key;
  append_key(key, static_cast<std::int64_t>(record));
  return key;
}

EffectiveKey from_sort_key(std::string_view key) {
  return static_cast<EffectiveKey>(take_integer_key(key));
}

}  // namespace preci::layout
