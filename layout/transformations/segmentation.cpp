// Segmentation: a record's fields in several files. Full transposition is a segment for each.

#include <set>

#include "base/support/error.h"
#include "layout/transformations/transformations.h"

namespace preci::layout {
namespace {

/// All segments of a record have the effective key that the first gave it, so none points to another, and a reader
/// touches only those whose columns it wants.
class Segmented final : public StoreLayer {
 public:
  struct Segment {
    RecordDescription rows;
    std::string description;
    StorePointer store;
  };

  Segmented(std::vector<Segment> segments, std::vector<std::size_t> identifier)
      : StoreLayer(segments.front().store),
        segments_(std::move(segments)),
        identifier_(std::move(identifier)),
        segment_of_(segments_.front().rows.width) {
    for (std::size_t number = 0; number < segments_.size(); ++number) {
      for (const storage::Field& field : segments_[number].rows.fields) segment_of_[field.column] = number;
    }
  }

  bool fetch(EffectiveKey record, Row& row) override {
    if (!inner_->fetch(record, row)) return false;
    complete(record, row);
    return true;
  }
  storage::Probe probe(std::string_view key, Row* row) override {
    const storage::Probe result = inner_->probe(key, row);
    if (result.outcome == storage::Probe::found && row != nullptr) complete(result.record, *row);
    return result;
  }

  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    const std::size_t lead = leading_segment(request);
    if (is_all_in(lead, request)) return segments_[lead].store->scan(request, position, batch);
    ScanRequest listing{.end = request.end};
    ScanRequest rest{request.columns};
    const auto share_of = [&](std::size_t column) -> ScanRequest& {
      return segment_of_[column] == lead ? listing : rest;
    };
    for (const storage::Predicate& predicate : request.predicates)
      share_of(predicate.column).predicates.push_back(predicate);
    for (const storage::JoinFilterTest& join_filter_test : request.join_filter_tests)
      share_of(join_filter_test.column).join_filter_tests.push_back(join_filter_test);

    // Long texts of other segments cannot be fetched for a whole batch at once.
    const auto is_bounded = [&](std::size_t column) {
      const Segment& segment = segments_[segment_of_[column]];
      return segment_of_[column] == lead || segment.rows.find(column)->representation != Representation::text ||
             !segment.store->may_have_long_values();
    };
    if (!rest.predicates.empty() || !rest.join_filter_tests.empty() ||
        !std::ranges::all_of(request.columns, is_bounded))
      return scan_by_gathering(*segments_[lead].store, listing, *this, rest, position, batch);

    std::optional<EffectiveKey> next;
    std::vector<EffectiveKey> records;
    lend(lead, Batch::target_rows, request, batch, [&](std::vector<std::size_t> columns, Batch& lent) {
      listing.columns = std::move(columns);
      next = segments_[lead].store->scan(listing, position, lent);
      records = records_in(lent);
    });
    fill(request, records, lead, batch);
    return next;
  }

  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override {
    const std::size_t lead = leading_segment(request);
    if (is_all_in(lead, request)) return segments_[lead].store->gather(request, records, batch);
    fill(request, passing(request, records), std::nullopt, batch);
  }

  bool may_have_long_values() const override {
    return std::ranges::any_of(segments_, [](const Segment& segment) { return segment.store->may_have_long_values(); });
  }

  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override {
    const EffectiveKey record = inner_->insert(row, choice);
    for (const Segment& segment : further()) segment.store->place(record, row);
    return record;
  }
  void place(EffectiveKey record, const Row& row) override {
    for (const Segment& segment : segments_) segment.store->place(record, row);
  }
  void replace(EffectiveKey record, const Row& row) override {
    Row before;
    fetch(record, before);
    // Equal numbers may be written differently, so it is the stored forms that are compared.
    const auto changes = [&](const storage::Field& field) {
      return serialize(before[field.column]) != serialize(row[field.column]);
    };
    for (const Segment& segment : segments_) {
      if (std::ranges::any_of(segment.rows.fields, changes)) segment.store->replace(record, row);
    }
  }
  void erase(EffectiveKey record, storage::TransactionId now) override {
    for (const Segment& segment : segments_) segment.store->erase(record, now);
  }

  // Only the first segment's store knows which key each record gets. The rest wait, and meet the keys by identifier.
  void load(storage::RowSource next, const Workspace& workspace) override {
    waiting_ = std::make_unique<storage::Sorter>(workspace);
    inner_->load(
        [&](Row& row) {
          if (!next(row)) return false;
          waiting_->add(identifier_of(row), serialize(row));
          return true;
        },
        workspace);
  }
  void finish_loading(const Workspace& workspace) override {
    inner_->finish_loading(workspace);
    storage::Sorter rows(workspace);
    {
      const auto waiting = std::move(waiting_);
      storage::Sorter keys(workspace);
      for_each_record(*inner_, segments_.front().rows, identifier_,
                      [&](EffectiveKey record, const Row& row) { keys.add(identifier_of(row), sort_key(record)); });
      while (keys.next() && waiting->next()) rows.add(keys.payload(), waiting->payload());
    }
    for (const Segment& segment : further()) {
      segment.store->load([](Row&) { return false; }, workspace);
      segment.store->finish_loading(workspace);
    }
    for (Row row; rows.next();) {
      Reader(rows.payload())(row);
      for (const Segment& segment : further()) segment.store->place(from_sort_key(rows.key()), row);
    }
  }
  void copy(RecordStore& original, const Workspace& workspace) override {
    for (std::size_t number = 0; number < segments_.size(); ++number)
      segments_[number].store->copy(*static_cast<Segmented&>(original).segments_[number].store, workspace);
  }
  bool wants_reorganising() const override {
    return std::ranges::any_of(segments_, [](const Segment& segment) { return segment.store->wants_reorganising(); });
  }

