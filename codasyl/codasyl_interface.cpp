#include "codasyl/codasyl_interface.h"

#include "codasyl/cobol/card_format.h"
#include "codasyl/ddl/ddl.h"
#include "codasyl/ddl/diagram.h"
#include "codasyl/ddl/subschema_language.h"
#include "codasyl/interpreter/program.h"
#include "codasyl/parser/parser.h"
#include "interfaces/placeholders.h"

namespace preci::codasyl {
namespace {

void translating(const SourceText& written, interfaces::Placeholders* placeholders,
                 FunctionRef<void(const ProgramText&)> use) {
  const SourceText source = free_program(written);
  source.translating([&] {
    try {
      use(parse_program(source.text(), placeholders));
    } catch (const Error& failure) {
      refuse_unsupported(source.text(), failure);
      throw;
    }
  });
}

class CodasylInterpreter final : public interfaces::Interpreter {
 public:
  explicit CodasylInterpreter(interfaces::Environment& environment) : environment_(environment) {}

  void run(const SourceText& written) override { run(written, nullptr); }

  std::unique_ptr<interfaces::Prepared> prepare(SourceText source, std::vector<Type> declared) override {
    interfaces::Placeholders found;
    translating(source, &found, [](const ProgramText&) {});
    return prepare_with(std::move(source), found, std::move(declared),
                        interfaces::text_columns({std::string(interfaces::display_column)}),
                        [this](const SourceText& text, interfaces::Placeholders& given) { run(text, &given); });
  }

 private:
  void run(const SourceText& written, interfaces::Placeholders* placeholders) {
    translating(written, placeholders, [&](const ProgramText& text) {
      if (text.invoke) blame(text.invoke->subschema.offset, [&] { start(*text.invoke); });
      if (!program_ || (!text.invoke && !program_->is_bound() && is_outdated())) start(Name{chosen_subschema()});
      program_->run(text);
    });
  }

  void start(const Invoke& invoke) {
    if (program_ && program_->is_bound())
      throw Error(sqlstate::active_transaction, "INVOKE must wait until after FINISH");
    if (!environment_.settings.subschema().empty() && environment_.settings.subschema() != invoke.subschema.text) {
      throw Error(sqlstate::wrong_state, "the program invokes \"{}\", but subschema \"{}\" was asked for",
                  invoke.subschema.text, environment_.settings.subschema());
    }
    if (invoke.schema) require_schema(environment_.session.dictionary()->global, *invoke.schema);
    start(invoke.subschema);
  }

  void start(const Name& subschema) {
    program_.emplace(environment_, subschema);
    invoked_ = subschema.text;
    setting_ = environment_.settings.subschema();
    dictionary_ = environment_.session.dictionary();
  }

  /// Between run units, a long session catches up with changes to the schemas, at the cost of its work area.
  bool is_outdated() const {
    const auto dictionary = environment_.session.dictionary();
    return setting_ != environment_.settings.subschema() ||
           (dictionary != dictionary_ && serialize(dictionary->global, dictionary->subschemas) !=
                                             serialize(dictionary_->global, dictionary_->subschemas));
  }
  const std::string& chosen_subschema() const {
    return setting_ == environment_.settings.subschema() ? invoked_ : environment_.settings.subschema();
  }

  interfaces::Environment& environment_;
  std::optional<Program> program_;
  // What the program was started with.
  std::string invoked_;
  std::string setting_;
  layout::DictionaryPointer dictionary_;
};

class CodasylInterface final : public interfaces::Interface,
                               public interfaces::SubschemaLanguage,
                               public interfaces::DefinitionLanguage {
 public:
  Description describe() const override {
    return {interface_name, ".dml", "Run a CODASYL program",
            "READY. FETCH FIRST MEMBER. DISPLAY NAME OF MEMBER. FINISH."};
  }
  std::unique_ptr<interfaces::Interpreter> open(interfaces::Environment& environment) const override {
    return std::make_unique<CodasylInterpreter>(environment);
  }
  const SubschemaLanguage* subschema_language() const override { return this; }
  const DefinitionLanguage* definition_language() const override { return this; }
  std::optional<std::string> draw(const layout::DictionaryPointer& dictionary, const Name& subschema) const override {
    return bachman_diagram(Network(dictionary, subschema));
  }
  bool is_complete(std::string_view text) const override { return is_complete_program(text); }

  std::string_view extension() const override { return ".ddl"; }
  std::vector<std::string> define(const SourceText& source, schema::Dictionary& dictionary) const override {
    return run_ddl(source, dictionary);
  }

  bool recognises(const SourceText& source) const override {
    const std::string word = source.first_word();
    return word == "TITLE" || word == "MAPPING" || word == "STRUCTURE";
  }
  schema::Subschema compile(const SourceText& source, const schema::GlobalSchema& global) const override {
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
