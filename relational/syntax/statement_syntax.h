#pragma once

#include "relational/syntax/control_syntax.h"
#include "relational/syntax/definition_syntax.h"

// The syntax tree of a whole statement.

namespace preci::relational {

struct Option {
  Name name;
  std::optional<std::string> value;
};

struct Explain {
  Planned statement;
  std::vector<Option> options;
};

struct Prepare {
  Name name;
  std::vector<Type> types;
  std::string text;
};

struct Execute {
  Name name;
  std::vector<Expression> arguments;
};

struct Copy {
  bool is_input = false;
  QualifiedName table;
  std::vector<Name> columns;
  std::optional<Query> query;  ///< In place of the table.
  std::vector<Option> options;
  std::optional<std::string> file;  ///< In place of the client.
};

struct DeclareCursor {
  Name name;
  Query query;
  bool forward_only = false;
  bool outlives_transaction = false;
  bool is_insensitive = false;
  bool may_stand_alone = false;  ///< Whether it outlives its transaction if that is only the statement.
};

struct FetchCursor {
  enum class Way : std::uint8_t {
    run,       ///< So many rows, forwards or if negative backwards.
    absolute,  ///< The one row of that number, counted from the end if negative.
    relative,
  };

  Name name;
  Way way = Way::run;
  std::int64_t count = 1;
  bool only_moves = false;
};

struct CloseCursor {
  std::optional<Name> name;  ///< Missing for all.
};

/// The rest of System R's operators for programs.
struct CursorCall {
  enum class Verb : std::uint8_t { fetch_hold, release, keep, describe, bind };

  Verb verb = Verb::fetch_hold;
  Name name;  ///< Of the cursor or variable. Empty to release all.
  QualifiedName table;
  std::vector<Name> columns;
  Expression value;
};

/// A statement of other systems' scripts that has no meaning here.
struct PassedOver {
  std::string what;
  std::string why;
};

/// CREATE DATABASE, DROP DATABASE, or psql's \connect.
struct DatabaseCommand {
  enum class Operation : std::uint8_t { create, drop, connect };

  Operation verb = Operation::create;
  std::string name;  ///< Empty to connect to the same one again.
  bool if_exists = false;
  std::string user;  ///< To connect as; empty for the same.
};

struct Dump {};

/// A storage schema or a subschema, inside a dump.
struct RestoreText {
  std::string extension;
  std::string text;
};

using Statement = std::variant<Planned, Explain, Prepare, Execute, Definition, Copy, DeclareCursor, FetchCursor,
                               CloseCursor, CursorCall, Control, PassedOver, DatabaseCommand, Dump, RestoreText>;

}  // namespace preci::relational
