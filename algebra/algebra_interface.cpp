#include "algebra/algebra_interface.h"

#include "algebra/parser.h"
#include "algebra/translator.h"
#include "base/text.h"

namespace preci::algebra {
namespace {

bool is_at_hyphenated_name(std::string_view text, const Error& error) {
  std::size_t at = error.offset().value_or(0);
  while (at < text.size() && (is_letter(text[at]) || is_digit(text[at]))) ++at;
  return at > 0 && at + 1 < text.size() && text[at] == '-' && is_letter(text[at - 1]) && is_letter(text[at + 1]);
}

class AlgebraInterpreter final : public interfaces::Interpreter {
 public:
  explicit AlgebraInterpreter(interfaces::Environment& environment) : environment_(environment) {}

  void run(const Source& source) override {
    source.translating([&] {
      Script script(source.text());
      while (const auto text = script.next()) {
        try {
          blame(text->offset, [&] { execute(parse_statement(*text)); });
        } catch (Error& error) {
          if (!is_at_hyphenated_name(source.text(), error)) throw;
          throw std::move(error).hint("Here a hyphen is a minus sign. In a name, write an underscore for it.");
        }
      }
    });
  }

  std::unique_ptr<interfaces::Prepared> prepare(Source source, std::vector<Type>) override {
    std::optional<std::vector<interfaces::ResultColumn>> columns;
    source.translating([&] {
      Script script(source.text());
      const auto text = script.next();
      if (const auto second = script.next())
        throw Error(sqlstate::syntax_error, "only one statement can be prepared at a time").at(second->offset);
      if (text) blame(text->offset, [&] { columns = describe(parse_statement(*text)); });
    });
    return prepare_as_text(*this, std::move(source), std::move(columns));
  }

 private:
  void with_translator(FunctionRef<void(Translator&)> work) {
    core::Session& session = environment_.session;
    session.statement([&] {
      const auto dictionary = session.dictionary();
      const schema::LocalView view(*dictionary, environment_.subschema_in(*dictionary));
      Translator translator(session, view, definitions_);
      work(translator);
    });
  }

  std::optional<std::vector<interfaces::ResultColumn>> describe(const Statement& statement) {
    std::optional<std::vector<interfaces::ResultColumn>> columns;
    if (statement.target) return columns;
    with_translator([&](Translator& translator) {
      const Table table = translator.translate(*statement.expression);
      columns = interfaces::result_columns(*table.plan, table.headings());
    });
    return columns;
  }

  void execute(const Statement& statement) {
    for (const std::string& warning : statement.warnings) environment_.output.warning(warning);
    with_translator([&](Translator& translator) {
      if (!statement.expression) return translator.redefine(*statement.target, statement.original, statement.parts);
      if (statement.target) return translator.assign(*statement.target, *statement.expression);
      const Table table = translator.translate(*statement.expression);
      environment_.present(table.plan, table.headings());
    });
  }

  interfaces::Environment& environment_;
  Definitions definitions_;
};

class AlgebraInterface final : public interfaces::Interface {
 public:
  Description describe() const override {
    return {"algebra", ".ra", "Run relational algebra", "NAME % MEMBER : JOINED > \"2020-01-01\""};
  }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<AlgebraInterpreter>(environment);
  }

  bool is_complete(std::string_view text) const override {
    bool complete = true;
    for (Script script(text); const auto statement = script.next();) complete = statement->complete;
    return complete;
  }
};

}  // namespace

std::unique_ptr<interfaces::Interface> make_interface() {
  return std::make_unique<AlgebraInterface>();
}

}  // namespace preci::algebra
