#include "storage/record/record_selector.h"

#include <algorithm>
#include <numeric>

namespace preci::storage {

/// A comparison with one word, as a test that has no branch.
class WordTest {
 public:
  WordTest(Comparison comparison, std::int64_t given) {
    const bool takes_less = sign_satisfies(-1, comparison);
    const bool takes_greater = sign_satisfies(1, comparison);
    is_inverted_ = !sign_satisfies(0, comparison);
    least_ = takes_less != is_inverted_ ? INT64_MIN : given;
    span_ = (takes_greater != is_inverted_ ? INT64_MAX : given) - least_;
  }

  bool operator()(std::int64_t word) const { return (word - least_ <= span_) != is_inverted_; }

 private:
  std::uint64_t least_;
  std::uint64_t span_;
  bool is_inverted_;
};

namespace {

/// The same number in one word of units of that scale, if it can be.
std::optional<std::int64_t> units_at(const Decimal& number, int scale) {
  constexpr int most_scale = 18;
  if (!number.is_short() || scale > most_scale) return std::nullopt;
  const Decimal scaled = number.scale() == scale ? number : number.rounded(scale);
  return scaled.is_short() && scaled == number ? std::optional(scaled.short_units()) : std::nullopt;
}

}  // namespace

RecordSelector::RecordSelector(const RecordFormat& format, const ScanRequest& request, Use use, Batch& batch)
    : format_(format), request_(request), use_(use), batch_(batch), has_long_values_(format.has_long_values()) {
  const auto need = [&](std::size_t column, Need::Kind kind, std::size_t place) {
    const Need added{format.field_numbers_[column], kind, place};
    needs_.insert(std::upper_bound(needs_.begin(), needs_.end(), added), added);
  };
  for (std::size_t place = 0; const Predicate& each : request.predicates) need(each.column, Need::predicate, place++);
  for (std::size_t place = 0; const JoinFilterTest& each : request.join_filter_tests)
    need(each.column, Need::join_filter_test, place++);
  for (std::size_t place = 0; const std::size_t column : request.columns) {
    // One long text may fill the batch.
    if (has_long_values_ && batch.columns[place].representation() == Representation::text) group_size_ = 1;
    need(column, Need::column, place++);
  }
}

void RecordSelector::hold(const Page& page) {
  if (pages_.size() == most_pages) flush();
  pages_.push_back(page);
  last_page_ = page.identity();
  padded_end_ = page.data() + page.size() - PaddedReader::padding_bytes;
}

void RecordSelector::add_with_care(std::string_view record, EffectiveKey key) {
  if (is_out_of_line(record)) return add_now(record, key);
  if (record.end() <= padded_end_) return enter(record, key);
  if (copied_bytes_ + record.size() + PaddedReader::padding_bytes > copies_.size()) return add_now(record, key);
  char* const copy = &copies_[copied_bytes_];
  store(copy_bytes(record, copy), std::uint64_t{0});
  copied_bytes_ += record.size();
  enter({copy, record.size()}, key);
}

void RecordSelector::add_now(std::string_view record, EffectiveKey key) {
  std::string copy;
  if (!needs_.empty() && format_.whole(record, copy).data() == record.data()) copy = record;
  copy.append(PaddedReader::padding_bytes, '\0');
  enter({copy.data(), copy.size() - PaddedReader::padding_bytes}, key);
  flush();
}

void RecordSelector::start() {
  const std::size_t header_bytes = format_.header_bytes();
  std::uint64_t nulls = 0;
  for (std::size_t number = 0, count = needs_.empty() ? 0 : count_; number < count; ++number) {
    nulls |= load<std::uint64_t>(records_[number].next);
    headers_[number] = records_[number].raw(header_bytes).data();
  }
  nulls_ = nulls;
  left_count_ = count_;
  std::iota(left_.begin(), left_.begin() + static_cast<std::ptrdiff_t>(count_), 0);
}

template <class T>
[[gnu::flatten]] void RecordSelector::pass_over(std::size_t field_number) {
  const Field field = format_.fields_[field_number];
  const bool has_nulls = may_be_null(field_number);
  for (const std::size_t number : left()) {
    if (has_nulls && is_null_field(headers_[number], field_number)) continue;
    PaddedReader reader = records_[number];
    [[maybe_unused]] const StoredValue<T> passed(field, reader);
    records_[number].next = reader.next;
  }
}

template <class T>
[[gnu::flatten]] void RecordSelector::keep_if(std::size_t field_number, auto passes) {
  const Field field = format_.fields_[field_number];
  const bool has_nulls = may_be_null(field_number);
  std::size_t kept = 0;
  for (const std::size_t number : left()) {
    if (has_nulls && is_null_field(headers_[number], field_number)) continue;
    PaddedReader reader = records_[number];
    const bool is_kept = StoredValue<T>(field, reader).visit(format_.long_values_, use_, passes);
    left_[kept] = number;
    kept += is_kept ? 1 : 0;
  }
  left_count_ = kept;
}

template <class T>
void RecordSelector::test(std::size_t field_number, const Predicate& predicate) {
  const T given = predicate.value.as<T>();
  const auto passes = [given, comparison = predicate.comparison](const T& value) {
    return compares(value, comparison, given);
  };
  if constexpr (std::is_integral_v<T>) {
    keep_if<T>(field_number, WordTest(predicate.comparison, given));
  } else if constexpr (std::is_same_v<T, Decimal>) {
    const int scale = format_.fields_[field_number].scale;
    const auto units = units_at(given, scale);
    keep_if<T>(field_number, [passes, scale = units ? scale : -1,
                              units_pass = WordTest(predicate.comparison, units.value_or(0))](const T& value) {
      return value.scale() == scale && value.is_short() ? units_pass(value.short_units()) : passes(value);
    });
  } else {
    keep_if<T>(field_number, passes);
  }
}

/// For a field with no NULL. Returns false, with nothing appended, if the values must be taken one by one.
template <class T>
[[gnu::flatten]] bool RecordSelector::append_together(const Field& field, const char* const* starts, Column& column) {
  const auto for_each = [&, field](auto&& visit) {
    for (const std::size_t number : left()) {
      PaddedReader reader{starts[number], records_[number].end};
      visit(StoredValue<T>(field, reader).value);
    }
  };
  if constexpr (std::is_integral_v<T>) {
    for_each([next = column.append_words(left_count_)](T value) mutable { *next++ = value; });
    return true;
  } else if constexpr (std::is_same_v<T, Decimal>) {
    std::int64_t* next = column.append_words(left_count_, field.scale);
    if (next == nullptr) return false;
    bool all_fit = true;
    if (field.fixed_bytes > 0) {
      for_each([&](const T& value) { all_fit &= value.is_short(), *next++ = value.short_units(); });
    } else {
      for (const std::uint64_t header = Decimal::short_header(field.scale); const std::size_t number : left()) {
        PaddedReader reader{starts[number], records_[number].end};
        all_fit &= reader.small_number() == header;
        *next++ = reader.signed_number();
      }
    }
    if (!all_fit) column.drop_words(column.size() - left_count_);
    return all_fit;
  } else if constexpr (std::is_same_v<T, std::string_view>) {
    if (has_long_values_) return false;
    boost::container::static_vector<T, most_records> texts;
    for_each([&](T value) { texts.push_back(value); });
    column.append_all({texts.data(), texts.size()});
    return true;
  }
  return false;
}

template <class T>
void RecordSelector::append(std::size_t field_number, const char* const* starts, Column& column) {
  const Field& field = format_.fields_[field_number];
  if (left_count_ > 2 && !may_be_null(field_number) && append_together<T>(field, starts, column)) return;
  for (const std::size_t number : left()) {
    if (is_null_field(headers_[number], field_number)) {
      column.append_null();
      continue;
    }
    PaddedReader reader{starts[number], records_[number].end};
    StoredValue<T>(field, reader).visit(format_.long_values_, use_, [&](const T& value) { column.append(value); });
  }
}

void RecordSelector::flush() {
  // Where each wanted field begins, by column and then by record.
  thread_local std::vector<const char*> room;
  if (room.size() < count_ * request_.columns.size()) room.resize(count_ * request_.columns.size());
  const auto starts_of = [all = room.data(), count = count_](const Need& need) { return all + need.place * count; };
  const auto in_type_of = [&](std::size_t field, auto&& work) {
    with_representation(format_.fields_[field].representation, work);
  };

  start();
  std::size_t reached = 0;
  for (const Need& need : needs_) {
    if (left_count_ == 0) break;
    for (; reached < need.field; ++reached) in_type_of(reached, [&]<class T>(T) { pass_over<T>(reached); });
    if (need.kind == Need::column) {
      for (const char** starts = starts_of(need); const std::size_t number : left())
        starts[number] = records_[number].next;
    } else if (need.kind == Need::join_filter_test) {
      const JoinFilter& join_filter = *request_.join_filter_tests[need.place].join_filter;
      keep_if<std::int64_t>(need.field, [&](std::int64_t value) { return join_filter.passes(value); });
    } else {
      in_type_of(need.field, [&]<class T>(T) { test<T>(need.field, request_.predicates[need.place]); });
    }
  }
  if (left_count_ > 0) {
    for (const Need& need : needs_) {
      if (need.kind != Need::column) continue;
      in_type_of(need.field, [&]<class T>(T) { append<T>(need.field, starts_of(need), batch_.columns[need.place]); });
    }
    std::int64_t* keys = batch_.columns.back().append_words(left_count_);
    for (const std::size_t number : left()) *keys++ = static_cast<std::int64_t>(keys_[number]);
    batch_.rows += left_count_;
    has_filled_batch_ |= batch_.is_full();
  }
  count_ = copied_bytes_ = 0;
  pages_.clear();
  last_page_ = nullptr;
}

}  // namespace preci::storage
