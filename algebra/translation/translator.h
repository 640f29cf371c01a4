#pragma once

#include "algebra/translation/catalog.h"
#include "algebra/translation/definitions.h"
#include "algebra/translation/operations.h"

namespace preci::algebra {

/// One operator of an expression as it is written, with the plan that gives its rows.
struct Node {
  std::string label;
  query::PlanPointer plan;
  bool is_product = false;
  std::vector<Node> operands;
};

/// Turns expressions into plans. It works inside a statement, and while the definitions' snapshots are being read.
class Translator {
 public:
  Translator(Catalog& catalog, const Definitions& definitions);

  /// Describes it in `node`, if that is given.
  Table translate(const Expression& expression, Node* node = nullptr);
  Table relation(const Name& name, Node* node = nullptr);
  /// The name of the relation or variable that a name, or a second name, stands for. Refuses an unknown one.
  std::string original_name(const Name& name) const;

  /// Of all that has been translated: the definitions that it has needed, and whether it has named any stored relation.
  Definitions used;
  bool reads_stored = false;

 private:
  bool is_relation(const std::string& name) const;
  Table variable(const std::string& name, Node* node);

  Catalog& catalog_;
  const Definitions& definitions_;
  Operations operations_;
  std::vector<Node>* nested_ = nullptr;  ///< Where relations in conditions are described.
};

/// The statements that made the definitions; nothing if some variable has none.
std::optional<Origins> origins_of(const Definitions& definitions);

}  // namespace preci::algebra
