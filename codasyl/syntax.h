#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "base/comparison.h"
#include "base/key.h"
#include "base/names.h"
#include "schema/subschema.h"

// The syntax trees of programs and subschemas. Names are canonical, and not yet resolved.

namespace preci::codasyl {

struct Identifier {
  Name name;
  std::optional<Name> record;
};

/// A value or a condition.
struct Expression {
  enum class Kind : std::uint8_t { item, number, zero, text, null, arithmetic, comparison, negation, all_of, any_of };

  Kind kind = Kind::null;
  Identifier item;  ///< A literal or an operator has its text in the name. All have their place there.
  std::vector<Expression> operands;
  Comparison comparison = Comparison::equal;
};

struct DataEntry {
  std::uint32_t level = 0;
  Name name;
  std::optional<Name> picture;  ///< As written.
  std::string usage;
  std::optional<Expression> value;
};

struct Invoke {
  Name subschema;
  std::optional<Name> schema;
};

struct Statement;
using Statements = std::vector<Statement>;

/// MOVE, and the arithmetic statements.
struct Assignment {
  Expression value;
  std::vector<Identifier> targets;
  char combine = '\0';  ///< An operator, if each target becomes itself combined with the value.
  bool rounded = false;
};

struct Display {
  std::vector<Expression> operands;
};

struct If {
  Expression condition;
  Statements then;
  Statements otherwise;
};

struct Perform {
  std::optional<Expression> times;
  std::optional<Expression> until;
  std::optional<Assignment> start;  ///< These two are for VARYING.
  std::optional<Assignment> step;
  bool test_after = false;
  Statements body;
};

/// How a statement ends: by going on, by EXIT PERFORM, or by STOP RUN.
enum class Flow : std::uint8_t { next, exit_perform, stop };

struct Ready {
  std::vector<Name> realms;
  bool for_update = false;
};

enum class Ending : std::uint8_t { finish, commit, roll_back };

/// The words after RETAINING; none means everything.
using RetainingPhrase = std::optional<std::vector<Name>>;

struct Find {
  enum class Form : std::uint8_t {
    any,
    duplicate,
    current,
    database_key,
    owner,
    first,
    last,
    next,
    prior,
    nth,
    selected
  };

  Form form = Form::any;
  std::optional<Name> record;
  std::optional<Name> scope;         ///< A set or a realm.
  std::optional<Expression> number;  ///< The nth, or the database key.
  std::vector<Identifier> using_items;
  bool also_get = false;
  RetainingPhrase retaining;
};

/// For GET and MODIFY: a record's name, or items, or nothing for the whole current record.
struct Transfer {
  bool modifies = false;
  std::vector<Identifier> names;
  RetainingPhrase retaining;
};

struct Store {
  Name record;
  RetainingPhrase retaining;
};

struct Erase {
  std::optional<Name> record;
  bool with_members = false;
};

struct Membership {
  enum class Change : std::uint8_t { connect, disconnect, reconnect };

  Change change = Change::connect;
  std::optional<Name> record;
  std::vector<Name> sets;
  RetainingPhrase retaining;
};

struct AcceptKey {
  Identifier target;
  std::optional<Name> indicator;
};

using Verb = std::variant<Ready, Ending, Find, Transfer, Store, Erase, Membership, AcceptKey>;

struct Statement {
  TextOffset offset = 0;
  std::variant<Invoke, DataEntry, Assignment, Display, If, Perform, Flow, Verb> body;
};

struct AliasEntry {
  enum class Kind : std::uint8_t { item, set, record };

  Kind kind = Kind::item;
  Name original;
  std::optional<Name> record;
  Name name;
};

struct RealmEntry {
  Name name;
  std::vector<Name> records;
};

struct SetEntry {
  Name name;
  schema::LocalSet clauses;
  std::vector<Name> owner_items;  ///< These two are for selection by value.
  std::vector<Name> member_items;
};

struct SubschemaText {
  std::optional<Name> name;
  std::optional<Name> schema;
  std::vector<AliasEntry> aliases;
  std::vector<RealmEntry> realms;
  bool all_sets = false;
  std::vector<SetEntry> sets;
  std::vector<DataEntry> entries;
};

}  // namespace preci::codasyl
