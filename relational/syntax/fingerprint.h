#pragma once

#include "relational/syntax/change_syntax.h"

// Auto-parameterization: turning the literals of a statement into parameters, so that others which differ only in those
// need not be parsed.

namespace preci::relational {

/// A statement's text, taken apart. It points into the text.
struct Fingerprint {
  std::string normalized;  ///< The text, with a mark for the kind of each plain number and quoted text in its place.
  std::vector<std::string_view> literals;

  /// False if the text has no literal, or has a form of quoting that would take the lexer to understand.
  bool read(std::string_view text);
};

/// A literal that has become a parameter.
struct LiteralParameter {
  std::size_t number = 0;    ///< Among the fingerprint's.
  bool is_negative = false;  ///< Whether the sign just before it belongs to it.
  bool is_assigned = false;  ///< Whether it is all of a column's new value.
  Type type;                 ///< Its own; unknown for a quoted text.

  /// As it is in a statement with the same fingerprint.
  TypedValue value_in(const Fingerprint& fingerprint) const;
};

/// Puts parameters in place of the literals whose values cannot affect what a statement on one table means: those
/// that it compares with a column, and those that it stores. The others, as in ORDER BY 1, stay.
std::vector<LiteralParameter> parameterize_literals(Planned& statement, const StatementText& text,
                                                    const Fingerprint& fingerprint);

}  // namespace preci::relational
