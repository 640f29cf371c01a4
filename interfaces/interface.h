#pragma once

#include <memory>

#include "base/text/source.h"
#include "interfaces/environment.h"

// The contract of a local interface: a language, and perhaps a kind of subschema, over the canonical database.

namespace preci::interfaces {

/// Raised whenever a change here, or in what these headers expose, would break an interface built before it.
inline constexpr int contract_version = 1;

/// A text that is ready to be run any number of times. It has at most one result.
class Prepared {
 public:
  virtual ~Prepared() = default;

  std::vector<Type> parameters;
  /// The result that it gave when it was prepared, if it has one. Displayed lines count as a column of text.
  std::optional<std::vector<ResultColumn>> columns;

  virtual const SourceText& source() const = 0;
  /// Takes a value of each parameter's type.
  virtual void run(std::span<const Value> values) = 0;
};

/// What compiling a section of a program has found.
struct Signature {
  std::vector<Type> parameters;
  std::optional<std::vector<ResultColumn>> columns;
  /// Why its binding is left until its first use: it names a relation that does not exist.
  std::optional<Error> deferral;
};

/// Runs one user's texts in a language. It keeps whatever lasts from one text to the next.
class Interpreter {
 public:
  virtual ~Interpreter() = default;

  /// Runs the statements in order, and throws at the first that fails. That one has no effect, and any transaction
  /// stays open; the caller decides what becomes of it.
  virtual void run(const SourceText& source) = 0;
  /// Checks a text now, to be run later. Its parameters have these types, where they are not unknown.
  /// The interpreter must outlive the result.
  virtual std::unique_ptr<Prepared> prepare(SourceText source, std::vector<Type> parameters) = 0;

  /// Gives a section of a program its tree. Unless it is to be bound `late`, this also checks its names and the user's
  /// rights, and notes what the names mean. It is given a program's sections in order, and runs none.
  virtual Signature compile(schema::Section& section, bool late);
  /// Both must outlive the result.
  virtual std::unique_ptr<Prepared> load(const schema::Section& section);
};

/// The language in which an interface's subschemas are written.
class SubschemaLanguage {
 public:
  virtual ~SubschemaLanguage() = default;

  virtual bool recognises(const SourceText& source) const = 0;
  virtual schema::Subschema compile(const SourceText& source, const schema::GlobalSchema& global) const = 0;
  /// Text that compiles to the same subschema.
  virtual std::string print(const schema::Subschema& subschema, const schema::GlobalSchema& global) const = 0;
};

/// A language in which an interface's users define the data itself.
class DefinitionLanguage {
 public:
  virtual ~DefinitionLanguage() = default;

  /// Of its files, with the dot.
  virtual std::string_view extension() const = 0;
  /// Edits any of the three schemas, and returns notices for the user.
  virtual std::vector<std::string> define(const SourceText& source, schema::Dictionary& dictionary) const = 0;
};

/// What a view is turned into a plan with.
struct ViewContext {
  const Registry& registry;
  core::Session& session;
  const schema::Dictionary& dictionary;
  core::Session* reader = nullptr;
  bool* is_for_one_run = nullptr;    ///< If it is given, it is set when the plan has values of this moment in it.
  std::vector<schema::ViewId> open;  ///< The views that are being bound.
  std::size_t depth = 0;             ///< Of the expressions around this use.
  bool is_blind = false;             ///< See core::Authorizer::Need.
  bool wants_only_types = false;     ///< If so, catalogs give no rows.

  /// For each scan.
  core::ScanIntent intent() const { return {.reader = reader, .view_chain = {.views = open}, .is_blind = is_blind}; }
};

/// The plan of a view in any language, or of a catalog. Refuses one that is defined in terms of itself, or that the
/// user may not read.
query::PlanPointer view_plan(ViewContext context, const schema::View& view);

class Interface {
 public:
  struct Description {
    std::string_view name;       ///< Also its command.
    std::string_view extension;  ///< Of its scripts, with the dot.
    std::string_view summary;
    std::string_view example;
    int built_for = contract_version;
  };

  virtual ~Interface() = default;

  virtual Description describe() const = 0;
  /// The environment must outlive the interpreter.
  virtual std::unique_ptr<Interpreter> open(Environment& environment) const = 0;
  virtual const SubschemaLanguage* subschema_language() const { return nullptr; }
  virtual const DefinitionLanguage* definition_language() const { return nullptr; }
  /// The structure of a subschema, or with no name of the whole database, as Graphviz DOT; if this model has a picture.
  virtual std::optional<std::string> draw(const layout::DictionaryPointer&, const Name&) const { return std::nullopt; }

  /// Makes a check or default that this interface put in the schema ready to run on rows of its relation. It is called
  /// inside a statement, in whichever language that is.
  virtual core::Rule compile_rule(core::Session& session, const schema::Relation& relation,
                                  const schema::StoredExpression& stored_expression, Type type) const;

  /// The same for an assertion or a trigger. The result may keep the dictionary, which has the rule.
  virtual std::unique_ptr<core::CompiledRule> compile_active_rule(const ViewContext& context,
                                                                  const schema::ActiveRule& rule) const;
  /// The same for a view, or a catalog that is this interface's; see view_plan().
  virtual query::PlanPointer bind_view(const ViewContext& context, const schema::View& view) const;

  /// For a shell: whether the text typed so far can be run, or needs more lines.
  virtual bool is_complete(std::string_view text) const = 0;
  /// For a script that is still being read: how many bytes of these lines can be run now, whatever follows. They must
  /// end with a line. By default a script waits until all of it is there.
  virtual std::size_t runnable_bytes(std::string_view) const { return 0; }
  /// Whether the text begins with a statement of this language that only steers the session or its transaction, and so
  /// is understood whichever interface is chosen. Drivers send such statements unasked.
  virtual bool begins_with_control(std::string_view) const { return false; }
  /// Whether it begins with one of this language that another would take for such a statement of its own.
  virtual bool has_own_control(std::string_view) const { return false; }
};

/// For a language without parameters: a text that is simply given to the interpreter again each time.
std::unique_ptr<Prepared> prepare_as_text(Interpreter& interpreter, SourceText source,
                                          std::optional<std::vector<ResultColumn>> columns);

/// The name of the column in which a client gets displayed lines.
inline constexpr std::string_view display_column = "display";

}  // namespace preci::interfaces
