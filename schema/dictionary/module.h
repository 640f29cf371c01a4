#pragma once

#include <optional>

#include "base/values/type.h"
#include "schema/dictionary/stored_expression.h"

namespace preci::schema {

struct Dictionary;

/// One statement of a precompiled program.
struct Section {
  StoredExpression stored_expression;
  std::vector<Type> parameters;  ///< Unknown where the statement decides.
  std::string subschema;
  /// Its syntax, in a form that only its interface reads. Without it the text is parsed.
  std::string tree;
  /// Whether its names and its creator's rights were checked. If not, its names mean what they do when it is run, and
  /// it has only the rights of whoever runs it.
  bool is_bound = false;
  std::string linkage;  ///< How it is joined to the program's variables, which is the library's business.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.stored_expression, self.parameters, self.subschema, self.tree, self.is_bound, self.linkage);
  }
};

/// System R's access module. It says nothing of storage, so no restructuring concerns it.
struct Module {
  ObjectId id{};
  std::string stamp;  ///< The program has it too. It is the same whenever the statements and their variables are.
  std::vector<Section> sections;

  static void stored_fields(auto& self, auto& archive) { archive(self.id, self.stamp, self.sections); }
};

/// What the module uses that has been dropped, if anything. It is then disabled.
std::optional<std::string> lost_item(const Dictionary& dictionary, const Module& module);

}  // namespace preci::schema
