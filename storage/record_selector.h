#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>

#include "storage/stored_value.h"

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
    if (is_out_of_line(record)) return add_now(record, key);
    if (pages_.empty() || !pages_.back().is_same_as(page)) hold(page);
    enter(record, key);
    if (records_.size() == group_size_) flush();
  }
  /// For a record that may not last beyond the call.
  void add_now(std::string_view record, EffectiveKey key);
  /// Deals with all that have been added.
  void flush();
  bool has_filled_batch() const { return has_filled_batch_; }

 private:
  static constexpr std::size_t most_records = 128;
  static constexpr std::size_t most_pages = 8;

  struct Record {
    const char* header;
    const char* next;  ///< The field that has been reached.
    const char* end;
    EffectiveKey key;
    std::size_t number;  ///< In the group as it began.

    Reader from(const char* field) const { return Reader({field, static_cast<std::size_t>(end - field)}); }
  };

  /// A predicate or a column of the request, by its place there.
  struct Need {
    std::size_t field;
    bool is_column;
    std::size_t place;

    auto operator<=>(const Need&) const = default;
  };

  void hold(const Page& page);
  void enter(std::string_view record, EffectiveKey key) {
    const char* const fields = record.data() + Reader(record).raw(header_bytes_).size();
    __builtin_prefetch(fields + 63);
    records_.push_back({record.data(), fields, record.data() + record.size(), key, records_.size()});
  }
  template <class T>
  void pass_over(std::size_t field_number);
  template <class T>
  void sift(std::size_t field_number, const Predicate& predicate);
  template <class T>
  void append(std::size_t field_number, const char* const* starts, Column& column);

  const RecordFormat& format_;
  const ScanRequest& request_;
  Use use_;
  Batch& batch_;
  std::size_t header_bytes_;
  std::size_t group_size_ = most_records;
  bool has_filled_batch_ = false;
  boost::container::small_vector<Need, 16> needs_;  ///< In stored order.
  boost::container::static_vector<Page, most_pages> pages_;
  boost::container::static_vector<Record, most_records> records_;
};

}  // namespace preci::storage
