#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "base/support/sqlstate.h"

namespace preci::inline base {

/// A byte offset into the text being translated.
using TextOffset = std::size_t;

/// A place in a text, as a person finds it. Lines and columns count from 1, columns in characters.
struct Location {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 0;
  std::string line_text;
};

/// What an error is about, for programs that must not parse its message. These are the fields of PostgreSQL's protocol,
/// and an empty one is not sent.
struct ErrorFields {
  std::string detail;  ///< A sentence. It may show a record's values, so Error::conceal() drops it.
  std::string schema;
  std::string table;
  std::string column;
  std::string constraint;
  std::string routine;  ///< The name by which drivers know the check that failed.
};

/// A user's mistake or failing hardware. Our own bugs are assertions instead.
class Error : public std::exception {
 public:
  template <class... Arguments>
  Error(SqlState state, fmt::format_string<Arguments...> message, Arguments&&... arguments)
      : state_(state), message_(fmt::vformat(message, fmt::make_format_args(arguments...))) {}

  const char* what() const noexcept override { return message_.c_str(); }
  SqlState state() const { return state_; }
  const std::optional<TextOffset>& offset() const { return offset_; }
  const std::string& advice() const { return hint_; }
  const ErrorFields& fields() const { return fields_; }

  /// The first offset given stands, since the innermost one is the most exact.
  Error&& at(TextOffset offset) &&;
  Error&& hint(std::string text) &&;
  Error&& about(ErrorFields fields) &&;
  /// Adds to the message the thing in which the fault was met.
  Error&& in(std::string_view thing) &&;
  /// Says that this part of the message has values of a record, from the relation with this number.
  Error&& revealing(std::uint32_t relation, std::string part) &&;
  const std::optional<std::uint32_t>& revealed_relation() const { return revealed_relation_; }
  /// Takes that part out.
  void conceal();
  void set_location(Location location);

  /// The whole report: place, SQLSTATE, message, the line with a caret, and the hint.
  std::string report() const;

 private:
  SqlState state_;
  std::string message_;
  std::string hint_;
  ErrorFields fields_;
  std::optional<TextOffset> offset_;
  std::optional<Location> location_;
  std::optional<std::uint32_t> revealed_relation_;
  std::string revealed_;
};

/// Runs `work`; an error that does not know its place in the text gets `offset`.
template <class Work>
decltype(auto) blame(TextOffset offset, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (Error& error) {
    throw std::move(error).at(offset);
  }
}

[[noreturn]] void assertion_failed(const char* condition, const char* file, int line);

}  // namespace preci::inline base

/// States an invariant of our own code. It stays on in every build, since stopping is safer than writing wrong data.
#define PRECI_ASSERT(condition) ((condition) ? void() : ::preci::assertion_failed(#condition, __FILE__, __LINE__))
#define PRECI_UNREACHABLE() ::preci::assertion_failed("unreachable", __FILE__, __LINE__)
