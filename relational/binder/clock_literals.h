#pragma once

#include <map>
#include <string>
#include <string_view>

#include "base/support/error.h"
#include "base/values/type.h"

namespace preci::relational {

/// The literals of a definition that have a word such as "now" or "today". As in PostgreSQL, one that is read as a time
/// means the time of the definition for good. The schema keeps a definition as text, so the time is written into it.
class ClockLiterals {
 public:
  /// Notes a literal. Binding puts in the result the type that the literal is converted to.
  Type& add(TextOffset offset, std::string_view value);
  /// The text of the definition, with the value of each literal that has become a time.
  std::string fix_in(std::string_view text) const;

 private:
  struct Literal {
    std::string value;
    Type type;
  };

  std::map<TextOffset, Literal> literals_;
};

}  // namespace preci::relational
