#pragma once

#include "interfaces/output.h"
#include "relational/binder.h"

namespace preci::relational {

/// Carries out SQL's definition statements as edits to a dictionary.
class Definer {
 public:
  Definer(schema::Dictionary& dictionary, Binder& binder, interfaces::Output& output)
      : dictionary_(dictionary), binder_(binder), output_(output) {}

  /// Each returns the statement's name.
  std::string apply(const CreateTable& statement);
  std::string apply(const AlterTable& statement);
  std::string apply(const CreateIndex& statement);
  std::string apply(const Drop& statement);

 private:
  void alter(schema::RelationId id, const Alteration& alteration);
  void alter(schema::Relation& relation, const AddColumn& column);
  void alter(schema::Relation& relation, const AddConstraint& constraint);
  void alter(schema::Relation& relation, const DropPart& part);
  void alter(schema::Relation& relation, const Rename& rename);
  void alter(schema::Relation& relation, const AlterColumn& change);
  void drop_tables(const Drop& statement);
  void drop_index(const Name& name, const Drop& statement);
  Value default_value(const Expression& written, const schema::Attribute& attribute);
  /// For IF EXISTS and IF NOT EXISTS: says so, and returns true, if the statement allows it and the condition holds.
  bool skips(bool allowed, bool condition, const Name& name, std::string_view reason);

  schema::Dictionary& dictionary_;
  Binder& binder_;
  interfaces::Output& output_;
};

}  // namespace preci::relational
