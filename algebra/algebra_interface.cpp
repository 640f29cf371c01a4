#include "algebra/algebra_interface.h"

#include "algebra/parser/script.h"
#include "algebra/sections.h"
#include "algebra/translation/explaining.h"
#include "algebra/tuples.h"
#include "base/support/text.h"
#include "interfaces/placeholders.h"

namespace preci::algebra {
namespace {

bool is_at_hyphenated_name(std::string_view text, const Error& error) {
  std::size_t at = error.offset().value_or(0);
  while (at < text.size() && (is_letter(text[at]) || is_digit(text[at]))) ++at;
  return at > 0 && at + 1 < text.size() && text[at] == '-' && is_letter(text[at - 1]) && is_letter(text[at + 1]);
}

class AlgebraInterpreter final : public interfaces::Interpreter {
 public:
  explicit AlgebraInterpreter(interfaces::Environment& environment)
      : environment_(environment), workspace_(environment), tuples_(environment, workspace_), dry_run_(environment) {}

  void run(const SourceText& source) override { run(source, nullptr); }

  std::unique_ptr<interfaces::Prepared> prepare(SourceText source, std::vector<Type> declared) override {
    interfaces::Placeholders found;
    std::optional<std::vector<interfaces::ResultColumn>> columns;
    source.translating([&] {
      Script script(source.text());
      const auto statement = script.next(&found);
      if (found.count() > 0 && !std::holds_alternative<Query>(statement->body) &&
          !std::holds_alternative<TupleCommand>(statement->body))
        throw Error(sqlstate::not_supported, "a definition cannot have parameters").at(statement->offset);
      if (const auto second = script.next(&found))
        throw Error(sqlstate::syntax_error, "only one statement can be prepared at a time").at(second->offset);
      if (statement) blame(statement->offset, [&] { columns = describe(*statement); });
    });
    return prepare_with(std::move(source), found, std::move(declared), std::move(columns),
                        [this](const SourceText& text, interfaces::Placeholders& given) { run(text, &given); });
  }

  interfaces::Signature compile(schema::Section& section, bool late) override {
    return dry_run_.compile(section, late);
  }

  std::unique_ptr<interfaces::Prepared> load(const schema::Section& section) override {
    return prepare_with(
        SourceText("<statement>", section.stored_expression.text), interfaces::Placeholders(), section.parameters,
        std::nullopt,
        [this, &section, statement = statement_of(section)](const SourceText&, interfaces::Placeholders& given) {
          workspace_.enter(section);
          execute(filled(statement, given));
        });
  }

 private:
  void run(const SourceText& source, interfaces::Placeholders* placeholders) {
    source.translating([&] {
      try {
        for (Script script(source.text()); const auto statement = script.next(placeholders);)
          blame(statement->offset, [&] { execute(*statement); });
      } catch (Error& error) {
        if (!is_at_hyphenated_name(source.text(), error)) throw;
        throw std::move(error).hint("Here a hyphen is a minus sign. In a name, write an underscore for it.");
      }
    });
  }

  std::optional<std::vector<interfaces::ResultColumn>> describe(const Statement& statement) {
    if (const auto* command = std::get_if<TupleCommand>(&statement.body); command != nullptr && command->gives_tuple())
      return tuples_.columns(*command);
    const auto* query = std::get_if<Query>(&statement.body);
    if (query == nullptr) return std::nullopt;
    std::vector columns = interfaces::text_columns({std::string(interfaces::display_column)});
    workspace_.translating([&](Translator& translator, Catalog&) {
      const Table table = translator.translate(*query->expression);
      if (query->form == Query::Form::result) columns = interfaces::result_columns(*table.plan, table.headings());
    });
    return columns;
  }

  void execute(const Statement& statement) {
    for (const std::string& warning : statement.warnings) environment_.output.warning(warning);
    if (!std::holds_alternative<TupleCommand>(statement.body)) tuples_.publish_changes();
    std::visit([&](const auto& body) { execute(body, statement.text); }, statement.body);
  }

  void execute(const TupleCommand& command, std::string_view) { tuples_.run(command); }
  void execute(const Bags& bags, std::string_view text) { workspace_.define(bags, text); }

  void execute(const Assignment& assignment, std::string_view text) {
    workspace_.define(assignment, text);
    tuples_.forget(assignment.target.text);
  }

  void execute(const Redefinition& redefinition, std::string_view text) {
    workspace_.define(redefinition, text);
    if (redefinition.parts.empty()) tuples_.forget(redefinition.target.text);
  }

  void execute(const Query& query, std::string_view) {
    std::vector<std::string> lines;
    workspace_.translating([&](Translator& translator, Catalog& catalog) {
      if (query.form != Query::Form::result) {
        lines = explain(query, translator, catalog.context());
        return;
      }
      const Table table = translator.translate(*query.expression);
      environment_.present(table.sorted(), table.headings());
    });
    for (const std::string& line : lines) environment_.output.display(line);
  }

  interfaces::Environment& environment_;
  Workspace workspace_;
  Tuples tuples_;
  DryRun dry_run_;
};

class AlgebraInterface final : public interfaces::Interface {
 public:
  Description describe() const override {
    return {interface_name, ".ra", "Run relational algebra", "pi name (sigma joined > \"2020-01-01\" (member))"};
  }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<AlgebraInterpreter>(environment);
  }
  query::PlanPointer bind_view(const interfaces::ViewContext& context, const schema::View& view) const override {
    return algebra::bind_view(context, view);
  }

  bool is_complete(std::string_view text) const override {
    Script script(text);
    try {
      while (script.next()) {
      }
    } catch (const Error&) {
      return !script.was_cut_short();  // Running it tells the user what is wrong.
    }
    return true;
  }

  /// Here CHECKPOINT commits.
  bool has_own_control(std::string_view text) const override {
    return SourceText("", std::string(text.substr(0, byte_offset(text, 1000)))).first_word().starts_with("CHECKPOINT");
  }
};

}  // namespace

std::unique_ptr<interfaces::Interface> make_interface() {
  return std::make_unique<AlgebraInterface>();
}

}  // namespace preci::algebra
