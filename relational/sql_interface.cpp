#include "relational/sql_interface.h"

#include "query/execution.h"
#include "relational/definition.h"
#include "relational/manipulation.h"
#include "relational/parser.h"
#include "schema/relational_subschema.h"

namespace preci::relational {
namespace {

class SqlInterpreter final : public interfaces::Interpreter {
 public:
  explicit SqlInterpreter(interfaces::Environment& environment)
      : environment_(environment), session_(environment.session), output_(environment.output) {}

  void run(const Source& source) override {
    source.translating([&] {
      Script script(source.text());
      while (const auto text = script.next()) {
        blame(text->offset,
              [&] { std::visit([&](const auto& statement) { execute(statement); }, parse_statement(*text)); });
      }
    });
  }

  bool is_complete(std::string_view text) const override {
    try {
      bool complete = true;
      for (Script script(text); const auto statement = script.next();) complete = statement->terminated;
      return complete;
    } catch (const Error&) {
      return false;  // A quote or a comment is still open.
    }
  }

  std::size_t runnable_bytes(std::string_view lines) const override { return Script(lines).finished_lines(); }

 private:
  /// Runs one statement with a binder for the schemas as they now are.
  void with_binder(FunctionRef<void(Binder&)> work) {
    session_.statement([&] {
      const auto dictionary = session_.dictionary();
      const schema::LocalView view(*dictionary, environment_.subschema_in(*dictionary));
      Binder binder(session_, view);
      work(binder);
    });
  }

  void execute(const QueryStatement& statement) {
    with_binder([&](Binder& binder) {
      const BoundQuery bound = binder.query(statement.query, nullptr);
      if (!statement.explain) return environment_.present(bound.plan, bound.names);
      query::ValuesBuilder lines;
      for (const std::string& line : query::explain(session_, bound.plan))
        lines.add({query::constant(Value(line), {TypeId::text})});
      environment_.present(lines.finish(), {"QUERY PLAN"});
    });
  }

  template <class Manipulation>
  void manipulate(const Manipulation& statement, std::string_view name) {
    std::uint64_t rows = 0;
    with_binder([&](Binder& binder) { rows = relational::run(statement, binder); });
    output_.completed(fmt::format("{} {}", name, rows));
  }

  void execute(const Insert& statement) { manipulate(statement, "INSERT 0"); }
  void execute(const Update& statement) { manipulate(statement, "UPDATE"); }
  void execute(const Delete& statement) { manipulate(statement, "DELETE"); }

  template <class Definition>
  void execute(const Definition& statement) {
    if (!environment_.subschema.empty())
      throw Error(sqlstate::wrong_state, "the schema cannot be changed through a subschema");
    const auto before = session_.dictionary();
    std::string name;
    with_binder([&](Binder& binder) {
      schema::Dictionary edited = *before;
      name = Definer(edited, binder, output_).apply(statement);
      session_.redefine(std::move(edited));
    });
    const auto after = session_.dictionary();
    for (const auto& [subschema_name, subschema] : after->subschemas) {
      if (subschema.lost_item == before->subschemas.at(subschema_name).lost_item) continue;
      output_.warning(
          fmt::format("subschema \"{}\" uses {}, and is now disabled", subschema_name, subschema.lost_item));
    }
    output_.completed(name);
  }

  void execute(TransactionControl control) {
    const bool begins = control == TransactionControl::begin;
    if (begins == session_.in_transaction()) {
      output_.warning(begins ? "a transaction is already open" : "no transaction is open");
    } else if (begins) {
      session_.begin();
    } else {
      control == TransactionControl::commit ? session_.commit() : session_.roll_back();
    }
    output_.completed(begins ? "BEGIN" : control == TransactionControl::commit ? "COMMIT" : "ROLLBACK");
  }

  void execute(const PassedOver& statement) {
    output_.notice(
        fmt::format("{} is passed over: a database is a folder, and is chosen when it is opened", statement.what));
  }

  interfaces::Environment& environment_;
  core::Session& session_;
  interfaces::Output& output_;
};

class RelationalInterface final : public interfaces::Interface, public interfaces::SubschemaLanguage {
 public:
  Description describe() const override { return {"sql", ".sql", "Run SQL", "SELECT name FROM member ORDER BY name"}; }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<SqlInterpreter>(environment);
  }
  const SubschemaLanguage* subschema_language() const override { return this; }

  bool recognises(const Source& source) const override { return schema::is_relational_subschema(source); }
  schema::Subschema compile(const Source& source, const schema::GlobalSchema& global) const override {
    return schema::compile_relational_subschema(source, global);
  }
  std::string print(const schema::Subschema& subschema, const schema::GlobalSchema& global) const override {
    return schema::print_relational_subschema(subschema, global);
  }
};

}  // namespace

std::unique_ptr<interfaces::Interface> make_interface() {
  return std::make_unique<RelationalInterface>();
}

}  // namespace preci::relational
