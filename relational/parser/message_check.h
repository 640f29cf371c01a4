#pragma once

#include <map>
#include <unordered_set>

#include "relational/syntax/fingerprint.h"
#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

/// Parses all the statements of a client's message before the first is run, so that a message with a syntax error does
/// nothing. The trees are kept for the run, up to a limit.
class MessageCheck {
 public:
  using Trees = std::map<TextOffset, Statement>;

  /// Throws the first syntax error, or refusal of something that is not supported. Any other error is left for the run.
  /// It stops at a statement that may switch to another language.
  Trees check(std::string_view message);

 private:
  /// The statement without its literals, or nothing if it is too long to be worth remembering.
  std::optional<std::string> fingerprint_of(const StatementText& text);

  Fingerprint fingerprint_;
  std::unordered_set<std::string> parsed_fingerprints_;  ///< Those that have been parsed, and need not be again.
};

}  // namespace preci::relational
