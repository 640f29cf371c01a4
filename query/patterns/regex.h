#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/support/function_ref.h"
#include "query/patterns/regex_syntax.h"

namespace preci::query {

/// A regular expression that means what it does in PostgreSQL, and is matched by RE2: finding one match takes time in
/// proportion to the text, and a bounded amount of memory.
///
/// The whole match is PostgreSQL's: the earliest, and then the longest or shortest as the pattern's greed says. Where
/// the groups could share it out in several ways, they do so as in Perl.
class Regex {
 public:
  /// The whole match, and then the groups, as parts of the text. The data of a group that took no part is null.
  using Groups = std::span<const std::string_view>;

  /// Keeps the thread's last few. The result lasts until this thread asks for another.
  static Regex& cached(std::string_view pattern, const RegexOptions& options);

  Regex(std::string_view pattern, const RegexOptions& options);
  ~Regex();

  std::size_t group_count();
  bool is_found_in(std::string_view text);
  /// Visits the matches from the byte `offset` on, until `visit` returns false. It is given the groups up to
  /// `last_group`, whether or not the pattern has so many.
  void for_each_match(std::string_view text, std::size_t offset, std::size_t last_group,
                      FunctionRef<bool(Groups)> visit);

 private:
  class Program;

  const Program& program_for(std::string_view text);

  std::string pattern_;
  RegexOptions options_;
  // Each is compiled when it is first needed.
  std::unique_ptr<Program> ascii_program_;
  std::unique_ptr<Program> unicode_program_;
};

}  // namespace preci::query
