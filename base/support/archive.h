#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "base/support/bytes.h"
#include "base/support/format_version.h"

// The compact encoding of everything stored outside pages, and of the fields of records.
//
// Unsigned numbers and enumerations are LEB128; signed numbers are zigzagged first. A string or container is its size
// and then its contents; an optional is a flag and then its value. A struct lists its members once, for both
// directions, in `static void fields(auto& self, auto& archive) { archive(self.a, self.b); }`. That form is fixed: it
// is for what is in pages, or is never stored.
//
// A struct that a checkpoint, the log or a backup holds calls the function `stored_fields` instead. It is then preceded
// by its length, and can grow: a new member goes last, as `archive.added(self.c)`, and keeps its default where the
// bytes are older.

namespace preci::inline base {

class Writer {
 public:
  explicit Writer(std::string& bytes) : bytes_(bytes) {}

  void unsigned_number(std::uint64_t number) {
    if (number < 0x80) return bytes_.push_back(static_cast<char>(number));
    char digits[10];
    std::size_t size = 0;
    for (; number >= 0x80; number >>= 7) digits[size++] = static_cast<char>(number | 0x80);
    digits[size++] = static_cast<char>(number);
    bytes_.append(digits, size);
  }
  void signed_number(std::int64_t number) {
    unsigned_number(static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63));
  }
  void raw(std::string_view bytes) { bytes_ += bytes; }
  void text(std::string_view text) {
    unsigned_number(text.size());
    raw(text);
  }

  template <class... Items>
  void operator()(const Items&... items) {
    (write(items), ...);
  }
  template <class... Items>
  void added(const Items&... items) {
    (write(items), ...);
  }

  /// Writes the length of what `write_contents` writes, and then that.
  void frame(const auto& write_contents) {
    const std::size_t start = bytes_.size();
    write_contents();
    insert_length(start);
  }

 private:
  void insert_length(std::size_t start);

  template <class T>
  void write(const T& item) {
    if constexpr (std::is_unsigned_v<T> || std::is_enum_v<T>) {
      unsigned_number(static_cast<std::uint64_t>(item));
    } else if constexpr (std::is_integral_v<T>) {
      signed_number(item);
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
      text(item);
    } else if constexpr (requires { item.write_to(*this); }) {
      item.write_to(*this);
    } else if constexpr (requires { item.has_value(); }) {
      write(item.has_value());
      if (item) write(*item);
    } else if constexpr (requires { typename T::first_type; }) {
      (*this)(item.first, item.second);
    } else if constexpr (requires { typename T::iterator; }) {
      unsigned_number(item.size());
      for (const auto& element : item) write(element);
    } else if constexpr (requires { T::stored_fields(item, *this); }) {
      frame([&] { T::stored_fields(item, *this); });
    } else {
      T::fields(item, *this);
    }
  }

  std::string& bytes_;
};

/// The high bit of each byte of the word that ends a number.
inline std::uint64_t number_ends(std::uint64_t word) {
  return ~word & 0x8080808080808080;
}

/// The number with which a word begins, given its number_ends(), of which there is one at least.
inline std::uint64_t first_number(std::uint64_t word, std::uint64_t ends) {
  const std::uint64_t bytes = word & (ends ^ (ends - 1));
  const std::uint64_t pairs = (bytes & 0x007F007F007F007F) | (bytes & 0x7F007F007F007F00) >> 1;
  const std::uint64_t fours = (pairs & 0x00003FFF00003FFF) | (pairs & 0x3FFF00003FFF0000) >> 2;
  return (fours & 0x0FFFFFFF) | (fours & 0x0FFFFFFF00000000) >> 4;
}

inline std::int64_t unzigzagged(std::uint64_t number) {
  return static_cast<std::int64_t>(number >> 1 ^ (0 - (number & 1)));
}

/// Reads what a Writer wrote. Running past the end is reported as damaged data.
class Reader {
 public:
  explicit Reader(std::string_view bytes, FormatVersion version = current_format) : rest_(bytes), version_(version) {}

