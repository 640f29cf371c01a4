#pragma once

#include <map>

#include "algebra/translation/pinned_snapshot.h"
#include "algebra/translation/table.h"
#include "query/execution/execution.h"

namespace preci::algebra {

/// The statements that something rests on, by their numbers in the interpreter. A view keeps their texts.
using Origins = std::map<std::size_t, std::shared_ptr<const std::string>>;

struct Variable;

/// What a user has defined. It lasts as long as the interpreter.
struct Definitions {
  struct SecondName {
    std::string original;
    Origins origins;
  };
  struct Redefined {
    AttributeNames parts;
    Origins origins;
  };

  std::map<std::string, std::shared_ptr<const Variable>> variables;
  std::map<std::string, SecondName> second_names;
  /// By relation, then by the new name of some of its attributes.
  std::map<std::string, std::map<std::string, Redefined>> redefinitions;
  bool has_bags = false;
  Origins bags_origins;

  /// Those that the variables read the data at.
  PinnedSnapshots snapshots() const;
};

/// The value of an assignment: an expression that is still to be evaluated, or else its rows.
struct Variable {
  ExpressionPointer expression;
  Definitions scope;  ///< What it uses, as that was then.
  std::string subschema;
  std::shared_ptr<PinnedSnapshot>
      snapshot;  ///< Null if it uses no stored relation itself; or in a view, which has the present data.

  std::optional<query::Materialized> rows;
  std::vector<Domain> domains;
  bool is_ordered = false;
  bool may_repeat = false;

  PinnedSnapshots snapshots;       ///< With those of its scope.
  std::optional<Origins> origins;  ///< Missing if tuple commands have changed it.
};

inline PinnedSnapshots Definitions::snapshots() const {
  PinnedSnapshots all;
  for (const auto& [name, variable] : variables) all.insert(variable->snapshots.begin(), variable->snapshots.end());
  return all;
}

}  // namespace preci::algebra
