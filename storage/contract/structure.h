#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "storage/page/derivation.h"
#include "storage/page/image.h"

namespace preci::storage {

/// The part of a surrogate that names a record within its relation. It fits in 48 bits.
enum class EffectiveKey : std::uint64_t {};

/// How many of them a base file may use. The others tell partitions apart.
inline constexpr int base_key_bits = 40;

constexpr std::uint64_t number_of(EffectiveKey record) {
  return static_cast<std::uint64_t>(record);
}

/// What record stores, indexes and linksets have in common. None of them knows of the log or of transactions.
///
/// A change that throws may be half done; the caller must then stop the database (Pager::critical).
/// Any number of threads may read one at once; a thread that changes it must be alone.
class Structure {
 public:
  Structure() = default;
  Structure(const Structure&) = delete;
  Structure& operator=(const Structure&) = delete;
  virtual ~Structure() = default;

  /// Writes all that is not in pages, for a checkpoint.
  virtual void save(ImageWriter& writer) const = 0;
  /// Reads it back, in place of all that it holds. The image must be of a structure with the same parameters.
  virtual void restore(ImageReader& saved) = 0;

  /// Tells it from every other structure of this process.
  std::uint64_t serial() const { return serial_; }

  /// How many records or entries it holds.
  virtual std::uint64_t size() const = 0;
  /// Tests every checksum and invariant, and throws at the first fault. Returns a line on the structure's shape.
  virtual std::string verify() = 0;
  /// It reads no page.
  virtual Derivation derive() const = 0;

 private:
  static inline std::atomic<std::uint64_t> last_serial_ = 0;
  std::uint64_t serial_ = ++last_serial_;
};

}  // namespace preci::storage