  /// Of the release that wrote the bytes.
  FormatVersion version() const { return version_; }
  bool at_end() const { return rest_.empty(); }
  std::size_t remaining() const { return rest_.size(); }

  std::uint64_t unsigned_number() {
    // Most numbers end within a word, and are then put together without a branch on their length.
    const std::uint64_t word = rest_.size() >= sizeof word ? load<std::uint64_t>(rest_.data()) : UINT64_MAX;
    if (const std::uint64_t ends = number_ends(word); ends != 0) {
      rest_.remove_prefix(std::countr_zero(ends) / 8 + 1);
      return first_number(word, ends);
    }
    std::uint64_t number = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const auto byte = static_cast<unsigned char>(raw(1)[0]);
      number |= static_cast<std::uint64_t>(byte & 0x7F) << shift;
      if (byte < 0x80) return number;
    }
    malformed();
  }
  std::int64_t signed_number() { return unzigzagged(unsigned_number()); }
  /// The same as unsigned_number(), and quicker for one that is nearly always below 128.
  std::uint64_t small_number() {
    return !rest_.empty() && static_cast<signed char>(rest_.front()) >= 0 ? raw(1).front() : unsigned_number();
  }
  std::string_view raw(std::size_t size) {
    if (size > rest_.size()) malformed();
    const std::string_view bytes(rest_.data(), size);
    rest_.remove_prefix(size);
    return bytes;
  }
  std::string_view text() { return raw(small_number()); }

  template <class... Items>
  void operator()(Items&... items) {
    (read(items), ...);
  }
  /// Reads those of the items that the struct had when it was written.
  template <class First, class... Others>
  void added(First& first, Others&... others) {
    if (version_ < FormatVersion::framed || at_end()) return;
    read(first);
    if constexpr (sizeof...(others) > 0) added(others...);
  }

  /// Lets `read_contents` read what Writer::frame() wrote, and no further. It must read all of that.
  void frame(const auto& read_contents) {
    const std::string_view after = enter_frame();
    read_contents();
    leave_frame(after);
  }

  template <class T>
  T take() {
    T item{};
    read(item);
    return item;
  }

  [[noreturn]] static void malformed();

 private:
  std::string_view enter_frame();
  void leave_frame(std::string_view after);

  template <class T>
  void read(T& item) {
    if constexpr (std::is_unsigned_v<T> || std::is_enum_v<T>) {
      item = static_cast<T>(unsigned_number());
    } else if constexpr (std::is_integral_v<T>) {
      item = static_cast<T>(signed_number());
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
      item = text();
    } else if constexpr (requires { item.read_from(*this); }) {
      item.read_from(*this);
    } else if constexpr (requires { item.has_value(); }) {
      item.reset();
      if (take<bool>()) item = take<typename T::value_type>();
    } else if constexpr (requires { typename T::first_type; }) {
      (*this)(item.first, item.second);
    } else if constexpr (requires { typename T::iterator; }) {
      item.clear();
      std::uint64_t left = small_number();
      if constexpr (requires { item.capacity(); }) item.reserve(std::min<std::uint64_t>(left, remaining()));
      for (; left > 0; --left) read_element(item);
    } else if constexpr (requires { T::stored_fields(item, *this); }) {
      frame([&] { T::stored_fields(item, *this); });
    } else {
      T::fields(item, *this);
    }
  }

  template <class Container>
  void read_element(Container& container) {
    if constexpr (requires { typename Container::mapped_type; }) {
      auto key = take<typename Container::key_type>();
      container.emplace_hint(container.end(), std::move(key), take<typename Container::mapped_type>());
    } else {
      container.insert(container.end(), take<typename Container::value_type>());
    }
  }

  std::string_view rest_;
  FormatVersion version_;
};

template <class... Items>
std::string serialize(const Items&... items) {
  std::string bytes;
  Writer writer(bytes);
  writer(items...);
  return bytes;
}

template <class T>
T deserialize(std::string_view bytes, FormatVersion version = current_format) {
  return Reader(bytes, version).take<T>();
}

}  // namespace preci::inline base
