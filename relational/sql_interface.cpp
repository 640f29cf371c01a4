#include "relational/sql_interface.h"

#include "base/support/text.h"
#include "relational/binder/stored_expressions.h"
#include "relational/changes/active_rules.h"
#include "relational/execution/auto_parameterizer.h"
#include "relational/execution/prepared.h"
#include "relational/parser/message_check.h"
#include "relational/parser/parser.h"
#include "relational/pg_catalog/catalog_rows.h"
#include "schema/languages/relational_subschema.h"

namespace preci::relational {
namespace {

class SqlInterpreter final : public interfaces::Interpreter {
 public:
  explicit SqlInterpreter(interfaces::Environment& environment)
      : environment_(environment), executor_(environment, *this), auto_parameterizer_(environment, executor_) {}

  void run(const SourceText& source) override {
    source.translating([&] {
      Script script(source.text());
      std::optional<StatementText> text = script.next();
      MessageCheck::Trees trees;
      if (environment_.session.defers_commit && !script.at_end()) {
        environment_.session.has_implicit_block = true;
        if (environment_.settings.interface() == interface_name) trees = message_check_.check(source.text());
      }
      for (; text; text = script.next()) {
        blame(text->offset, [&] { run(*text, trees); });
        if (environment_.settings.interface() == interface_name) continue;
        environment_.handed_over_at =
            text->offset + text->text.size() + (text->terminated && !text->is_command() ? 1 : 0);
        return;
      }
    });
  }

  std::unique_ptr<interfaces::Prepared> prepare(SourceText source, std::vector<Type> parameters) override {
    auto shaped =
        parameters.empty() ? source.translating([&] { return auto_parameterizer_.prepare(source); }) : nullptr;
    return shaped ? std::move(shaped) : prepare_statement(executor_, std::move(source), parameters);
  }

  interfaces::Signature compile(schema::Section& section, bool late) override {
    return compile_section(environment_, executor_, section, late);
  }
  std::unique_ptr<interfaces::Prepared> load(const schema::Section& section) override {
    return load_section(executor_, section);
  }

 private:
  static constexpr std::size_t most_kept = 256;
  static constexpr std::size_t longest_kept_bytes = 8U << 10;

  struct Parsed {
    Statement statement;
    CachedPlan plan;
  };

  /// Statements are kept by their text, and by their place, which their errors name.
  void run(const StatementText& text, MessageCheck::Trees& trees) {
    const bool is_short = text.text.size() <= longest_kept_bytes;
    if (const auto known = kept_.find(std::tie(text.offset, text.text)); known != kept_.end()) {
      Parameters none;
      return executor_.run(known->second.statement, none, known->second.plan);
    }
    if (auto_parameterizer_.run(text)) return;
    Parameters none;
    auto tree = trees.extract(text.offset);
    Parsed parsed{tree ? std::move(tree.mapped()) : parse_statement(text)};
    executor_.run(parsed.statement, none, parsed.plan);

    const auto* control = std::get_if<Control>(&parsed.statement);
    const bool is_frequent = control != nullptr
                                 ? std::holds_alternative<Begin>(*control) || std::holds_alternative<End>(*control)
                                 : std::holds_alternative<Planned>(parsed.statement);
    if (kept_.size() == most_kept || (control != nullptr && std::holds_alternative<Analyze>(*control))) kept_.clear();
    if (is_short && is_frequent) kept_.emplace(std::tuple(text.offset, text.text), std::move(parsed));
  }

  interfaces::Environment& environment_;
  Executor executor_;
  AutoParameterizer auto_parameterizer_;
  MessageCheck message_check_;
  std::map<std::tuple<TextOffset, std::string>, Parsed, std::less<>> kept_;
};

class RelationalInterface final : public interfaces::Interface, public interfaces::SubschemaLanguage {
 public:
  Description describe() const override {
    return {interface_name, ".sql", "Run SQL or SEQUEL", "SELECT name FROM member ORDER BY name"};
  }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<SqlInterpreter>(environment);
  }
  const SubschemaLanguage* subschema_language() const override { return this; }

  core::Rule compile_rule(core::Session& session, const schema::Relation& relation,
                          const schema::StoredExpression& stored_expression, Type type) const override {
    return relational::compile_rule(session, relation, stored_expression, type);
  }

  std::unique_ptr<core::CompiledRule> compile_active_rule(const interfaces::ViewContext& context,
                                                          const schema::ActiveRule& rule) const override {
    return relational::compile_active_rule(context, rule);
  }

  query::PlanPointer bind_view(const interfaces::ViewContext& context, const schema::View& view) const override {
    if (const auto* catalog = schema::find_sql_catalog(schema::object_id(view.id)))
      return catalog_plan(context, *catalog);
    query::PlanPointer plan;
    bind_stored_expression(context.session, context.dictionary, view.query,
                           [&](Binder& binder) { plan = binder.view_query(context, view); });
    return plan;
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

  bool begins_with_control(std::string_view text) const override {
    constexpr std::size_t longest_control = 1000;
    constexpr std::string_view first_words[] = {"ABORT",    "BEGIN",     "CHECKPOINT", "COMMIT",  "DEALLOCATE",
                                                "ENFORCE",  "END",       "PREPARE",    "RELEASE", "RESET",
                                                "ROLLBACK", "SAVEPOINT", "SET",        "SHOW",    "START"};
    try {
      const auto first = Script(text.substr(0, longest_control)).next();
      // Parsing another language's text fails slowly, so the first word is looked at first.
      const std::string word = first ? ascii_upper(first->text.substr(0, first->text.find_first_of(" \t\r\n"))) : "";
      return std::ranges::count(first_words, word) > 0 && std::holds_alternative<Control>(parse_statement(*first));
    } catch (const Error&) {
      return false;
    }
  }

  bool recognises(const SourceText& source) const override { return schema::is_relational_subschema(source); }
  schema::Subschema compile(const SourceText& source, const schema::GlobalSchema& global) const override {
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
