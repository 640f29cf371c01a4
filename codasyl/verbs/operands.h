#pragma once

#include "codasyl/parser/syntax.h"
#include "codasyl/verbs/work_area.h"

namespace preci::codasyl {

using CompiledOperand = std::function<TypedValue()>;
using CompiledCondition = std::function<bool()>;

/// Compiles COBOL's values and conditions against a work area. NULL counts as zero or blanks.
class Operands {
 public:
  Operands(WorkArea& work_area, Collation collation) : work_area_(work_area), collation_(collation) {}

  /// Compiles EMPTY and its like, or their negation. Where it is not set, they are refused.
  std::function<CompiledCondition(const SetTest&, bool negated)> set_test;

  // operands.cpp

  /// An unqualified name is looked for first in `preferred`.
  VariablePointer variable(const Identifier& identifier, const RecordArea* preferred = nullptr) const;
  CompiledOperand operand(const Expression& expression) const;
  std::function<std::int64_t()> whole_number(const Expression& expression) const;

  // conditions.cpp

  CompiledCondition test(const Expression& condition) const;
  /// For WHERE: the left side of each comparison is an item of the record that is tested.
  std::function<bool(const Row&)> row_test(const Expression& condition, const RecordView& record) const;

 private:
  struct Candidate;

  CompiledOperand subject(const Expression& expression) const;
  VariablePointer subject_variable(const Identifier& identifier) const;
  CompiledCondition comparison(const Expression& left, Comparison comparison, const Expression& right) const;
  CompiledCondition comparison(CompiledOperand left, Comparison comparison, const Expression& right) const;
  CompiledCondition alone(const Expression& condition, bool negated) const;
  CompiledCondition predicate(const Expression& condition, bool negated) const;
  CompiledCondition test_set(const SetTest& written, bool negated) const;
  VariableAccess access(const Identifier& identifier) const;

  WorkArea& work_area_;
  Collation collation_;
  Candidate* candidate_ = nullptr;
};

/// Arithmetic is decimal.
Decimal as_number(const TypedValue& operand);
std::int64_t as_whole_number(const TypedValue& operand);
TypedValue calculate(char sign, const TypedValue& left, const TypedValue& right);

}  // namespace preci::codasyl
