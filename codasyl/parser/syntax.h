#pragma once

#include <variant>

#include "base/support/comparison.h"
#include "codasyl/cobol/data_entry.h"
#include "codasyl/engine/dialect.h"
#include "codasyl/engine/modes.h"

// The syntax trees of programs. Names are canonical, and not yet resolved.

namespace preci::codasyl {

struct Expression;

struct Identifier {
  Name name;
  std::vector<Name> qualifiers;  ///< The innermost first.
  std::vector<Expression> subscripts;
  std::vector<Expression> range;  ///< The first byte, and perhaps how many.

  bool is_plain() const { return qualifiers.empty() && subscripts.empty() && range.empty(); }
};

/// A value or a condition.
struct Expression {
  enum class Kind : std::uint8_t {
    item,
    literal,
    arithmetic,
    comparison,
    alone,      ///< A condition's name; or else a value to compare with the second operand, the last subject.
    predicate,  ///< NUMERIC, EMPTY, MATCHES and so on.
    negation,
    all_of,
    any_of,
  };

  Kind kind = Kind::literal;
  Identifier item;  ///< An operator or predicate has its text in the name. All have their place there.
  std::vector<Expression> operands;
  Comparison comparison = Comparison::equal;
  Literal literal;

  bool is_name() const { return kind == Kind::item && item.is_plain(); }
};

struct Statement;
using Statements = std::vector<Statement>;

/// MOVE, SET, and the arithmetic statements.
struct Assignment {
  struct ReceivingItem {
    Identifier item;
    bool rounded = false;
  };

  Expression value;
  std::vector<ReceivingItem> targets;
  char combine = '\0';  ///< An operator, if each target becomes itself combined with the value.
  std::optional<Identifier> remainder;
};

struct Initialize {
  std::vector<Identifier> items;
};

struct Display {
  std::vector<Expression> operands;
};

struct ShowCurrency {};

/// ACCEPT of a line of input, or of the date or time.
struct AcceptInput {
  Identifier target;
  std::string source;  ///< The words after FROM.
};

/// IF and EVALUATE.
struct Choice {
  struct Branch {
    std::optional<Expression> condition;
    Statements body;
  };

  std::vector<Branch> branches;
};

struct Perform {
  std::optional<Expression> times;
  std::optional<Expression> until;
  std::optional<Assignment> start;  ///< These two are for VARYING.
  std::optional<Assignment> step;
  bool test_after = false;
  std::vector<Name> paragraphs;  ///< The first and the last; or else there is a body.
  Statements body;
};

struct GoTo {
  Name paragraph;
};

/// How a statement ends.
enum class Flow : std::uint8_t { next, next_sentence, next_round, exit_perform, exit_paragraph, go_to, stop };

struct Bind {
  std::optional<Name> record;
  std::optional<Name> subschema;
  std::optional<Expression> database;  ///< After DBNAME.
};

struct Ready {
  std::vector<Name> realms;
  std::vector<Name> mode;
};

struct Finish {
  std::vector<Name> realms;
  bool is_for_task = false;  ///< Here and below: whether it is for all the program's run units.
};

struct Commit {
  CommitCurrency currency = CommitCurrency::as_the_dialect_says;
  bool is_for_task = false;
};

struct RollBack {
  bool continues = false;
  bool is_for_task = false;
};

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
    all,
    nth,
    selected,
    in_current,
  };
  enum class Lock : std::uint8_t { none, share, exclusive };

  Form form = Form::any;
  std::optional<Name> record;
  std::optional<Name> scope;         ///< A set, realm or keep list.
  std::optional<Expression> number;  ///< The nth, or the database key.
  std::vector<Expression> using_items;
  std::optional<Expression> where;
  std::optional<Name> keep_list;  ///< For ALL.
  bool also_get = false;
  Lock lock = Lock::none;
  RetainingPhrase retaining;
};

/// `names` are a record's, or items', or none for the whole current record.
struct Get {
  std::vector<Identifier> names;
};

struct Modify {
  std::vector<Identifier> names;
  std::optional<std::vector<Name>> sets;  ///< Whose owners are selected anew; empty for all.
  bool only_membership = false;
  RetainingPhrase retaining;
};

struct Store {
  Name record;
  std::optional<Name> realm;
  RetainingPhrase retaining;
};

struct Erase {
  std::optional<Name> record;
  Cascade cascade = Cascade::none;
};

struct Membership {
  enum class Change : std::uint8_t { connect, disconnect, reconnect };

  Change change = Change::connect;
  std::optional<Name> record;
  std::vector<Name> sets;  ///< None for all that it can be done in.
  RetainingPhrase retaining;
};

struct AcceptKey {
  Identifier target;
  std::optional<Name> indicator;
  Find::Form neighbour = Find::Form::current;  ///< Or next, prior or owner.
};

struct ReturnKey {
  Identifier target;
  Find search;
  std::optional<Identifier> key;
};

/// `which` is of the form current, first, last or nth.
struct Keep {
  Find which;
  std::optional<Name> keep_list;
};

struct Free {
  std::optional<Find> which;  ///< Missing for ALL.
  bool all_currency = false;
  std::vector<Name> keep_lists;
};

/// EMPTY, MEMBER, OWNER or TENANT.
struct SetTest {
  std::string word;
  std::optional<Name> set;
};

using Verb = std::variant<Bind, Ready, Finish, Commit, RollBack, Find, Get, Modify, Store, Erase, Membership, AcceptKey,
                          ReturnKey, Keep, Free, SetTest>;

/// AT END and its like.
struct Handler {
  enum class Event : std::uint8_t { at_end, error, size_error, condition };

  Event event = Event::at_end;
  bool negated = false;
  Name condition;
  Statements body;
};

struct Statement {
  TextOffset offset = 0;
  std::variant<Assignment, Initialize, Display, ShowCurrency, AcceptInput, Choice, Perform, GoTo, Flow, Verb> body;
  std::vector<Handler> handlers;
};

struct Paragraph {
  Name name;
  bool is_section = false;
  /// For a section with USE FOR DB-EXCEPTION: the statuses that it is for, or none for any other.
  std::optional<std::vector<std::string>> statuses;
  std::vector<Statements> sentences;
};

struct Invoke {
  Name subschema;
  std::optional<Name> schema;
};

struct ProgramText {
  std::optional<Invoke> invoke;
  const Dialect* dialect = nullptr;  ///< Null unless the text says, or shows.
  bool states_dialect = false;
  bool checks_status = false;  ///< AUTOSTATUS.
  std::vector<std::vector<DataEntry>> records;
  std::vector<Name> keep_lists;
  std::vector<Paragraph> paragraphs{1};
  std::vector<Name> copied_records;
  std::size_t first_paragraph = 0;  ///< After the declaratives.
};

}  // namespace preci::codasyl
