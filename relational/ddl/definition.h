#pragma once

#include "interfaces/environment.h"
#include "relational/binder/binder.h"
#include "relational/syntax/definition_syntax.h"

namespace preci::relational {

/// Carries out one of SQL's definition statements, by editing a copy of the dictionary and putting that in force.
class Definer {
 public:
  Definer(interfaces::Environment& environment, Parameters& parameters)
      : session_(environment.session),
        registry_(environment.registry),
        output_(environment.output),
        path_(environment.settings.search_path()),
        absent_owners_(environment.absent_owners),
        parameters_(parameters),
        dictionary_(*session_.dictionary()),
        global_(dictionary_.global) {}

  /// Returns the statement's summary.
  std::string apply(const Definition& statement);

 private:
  // definition.cpp
  std::string define(const CreateView& statement);
  std::string define(const CreateSchema& statement);
  std::string define(const CreateIndex& statement);
  std::string define(const RenameObject& statement);
  std::string define(const Drop& statement);
  std::string define(const Comment& statement);
  void pass_over(const Tuning& tuning);
  void replace_view(const schema::View& old, const BoundQuery& bound, schema::StoredExpression stored_expression,
                    const Name& name);
  void drop_objects(const Drop& statement);
  void drop_index(const QualifiedName& name, const Drop& statement);
  /// The relation that has the index, and the index's full name.
  std::optional<std::pair<schema::RelationId, std::string>> find_index(const QualifiedName& name, bool if_exists);
  void rename_index(schema::RelationId id, const std::string& old, const Name& name);
  /// The full name for something in the same space as that which has this full name. An empty one stays so.
  Name beside(std::string_view neighbour, const Name& name) const;
  /// Nothing if it is missing and that is allowed. With no kind, any will do.
  schema::SchemaObject find(const QualifiedName& name, std::string_view kind, bool if_exists);
  /// The full name for a new thing; nothing if it exists and that is allowed.
  std::optional<Name> place(const Creation& creation, bool& temporary);
  /// Calls `work` with a binder for the edited dictionary, and returns the stored expression that has the names which
  /// it met. Only a statement that keeps no text may have parameters.
  schema::StoredExpression binding(const std::string& text, FunctionRef<void(Binder&)> work);
  /// For IF EXISTS and IF NOT EXISTS: says so, and returns true, if the statement allows it and the condition holds.
  bool skips(bool allowed, bool condition, const Name& name, std::string_view reason);

  // definition_tables.cpp
  std::string define(const CreateTable& statement);
  std::string define(const CreateTableAs& statement);
  std::string define(const AlterTable& statement);
  std::string define(const Truncate& statement);
  void alter(schema::RelationId id, const Alteration& alteration);
  void alter(schema::Relation& relation, const AddColumn& column);
  void alter(schema::Relation& relation, const AddConstraint& constraint);
  void alter(schema::Relation& relation, const DropPart& part);
  void alter(schema::Relation& relation, const Rename& rename);
  void alter(schema::Relation& relation, const AlterColumn& change);
  void alter(schema::Relation&, const Tuning& tuning) { pass_over(tuning); }
  void set_default(schema::Attribute& attribute, const WrittenExpression<Expression>& written);
  /// Gives a column of every record this value, or with none its default.
  void fill(const schema::Relation& relation, std::size_t column, const Expression* written);
  void change_type(schema::Relation& relation, schema::AttributeId id, const AlterColumn& change);
  std::optional<schema::ObjectId> find_constraint(const schema::Relation& relation, const std::string& name) const;
  schema::ObjectId constraint(const schema::Relation& relation, const Name& name) const;

  // definition_sequences.cpp
  std::string define(const CreateSequence& statement);
  std::string define(const AlterSequence& statement);
  void configure(schema::Sequence& sequence, const SequenceOptions& options, bool is_new);
  void set_owner(schema::Sequence& sequence, const SequenceOption& option);
  void add_identity(const schema::Relation& relation, schema::Attribute& attribute, const IdentityDefinition& identity);
  void alter_identity(const schema::Relation& relation, schema::Attribute& attribute, const AlterColumn& change);

  // definition_system_r.cpp
  std::string define(const CreateLink& statement);
  std::string define(const KeepTable& statement);
  std::string define(const DefineRule& statement);
  /// The name of a new image, link or rule, which may have its creator's before it.
  Name own_name(const QualifiedName& name) const;
  /// A link, assertion or trigger. Nothing if it is missing and that is allowed.
  std::optional<schema::ObjectId> find_named(const QualifiedName& name, const std::string& kind,
                                             const std::optional<QualifiedName>& table, bool if_exists);
  void drop_named(const Drop& statement);

  // definition_privileges.cpp
  std::string define(const GrantOrRevoke& statement);
  std::string define(const DefineUser& statement);
  std::string define(const DropUsers& statement);
  std::string define(const ChangeOwner& statement);
  /// The thing, and then the parts that go with it. None if it is missing and that is allowed, or if it has no creator.
  std::vector<schema::ObjectId> owned_things(const ChangeOwner& statement);
  /// Refuses if leaving the thing with its present creator could show more than the absent one would have.
  void note_absent_owner(schema::ObjectId thing, const Name& user);
  std::vector<std::pair<schema::ObjectId, Name>> granted_objects(const GrantOrRevoke& statement);
  /// Says which rules go with the grants that have gone.
  void cascade_revocations(bool restricts);

  // definition_restoring.cpp
  std::string define(const RestoreSchema& statement);
  std::string define(const RestoreExpression& statement);
  schema::StoredExpression stored_expression_of(const RestoreExpression& statement);
  void restore_view(const RestoreExpression& statement);
  void restore_rule(const RestoreExpression& statement);
  void restore_section(const RestoreExpression& statement);

  core::Session& session_;
  const interfaces::Registry& registry_;
  interfaces::Output& output_;
  const schema::SearchPath& path_;
  std::map<schema::ObjectId, std::string>& absent_owners_;
  Parameters& parameters_;
  schema::Dictionary dictionary_;
  schema::GlobalSchema& global_;
  std::optional<schema::StoredExpression> restored_;  ///< If it is set, it says what names stand for.
};

/// The assertion, trigger or link of this name, which may have its creator's before it. Refuses an unknown name.
schema::ObjectId require_named(const schema::Dictionary& dictionary, const QualifiedName& name,
                               const std::string& kind);

inline constexpr std::string_view already_exists = "already exists";
inline constexpr std::string_view does_not_exist = "does not exist";

inline schema::Dependents dependents(bool cascade) {
  return cascade ? schema::Dependents::drop : schema::Dependents::refuse;
}

/// The names of a result's columns, with these in place of the first. Refuses one that is repeated.
std::vector<std::string> column_names(const BoundQuery& result, const std::vector<Name>& given);

}  // namespace preci::relational
