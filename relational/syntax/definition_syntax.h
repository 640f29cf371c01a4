#pragma once

#include "relational/syntax/change_syntax.h"

// The syntax tree of the statements that change a schema.

namespace preci::relational {

/// An expression or query that the schema will keep, as it was written and as parsed.
template <class Tree>
struct WrittenExpression {
  std::string text;
  Tree tree;
};

struct SequenceOption {
  Name word;  ///< In upper case. "NO CYCLE" has its NO.
  std::optional<std::int64_t> number;
  Type type;
  QualifiedName table;  ///< For OWNED BY, as is the next; no table means NONE. Or the SEQUENCE NAME.
  Name column;
};
using SequenceOptions = std::vector<SequenceOption>;

/// For a serial column too, which is of no kind.
struct IdentityDefinition {
  schema::Identity kind = schema::Identity::none;
  SequenceOptions options;
};

struct AddColumn {
  Name name;
  Type type;
  bool not_null = false;
  std::optional<WrittenExpression<Expression>> default_value;
  std::optional<IdentityDefinition> identity;
  bool if_not_exists = false;
};

struct AddConstraint {
  enum class Kind : std::uint8_t { primary_key, unique, foreign_key, check };

  Kind kind = Kind::unique;
  Name name;  ///< Empty, at the constraint's place, if it has none.
  std::vector<Name> columns;
  QualifiedName owner;
  std::vector<Name> owner_columns;
  schema::ReferentialAction on_delete = schema::ReferentialAction::no_action;
  schema::ReferentialAction on_update = schema::ReferentialAction::no_action;
  schema::Timing timing = schema::Timing::immediate;
  WrittenExpression<Expression> condition;
  bool matches_fully = false;
  std::vector<Name> cleared_columns;  ///< Those after ON DELETE SET NULL or SET DEFAULT.
};

struct DropPart {
  Name name;
  bool is_constraint = false;
  bool if_exists = false;
  bool cascade = false;
};

struct Rename {
  std::optional<Name> part;
  Name name;
  bool is_constraint = false;
};

struct AlterColumn {
  Name name;
  std::optional<Type> type;
  std::optional<Expression> conversion;
  std::optional<bool> not_null;
  std::optional<WrittenExpression<Expression>> default_value;  ///< NULL for DROP DEFAULT.
  std::optional<IdentityDefinition> identity;                  ///< Of no kind to drop it.
  SequenceOptions restart;
};

/// A clause that only tunes another system's storage.
struct Tuning {
  Name name;
};

using Alteration = std::variant<AddColumn, AddConstraint, DropPart, Rename, AlterColumn, Tuning>;

struct Creation {
  QualifiedName name;
  bool if_not_exists = false;
  schema::Persistence persistence = schema::Persistence::logged;
  bool is_unlogged = false;
};

struct CreateTable : Creation {
  std::vector<Alteration> elements;
};

struct CreateTableAs : Creation {
  std::vector<Name> columns;
  Query query;
  bool with_data = true;
};

struct CreateView : Creation {
  std::vector<Name> columns;
  WrittenExpression<Query> query;
  bool replaces = false;
  bool is_sequel = false;
};

struct CreateSequence : Creation {
  SequenceOptions options;
};

struct CreateSchema {
  Name name;
  bool if_not_exists = false;
  std::optional<Name> creator;  ///< After AUTHORIZATION.
};

struct CreateIndex {
  QualifiedName name;
  QualifiedName table;
  bool unique = false;
  bool if_not_exists = false;
  std::vector<Name> columns;
  std::vector<bool> descending;
  bool is_image = false;
  bool clusters = false;
  std::vector<Tuning> tunings;
  std::string impossible;  ///< What it has that no index here can. It is then not made, which changes no answer.
};

struct CreateLink {
  QualifiedName owner;
  std::vector<Name> owner_columns;
  std::vector<Name> member_columns;
  CreateIndex index;  ///< With the link's name and member, and the columns of its order.
};

struct KeepTable {
  QualifiedName name;
};

/// What sets off a trigger or the check of a transition.
struct RuleEvent {
  schema::Event::Kind kind = schema::Event::Kind::insertion;
  QualifiedName table;
  std::optional<Name> variable;
  std::vector<Name> columns;
};

/// An assertion or a trigger.
struct DefineRule {
  std::string text;
  QualifiedName name;
  bool is_trigger = false;
  bool is_immediate = false;
  std::vector<RuleEvent> actions;
  std::optional<RuleEvent> subject;  ///< In their place, for an assertion about the state of a table.
  std::optional<Expression> condition;
  std::vector<Planned> statements;
  bool lacks_for_each = false;  ///< Which in other systems makes CREATE TRIGGER fire once for a statement.
};

struct GrantOrRevoke {
  struct Operation {
    Name word;
    std::vector<Name> columns;
  };

