#include "algebra/algebra_interface.h"

#include "algebra/parser.h"
#include "algebra/translator.h"

namespace preci::algebra {
namespace {

class AlgebraInterpreter final : public interfaces::Interpreter {
 public:
  explicit AlgebraInterpreter(interfaces::Environment& environment) : environment_(environment) {}

  void run(const Source& source) override {
    source.translating([&] {
      Script script(source.text());
      while (const auto text = script.next()) blame(text->offset, [&] { execute(parse_statement(*text)); });
    });
  }

  bool is_complete(std::string_view text) const override {
    bool complete = true;
    for (Script script(text); const auto statement = script.next();) complete = statement->complete;
    return complete;
  }

 private:
  void execute(const Statement& statement) {
    for (const std::string& warning : statement.warnings) environment_.output.warning(warning);
    core::Session& session = environment_.session;
    session.statement([&] {
      const auto dictionary = session.dictionary();
      const schema::LocalView view(*dictionary, environment_.subschema_in(*dictionary));
      Translator translator(session, view, definitions_);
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
};

}  // namespace

std::unique_ptr<interfaces::Interface> make_interface() {
  return std::make_unique<AlgebraInterface>();
}

}  // namespace preci::algebra
