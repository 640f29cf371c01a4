#pragma once

#include "base/support/archive.h"
#include "storage/record/record_format.h"

// Reading the fields of a record, in the form that record_format.h gives.

namespace preci::storage {

inline bool is_out_of_line(std::string_view record) {
  return (record.front() & 1) != 0;
}

inline bool is_null_field(const char* record, std::size_t number) {
  return (record[(number + 1) / 8] >> (number + 1) % 8 & 1) != 0;
}

inline Int128 read_fixed(std::string_view bytes) {
  Int128 number = static_cast<signed char>(bytes.back()) < 0 ? -1 : 0;
  std::memcpy(&number, bytes.data(), bytes.size());
  return number;
}

/// Reads as a Reader does, with no branch on what is left: a word beyond the end must be readable. The page's checksum
/// vouches for the bytes, and nonsense in them gives nonsense, but leads nowhere outside.
struct PaddedReader {
  static constexpr std::size_t padding_bytes = sizeof(std::uint64_t);

  const char* next;
  const char* end;

  std::uint64_t unsigned_number() {
    const auto word = load<std::uint64_t>(next);
    const std::uint64_t ends = number_ends(word);
    if (ends == 0) [[unlikely]]
      return take_slowly<std::uint64_t>();
    next = std::min(next + std::countr_zero(ends) / 8 + 1, end);
    return first_number(word, ends);
  }
  std::uint64_t small_number() {
    const auto byte = static_cast<unsigned char>(*next);
    if (byte >= 0x80) [[unlikely]]
      return unsigned_number();
    next = std::min(next + 1, end);
    return byte;
  }
  std::int64_t signed_number() { return unzigzagged(unsigned_number()); }
  std::string_view raw(std::size_t size) {
    if (size > static_cast<std::size_t>(end - next)) [[unlikely]]
      Reader::malformed();
    return {std::exchange(next, next + size), size};
  }
  template <class T>
  void operator()(T& item) {
    item = take_slowly<T>();
  }

 private:
  template <class T>
  [[gnu::noinline]] static std::pair<T, std::size_t> first_of(std::string_view bytes) {
    Reader reader(bytes);
    const T item = reader.take<T>();
    return {item, reader.remaining()};
  }
  template <class T>
  T take_slowly() {
    const auto [item, remaining] = first_of<T>({next, end});
    next = end - remaining;
    return item;
  }
};

/// A field that is not NULL. T is its representation.
template <class T>
struct StoredValue {
  StoredValue(const Field& field, auto& reader) {
    const std::size_t fixed = field.fixed_bytes;
    if constexpr (std::is_same_v<T, std::int64_t>) {
      value = fixed > 0 ? static_cast<std::int64_t>(read_fixed(reader.raw(fixed))) : reader.signed_number();
    } else if constexpr (std::is_same_v<T, double>) {
      value = load<double>(reader.raw(sizeof(double)).data());
    } else if constexpr (std::is_same_v<T, Decimal>) {
      if (fixed > 0) {
        value = Decimal(read_fixed(reader.raw(fixed)), field.scale);
      } else {
        value.read_from(reader);
      }
    } else if constexpr (std::is_same_v<T, Interval>) {
      reader(value);
    } else if (const std::size_t header = reader.small_number(); header == 1) {
      reader(address);
    } else {
      value = {reader.raw(std::max(fixed, header / 2)).data(), header / 2};
    }
  }

  /// Calls `work` with the value, wherever that is kept.
  template <class Work>
  decltype(auto) visit(Heap* long_values, Use use, Work&& work) const {
    if constexpr (std::is_same_v<T, std::string_view>) {
      if (address != HeapAddress::none) return work(T(long_values->read(address, use)));
    }
    return work(value);
  }

  T value{};
  HeapAddress address = HeapAddress::none;  ///< Of a long text, in place of the value.
};

}  // namespace preci::storage