  void save(storage::ImageWriter& writer) const override {
    for (const Segment& segment : segments_) segment.store->save(writer);
  }
  void restore(storage::ImageReader& saved) override {
    for (const Segment& segment : segments_) segment.store->restore(saved);
  }

  std::string verify() override {
    const std::string shape = inner_->verify();
    for (const Segment& segment : further()) {
      segment.store->verify();
      require(segment.store->size() == size());
    }
    Row row;
    for_each_record(*inner_, segments_.front().rows, {},
                    [&](EffectiveKey record, const Row&) { complete(record, row); });
    return fmt::format("{}, {} further segments", shape, further().size());
  }
  Derivation derive() const override {
    Derivation all{"segmentation"};
    for (const Segment& segment : segments_) all.parts.push_back({segment.description, {segment.store->derive()}});
    return all;
  }

 private:
  std::span<const Segment> further() const { return std::span(segments_).subspan(1); }

  static void require(bool invariant) {
    if (!invariant) throw Error(sqlstate::damaged_data, "the segments of a relation do not have the same records");
  }
  void complete(EffectiveKey record, Row& row) {
    for (const Segment& segment : further()) require(segment.store->fetch(record, row));
  }
  std::string identifier_of(const Row& row) const { return make_key(schema::project(row, identifier_)); }

  std::size_t leading_segment(const ScanRequest& request) const {
    if (!request.join_filter_tests.empty()) return segment_of_[request.join_filter_tests.front().column];
    if (!request.predicates.empty()) return segment_of_[request.predicates.front().column];
    return request.columns.empty() ? 0 : segment_of_[request.columns.front()];
  }
  bool is_all_in(std::size_t number, const ScanRequest& request) const {
    return uses_only(request, [&](std::size_t column) { return segment_of_[column] == number; });
  }

  /// Has `read` append to the batch's columns that one segment holds.
  void lend(std::size_t number, std::size_t expected, const ScanRequest& request, Batch& batch,
            FunctionRef<void(std::vector<std::size_t> columns, Batch& lent)> read) const {
    std::vector<std::size_t> places;
    std::vector<std::size_t> columns;
    Batch lent;
    for (std::size_t place = 0; place < request.columns.size(); ++place) {
      if (segment_of_[request.columns[place]] != number) continue;
      places.push_back(place);
      columns.push_back(request.columns[place]);
      lent.columns.push_back(std::move(batch.columns[place]));
    }
    lent.columns.emplace_back().reserve(expected);
    read(std::move(columns), lent);
    for (std::size_t i = 0; i < places.size(); ++i) batch.columns[places[i]] = std::move(lent.columns[i]);
  }

  /// Appends the records, but for the columns of a segment that is `done`.
  void fill(const ScanRequest& request, std::span<const EffectiveKey> records, std::optional<std::size_t> done,
            Batch& batch) {
    if (records.empty()) return;
    std::set<std::size_t> wanted;
    for (const std::size_t column : request.columns) wanted.insert(segment_of_[column]);
    for (const std::size_t number : wanted) {
      if (number == done) continue;
      lend(number, records.size(), request, batch, [&](std::vector<std::size_t> columns, Batch& lent) {
        segments_[number].store->gather({std::move(columns)}, records, lent);
      });
    }
    std::ranges::transform(records, batch.columns.back().append_words(records.size()), storage::number_of);
    batch.rows += records.size();
  }

  /// Those that pass the predicates and join filters.
  std::vector<EffectiveKey> passing(const ScanRequest& request, std::span<const EffectiveKey> records) {
    std::map<std::size_t, ScanRequest> tests;
    for (const storage::Predicate& predicate : request.predicates)
      tests[segment_of_[predicate.column]].predicates.push_back(predicate);
    for (const storage::JoinFilterTest& join_filter_test : request.join_filter_tests)
      tests[segment_of_[join_filter_test.column]].join_filter_tests.push_back(join_filter_test);
    std::vector passed(records.begin(), records.end());
    for (const auto& [number, test] : tests) {
      Batch kept;
      kept.columns.emplace_back().reserve(passed.size());
      segments_[number].store->gather(test, passed, kept);
      passed = records_in(kept);
    }
    return passed;
  }

  std::vector<Segment> segments_;
  std::vector<std::size_t> identifier_;
  std::vector<std::size_t> segment_of_;
  std::unique_ptr<storage::Sorter> waiting_;
};

}  // namespace

StorePointer segment(const RecordDescription& rows, std::vector<std::size_t> identifier,
                     const std::vector<SegmentColumns>& segments, const StoreMaker& first, const StoreMaker& further) {
  std::vector<Segmented::Segment> all{{rows, "first segment"}};
  for (const auto& [columns, description] : segments) {
    RecordDescription part{rows.width};
    for (const std::size_t column : columns) part.fields.push_back(*rows.find(column));
    std::erase_if(all.front().rows.fields,
                  [&](const storage::Field& field) { return part.find(field.column) != nullptr; });
    all.push_back({part, description, further(part)});
  }
  RecordDescription& remaining = all.front().rows;
  remaining.typical_bytes = 2 + rows.typical_bytes * remaining.fields.size() / rows.fields.size();
  all.front().store = first(remaining);
  return std::make_shared<Segmented>(std::move(all), std::move(identifier));
}

}  // namespace preci::layout
