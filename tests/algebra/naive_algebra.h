#pragma once

#include <functional>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <vector>

// Random expressions in both notations, each with its value by the definitions, worked out with sets and loops.

namespace preci::testing::naive {

using Tuple = std::vector<std::optional<int>>;

struct Attribute {
  std::set<std::string> qualifiers;
  std::string name;
};

struct Relation {
  std::string text;
  std::vector<Attribute> attributes;
  std::set<Tuple> tuples;
};

class Generator {
 public:
  explicit Generator(std::uint32_t seed) : random_(seed) {}

  /// SQL that makes the stored relations. One is empty, and all may have nulls and repeated rows.
  std::string tables();
  /// Its text may use variables, whose assignments take_assignments() gives.
  Relation expression(int depth);
  std::string take_assignments();

 private:
  /// Nothing is the third truth value.
  struct Condition {
    std::string text;
    std::function<std::optional<bool>(const Tuple&)> test;
  };
  using Attributes = std::vector<Attribute>;

  std::size_t below(std::size_t count) { return random_() % count; }
  std::string any_of(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }
  std::string reference(const Attributes& attributes, std::size_t position);
  std::string domain(const Attributes& attributes, const std::vector<std::size_t>& positions);
  std::vector<std::size_t> some_positions(std::size_t degree, std::size_t count);
  Condition comparison(const Attributes& attributes);
  Condition condition(const Attributes& attributes, bool is_paper);

  Relation selection(Relation input);
  Relation projection(const Relation& input, const std::vector<std::size_t>& positions);
  Relation renaming(Relation input);
  Relation grouping(const Relation& input);
  Relation assigned(Relation input);
  Relation join(const Relation& left, const Relation& right);
  Relation domain_join(const Relation& left, const Relation& right);
  Relation division(const Relation& left, const Relation& right);
  Relation set_operation(const Relation& left, const Relation& right);

  std::mt19937 random_;
  std::vector<Relation> stored_;
  std::string assignments_;
  int names_ = 0;
};

}  // namespace preci::testing::naive
