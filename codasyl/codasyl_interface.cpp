#include "codasyl/codasyl_interface.h"

#include "base/text.h"
#include "codasyl/parser.h"
#include "codasyl/program.h"
#include "codasyl/subschema_language.h"

namespace preci::codasyl {
namespace {

class CodasylInterpreter final : public interfaces::Interpreter {
 public:
  explicit CodasylInterpreter(interfaces::Environment& environment) : environment_(environment) {}

  void run(const Source& source) override {
    source.translating([&] {
      const Statements program = parse_program(source.text());
      const auto* invoke = program.empty() ? nullptr : std::get_if<Invoke>(&program.front().body);
      if (invoke != nullptr) blame(program.front().offset, [&] { start(*invoke); });
      if (!program_) program_.emplace(environment_, Name{environment_.subschema});
      program_->run(std::span(program).subspan(invoke != nullptr ? 1 : 0));
    });
  }

  bool is_complete(std::string_view text) const override { return trim(text).empty() || trim(text).ends_with('.'); }

 private:
  void start(const Invoke& invoke) {
    if (program_ && program_->is_ready())
      throw Error(sqlstate::active_transaction, "INVOKE must wait until after FINISH");
    if (!environment_.subschema.empty() && environment_.subschema != invoke.subschema.text) {
      throw Error(sqlstate::wrong_state, "the program invokes \"{}\", but subschema \"{}\" was asked for",
                  invoke.subschema.text, environment_.subschema);
    }
    if (invoke.schema) require_schema(environment_.session.dictionary()->global, *invoke.schema);
    program_.emplace(environment_, invoke.subschema);
  }

  interfaces::Environment& environment_;
  std::optional<Program> program_;
};

class CodasylInterface final : public interfaces::Interface, public interfaces::SubschemaLanguage {
 public:
  Description describe() const override {
    return {interface_name, ".dml", "Run a CODASYL program",
            "READY. FETCH FIRST MEMBER. DISPLAY NAME OF MEMBER. FINISH."};
  }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<CodasylInterpreter>(environment);
  }
  const SubschemaLanguage* subschema_language() const override { return this; }

  bool recognises(const Source& source) const override {
    const std::string word = source.first_word();
    return word == "TITLE" || word == "MAPPING" || word == "STRUCTURE";
  }
  schema::Subschema compile(const Source& source, const schema::GlobalSchema& global) const override {
    return compile_subschema(source, global);
  }
  std::string print(const schema::Subschema& subschema, const schema::GlobalSchema& global) const override {
    return print_subschema(subschema, global);
  }
};

}  // namespace

std::unique_ptr<interfaces::Interface> make_interface() {
  return std::make_unique<CodasylInterface>();
}

}  // namespace preci::codasyl
