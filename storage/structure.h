#pragma once

#include <cstdint>
#include <string>

#include "base/archive.h"

namespace preci::storage {

/// The part of a surrogate that names a record within its relation. It fits in 48 bits.
enum class EffectiveKey : std::uint64_t {};

/// What record stores, indexes and linksets have in common. None of them knows of the log or of transactions.
///
/// A change that throws may be half done; the caller must then stop the database (Storage::critical).
class Structure {
 public:
  Structure() = default;
  Structure(const Structure&) = delete;
  Structure& operator=(const Structure&) = delete;
  virtual ~Structure() = default;

  /// Writes all that is not in pages, for a checkpoint.
  virtual void save(Writer& writer) const = 0;
  /// Reads it back, into a structure that was just made with the same parameters.
  virtual void restore(Reader& saved) = 0;

  /// How many records or entries it holds.
  virtual std::uint64_t size() const = 0;
  /// Tests every checksum and invariant, and throws at the first fault. Returns a line on the structure's shape.
  virtual std::string verify() = 0;
};

}  // namespace preci::storage
