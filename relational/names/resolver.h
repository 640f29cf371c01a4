#pragma once

#include <deque>

#include "schema/binding/local_view.h"

namespace preci::relational {

/// Finds the relations, views and sequences that names stand for, and remembers what it has found.
class Resolver {
 public:
  /// By a session's search path, or in its subschema if it has one.
  Resolver(const schema::Dictionary& dictionary, const schema::Subschema* subschema, const schema::SearchPath& path)
      : dictionary_(dictionary), view_(dictionary, subschema), path_(&path) {}
  /// With what the names stood for when the stored expression was written.
  Resolver(const schema::Dictionary& dictionary, const schema::StoredExpression& stored_expression)
      : dictionary_(dictionary), view_(dictionary, nullptr), stored_expression_(&stored_expression) {}
  /// Only a section that is not bound goes by the session's `path`.
  static Resolver for_section(const schema::Dictionary& dictionary, const schema::Section& section,
                              const schema::SearchPath& path);

  const schema::Dictionary& dictionary() const { return dictionary_; }
  /// Null for a stored expression.
  const schema::SearchPath* path() const { return path_; }

  /// A relation or a view, as the user sees it.
  struct ResolvedTable {
    schema::LocalRelation relation;  ///< For a view, only its names are set.
    const schema::View* view = nullptr;
    /// Where to note which columns are used. Null in a subschema.
    schema::BoundName* bound_name = nullptr;

    schema::ObjectId id() const {
      return view != nullptr ? schema::object_id(view->id) : schema::object_id(relation.relation->id);
    }
  };
  ResolvedTable table(const schema::QualifiedName& name);
  /// The same for a relation that is known, under the names of the stored expression's first bound name or else its
  /// own.
  ResolvedTable table(const schema::Relation& relation);
  /// Refuses a view.
  schema::LocalRelation relation(const schema::QualifiedName& name);
  schema::SchemaObject object(const schema::QualifiedName& name);
  bool knows(const schema::QualifiedName& name) const;

  /// The stored expression whose text is the one for which names have been found.
  schema::StoredExpression stored_expression(std::string text) const;
  /// Whether it has refused a name that stands for nothing.
  bool has_missed() const { return has_missed_; }

 private:
  const schema::BoundName& stored_binding(const schema::QualifiedName& name) const;
  schema::BoundName& note(const std::string& written, const schema::SchemaObject& object);
  static ResolvedTable table_for(const schema::SchemaObject& object, schema::BoundName& bound_name);

  const schema::Dictionary& dictionary_;
  schema::LocalView view_;
  const schema::SearchPath* path_ = nullptr;
  const schema::StoredExpression* stored_expression_ = nullptr;
  std::deque<schema::BoundName> bound_names_;
  bool has_missed_ = false;
};

inline constexpr std::string_view interface_name = "sql";

/// Reads a name that is given as text, as to nextval().
schema::QualifiedName read_name(std::string_view text);
/// Text that reads back as the name of this thing, whatever the search path.
std::string exact_name(const schema::GlobalSchema& global, const schema::SchemaObject& object);
/// For a statement that would change the thing, or say something of it.
void refuse_catalog(schema::ObjectId object, const Name& name);
/// Refuses a thing that is not of this kind.
void require_kind(const schema::SchemaObject& object, std::string_view kind, const Name& name);

}  // namespace preci::relational