  bool revokes = false;
  bool is_all = false;  ///< If so, the operations are the exceptions.
  std::vector<Operation> operations;
  std::string kind;  ///< Empty if none was written; "all tables" for those of a schema.
  std::vector<QualifiedName> objects;
  std::vector<Name> users;
  bool with_option = false;
  bool restricts = false;
  std::optional<Name> grantor;
  bool is_sql_all = false;  ///< ALL [PRIVILEGES], which grants less than System R's ALL RIGHTS.
};

struct DefineUser {
  bool is_new = false;
  std::optional<Name> name;  ///< Missing for the session's.
  std::optional<Name> password;
};

struct DropUsers {
  std::vector<Name> names;
  bool if_exists = false;
};

struct AlterTable {
  QualifiedName name;
  bool if_exists = false;
  std::vector<Alteration> alterations;
};

struct AlterSequence {
  QualifiedName name;
  bool if_exists = false;
  SequenceOptions options;
};

// A `kind` is the word that was written, in lower case: "table", "index" and so on.

struct RenameObject {
  std::string kind;
  QualifiedName object;
  Name name;
  bool if_exists = false;
};

struct ChangeOwner {
  std::string kind;  ///< Empty for a table, a view or a sequence.
  QualifiedName object;
  Name part;  ///< A constraint.
  Name user;
  bool if_exists = false;
};

struct Drop {
  std::string kind;
  std::vector<QualifiedName> names;
  bool if_exists = false;
  bool cascade = false;
  std::optional<QualifiedName> table;  ///< That a trigger is on.
};

struct Truncate {
  std::vector<QualifiedName> tables;
  bool restarts = false;
  bool cascade = false;
};

struct Comment {
  std::string kind;
  QualifiedName object;
  Name part;                           ///< A column or constraint.
  std::string text;                    ///< Empty to remove it.
  std::optional<QualifiedName> table;  ///< That a trigger is on.
};

// These are for dumps.

struct RestoreSchema {
  std::string text;
  std::vector<std::vector<Name>> files;  ///< The relations that each named schema has declared together.
};

/// Something that is kept as a text, with what the names in that text stand for.
struct RestoreExpression {
  struct BoundColumn {
    std::string written;
    Name name;
    bool is_used = false;
  };
  struct BoundName {
    std::string written;
    QualifiedName object;
    std::vector<BoundColumn> columns;
  };

  std::string kind;
  QualifiedName name;
  std::vector<Name> parts;  ///< A view's columns, or the one check, column or subschema.
  std::string language;
  std::string text;
  std::string data;
  std::vector<BoundName> bound_names;
};

using Definition =
    std::variant<CreateTable, CreateTableAs, CreateView, CreateSequence, CreateSchema, CreateIndex, AlterTable,
                 AlterSequence, RenameObject, Drop, Truncate, Comment, CreateLink, KeepTable, DefineRule, GrantOrRevoke,
                 DefineUser, DropUsers, ChangeOwner, RestoreSchema, RestoreExpression>;

}  // namespace preci::relational
