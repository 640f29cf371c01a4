#pragma once

#include "algebra/translation/translator.h"

namespace preci::algebra {

/// An interpreter's definitions, and the statements that make them or keep results.
class Workspace {
 public:
  explicit Workspace(interfaces::Environment& environment) : environment_(environment) {}

  const Definitions& definitions() const { return definitions_; }
  /// If it is set, it is called with what the names of each translation stood for.
  std::function<void(const std::vector<schema::BoundName>&)> on_bound_names;
  /// Runs `work` as one statement of the core.
  void translating(FunctionRef<void(Translator&, Catalog&)> work);
  /// From now on, names mean what they do in this section of a program, which must outlive that use.
  void enter(const schema::Section& section);

  /// `text` is the whole statement's.
  void define(const Assignment& statement, std::string_view text);
  void define(const Redefinition& statement, std::string_view text);
  void define(const Bags& statement, std::string_view text);
  /// For checking a program: gives a variable its expression, and evaluates nothing.
  void dry_run(const Assignment& statement);
  /// Gives a variable other rows, under the same attributes.
  void replace_rows(const std::string& name, const Table& rows);

 private:
  Origins origin(std::string_view text) { return {{++statements_, std::make_shared<std::string>(text)}}; }
  void assign(const Assignment& statement, std::string_view text);
  std::shared_ptr<PinnedSnapshot> present_snapshot();
  void store(const Assignment& statement);
  void create_view(const Assignment& statement, std::string_view text);

  interfaces::Environment& environment_;
  Definitions definitions_;
  std::size_t statements_ = 0;
  std::weak_ptr<PinnedSnapshot> last_snapshot_;
  const schema::Section* section_ = nullptr;
  schema::StoredExpression
      bound_;  ///< The bound names of all the sections so far, since variables pass from one to another.
};

/// The plan of a view that create_view() made.
query::PlanPointer bind_view(const interfaces::ViewContext& context, const schema::View& view);

}  // namespace preci::algebra
