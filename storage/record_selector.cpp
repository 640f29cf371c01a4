#include "storage/record_selector.h"

#include <algorithm>

namespace preci::storage {

RecordSelector::RecordSelector(const RecordFormat& format, const ScanRequest& request, Use use, Batch& batch)
    : format_(format), request_(request), use_(use), batch_(batch), header_bytes_(format.header_bytes()) {
  for (std::size_t place = 0; place < request.predicates.size(); ++place)
    needs_.push_back({format.field_numbers_[request.predicates[place].column], false, place});
  for (std::size_t place = 0; place < request.columns.size(); ++place) {
    needs_.push_back({format.field_numbers_[request.columns[place]], true, place});
    // One long text may fill the batch.
    if (batch.columns[place].representation() == Representation::text && format.long_values_->page_count() > 0)
      group_size_ = 1;
  }
  std::sort(needs_.begin(), needs_.end());
}

void RecordSelector::hold(const Page& page) {
  if (pages_.size() == most_pages) flush();
  pages_.push_back(page);
}

void RecordSelector::add_now(std::string_view record, EffectiveKey key) {
  std::string room;
  needs_.empty() ? records_.push_back({.key = key}) : enter(format_.whole(record, room), key);
  flush();
}

template <class T>
[[gnu::flatten]] void RecordSelector::pass_over(std::size_t field_number) {
  const Field field = format_.fields_[field_number];
  for (Record& record : records_) {
    if (is_null_field(record.header, field_number)) continue;
    Reader reader = record.from(record.next);
    [[maybe_unused]] const StoredValue<T> passed(field, reader);
    record.next = record.end - reader.remaining();
  }
}

template <class T>
[[gnu::flatten]] void RecordSelector::sift(std::size_t field_number, const Predicate& predicate) {
  const Field field = format_.fields_[field_number];
  const auto passes = [comparison = predicate.comparison, given = predicate.value.as<T>()](const T& value) {
    return compares(value, comparison, given);
  };
  Record* kept = records_.data();
  for (const Record& record : records_) {
    if (is_null_field(record.header, field_number)) continue;
    Reader reader = record.from(record.next);
    const bool is_kept = StoredValue<T>(field, reader).visit(format_.long_values_, use_, passes);
    *kept = record;
    kept += is_kept ? 1 : 0;
  }
  records_.resize(kept - records_.data());
}

template <class T>
[[gnu::flatten]] void RecordSelector::append(std::size_t field_number, const char* const* starts, Column& column) {
  const Field field = format_.fields_[field_number];
  for (const Record& record : records_) {
    if (is_null_field(record.header, field_number)) {
      column.append_null();
      continue;
    }
    Reader reader = record.from(starts[record.number]);
    StoredValue<T>(field, reader).visit(format_.long_values_, use_, [&](const T& value) { column.append(value); });
  }
}

void RecordSelector::flush() {
  // Where each wanted field begins, by column and then by record.
  thread_local std::vector<const char*> room;
  const std::size_t count = records_.size();
  if (room.size() < count * request_.columns.size()) room.resize(count * request_.columns.size());
  const auto starts_of = [&, all = room.data()](const Need& need) { return all + need.place * count; };
  const auto in_type_of = [&](std::size_t field, auto&& work) {
    with_representation(format_.fields_[field].representation, work);
  };
  std::size_t reached = 0;
  for (const Need& need : needs_) {
    if (records_.empty()) break;
    for (; reached < need.field; ++reached) in_type_of(reached, [&]<class T>(T) { pass_over<T>(reached); });
    if (need.is_column) {
      for (const Record& record : records_) starts_of(need)[record.number] = record.next;
    } else {
      in_type_of(need.field, [&]<class T>(T) { sift<T>(need.field, request_.predicates[need.place]); });
    }
  }
  for (const Need& need : needs_) {
    if (!need.is_column || records_.empty()) continue;
    in_type_of(need.field, [&]<class T>(T) { append<T>(need.field, starts_of(need), batch_.columns[need.place]); });
  }
  Column& keys = batch_.columns.back();
  for (const Record& record : records_) keys.append(static_cast<std::int64_t>(record.key));
  batch_.rows += records_.size();
  has_filled_batch_ |= !records_.empty() && batch_.is_full();
  records_.clear();
  pages_.clear();
}

}  // namespace preci::storage
