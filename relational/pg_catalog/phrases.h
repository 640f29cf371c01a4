#pragma once

#include "base/support/comparison.h"
#include "base/time/time_zone.h"
#include "base/values/cast.h"
#include "relational/pg_catalog/expression_spelling.h"

// Putting the text of an expression together from those of its parts, by PostgreSQL's rules for brackets and casts.

namespace preci::relational {

/// The text of one part of an expression, with no brackets around it.
struct Phrase {
  /// What decides where it needs brackets.
  enum class Shape : std::uint8_t {
    atom,
    sum,
    product,
    operation,   ///< With any other operator, or a test such as IS NULL.
    quantified,  ///< With ANY or ALL.
    negation,
    conjunction,
    disjunction,
  };

  std::string text;
  Type type;
  Shape shape = Shape::atom;
  Value literal;  ///< If its type is still unknown.
};
using Phrases = std::vector<Phrase>;

class PhraseMaker {
 public:
  /// Times are read in the thread's zone, and shown in the one that it has now.
  explicit PhraseMaker(Brackets brackets) : brackets_(brackets) {}

  Phrase constant(const Value& value, Type type) const;
  /// A literal takes the type, and anything else of another type is cast.
  Phrase cast(const Phrase& operand, Type type) const;
  /// The same for a cast that is not written, which takes no notice of limits.
  Phrase coerced(const Phrase& operand, Type type) const;
  Phrases all_coerced(Phrases operands, Type type) const;
  /// Casts both to the types that a comparison takes them in.
  void make_comparable(Phrase& left, Phrase& right) const;
  /// Casts them to the types that the function or operator takes them in.
  Phrases as_arguments(std::string_view function, Phrases operands) const;

  Phrase call(std::string_view name, const Phrases& arguments, Type result) const;
  Phrase array(const Phrases& elements, Type element) const;
  /// With one operand or two.
  Phrase operation(std::string_view sign, const Phrases& operands, Type result) const;
  Phrase test(const Phrase& operand, std::string_view words) const;
  Phrase comparison(Comparison comparison, Phrase left, Phrase right) const;
  /// `quantifier` is ANY or ALL.
  Phrase quantified(Comparison comparison, std::string_view quantifier, Phrase left, const Phrase& array) const;
  /// `shape` is that of NOT, AND or OR.
  Phrase logic(Phrase::Shape shape, const Phrases& operands) const;
  /// `branches` are test, result, ..., and the result otherwise.
  Phrase choice(const std::optional<Phrase>& subject, const Phrases& branches) const;

  /// Where no operator stands beside it, as in a list of arguments.
  std::string alone(const Phrase& phrase) const;
  /// The text of a whole expression.
  std::string finished(const Phrase& phrase) const;

 private:
  std::string beside_operator(const Phrase& phrase, bool binds_tighter) const;
  std::string list(const Phrases& phrases) const;

  Brackets brackets_;
  TimeZone shown_zone_ = TimeZone::current();
};

}  // namespace preci::relational
