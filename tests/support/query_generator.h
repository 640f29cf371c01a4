#pragma once

#include <random>
#include <string>
#include <vector>

namespace preci::testing {

/// Makes tables, and then queries and changes over them. All are valid, cannot overflow, and have one right answer.
class QueryGenerator {
 public:
  explicit QueryGenerator(std::uint64_t seed) : random_(seed) {}

  std::vector<std::string> tables();
  std::string statement();
  /// Whether the last statement would take too long without the optimizer.
  bool is_heavy() const { return large_tables_ > 0 && used_tables_ > 2; }

 private:
  /// Every table and subquery has the integer columns k, a and b, and a column s of some kind of text.
  using Aliases = std::vector<std::string>;

  std::size_t below(std::size_t count) { return random_() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  std::string any_of(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }
  /// Replaces each placeholder of the pattern in turn, so that the seed decides the same with every compiler:
  /// %c a column, %s a text column, %n a number, %v a value, %t a text, %i an instant, %l a local time, %z a zone,
  /// %b a condition, %o a comparison.
  std::string fill(const std::string& pattern, const Aliases& aliases, int depth);

  std::string value(const Aliases& aliases, int depth);
  std::string text_value(const Aliases& aliases, int depth);
  std::string instant(const Aliases& aliases, int depth);
  std::string local_time(const Aliases& aliases, int depth);
  std::string condition(const Aliases& aliases, int depth);
  std::string subquery(const std::string& pattern, const Aliases& outer, int depth);
  std::string table(bool may_be_large);
  std::string from(const Aliases& outer, Aliases& own, int depth);
  std::string select(const Aliases& outer, int depth);
  std::string grouped_select(const Aliases& own, const std::string& rest);
  std::string listing();
  std::string window(const Aliases& aliases);
  std::string query(const Aliases& outer, int depth);
  std::string change();

  std::mt19937_64 random_;
  std::size_t aliases_ = 0;
  std::size_t used_tables_ = 0;
  std::size_t large_tables_ = 0;
  bool has_common_table_ = false;
};

}  // namespace preci::testing
