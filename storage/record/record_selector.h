#pragma once

#include <array>

#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>

#include "storage/record/stored_value.h"

namespace preci::storage {

/// Appends to a batch what a request wants of those records that pass its predicates.
///
/// It takes a group of records through their fields together, so each loop knows its type, and no record waits for
/// another. A record drops out at the first predicate that it fails, and values are made only for those that are left.
/// Long values that are not wanted are not read.
class RecordSelector {
 public:
  RecordSelector(const RecordFormat& format, const ScanRequest& request, Use use, Batch& batch);

  /// The record lies in the page, which is kept until the record has been dealt with.
  void add(std::string_view record, EffectiveKey key, const Page& page) {
    if (page.identity() != last_page_) hold(page);
    if (record.end() > padded_end_ || has_long_values_) [[unlikely]]
      return add_with_care(record, key);
    __builtin_prefetch(record.data());
    enter(record, key);
  }
  /// For a record that may not last beyond the call.
  void add_now(std::string_view record, EffectiveKey key);
  /// Deals with all that have been added.
  void flush();
  bool has_filled_batch() const { return has_filled_batch_; }

 private:
  static constexpr std::size_t most_records = 256;
  static constexpr std::size_t most_pages = 16;

  template <class T>
  using PerRecord = std::array<T, most_records>;
  /// A predicate, join filter or column of the request, by its place there.
  struct Need {
    enum Kind : std::uint8_t { predicate, join_filter_test, column };

    std::size_t field;
    Kind kind;
    std::size_t place;

    auto operator<=>(const Need&) const = default;
  };

  void hold(const Page& page);
  void add_with_care(std::string_view record, EffectiveKey key);
  void enter(std::string_view record, EffectiveKey key) {
    records_[count_] = {record.data(), record.end()};
    keys_[count_] = key;
    if (++count_ == group_size_) flush();
  }

  // The steps of flush(). Each has the records that are left at the field's start.
  void start();
  bool may_be_null(std::size_t field) const { return field >= 63 || (nulls_ >> (field + 1) & 1) != 0; }
  std::span<const std::uint8_t> left() const { return {left_.data(), left_count_}; }
  template <class T>
  void pass_over(std::size_t field_number);
  template <class T>
  void keep_if(std::size_t field_number, auto passes);
  template <class T>
  void test(std::size_t field_number, const Predicate& predicate);
  template <class T>
  bool append_together(const Field& field, const char* const* starts, Column& column);
  template <class T>
  void append(std::size_t field_number, const char* const* starts, Column& column);

  const RecordFormat& format_;
  const ScanRequest& request_;
  Use use_;
  Batch& batch_;
  bool has_long_values_;
  std::size_t group_size_ = most_records;
  bool has_filled_batch_ = false;
  boost::container::small_vector<Need, 16> needs_;  ///< In stored order.

  boost::container::static_vector<Page, most_pages> pages_;
  const Frame* last_page_ = nullptr;
  const char* padded_end_ = nullptr;  ///< A record that ends beyond this, in the last page, is copied.
  std::array<char, 2048> copies_;
  std::size_t copied_bytes_ = 0;

  std::size_t count_ = 0;
  PerRecord<PaddedReader> records_;
  PerRecord<const char*> headers_;
  PerRecord<EffectiveKey> keys_;
  std::uint64_t nulls_ = 0;  ///< The first bits of all the headers, or-ed.
  PerRecord<std::uint8_t> left_;
  std::size_t left_count_ = 0;
};

}  // namespace preci::storage
