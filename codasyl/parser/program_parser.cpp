// Nests the flat list of a program's items.

#include "base/support/function_ref.h"
#include "codasyl/parser/parse_support.h"
#include "codasyl/parser/parser.h"

namespace preci::codasyl {
namespace {

using Event = Handler::Event;

constexpr std::string_view end_if = "END-IF";
constexpr std::string_view end_perform = "END-PERFORM";
constexpr std::string_view end_evaluate = "END-EVALUATE";

/// A statement that may still get more. As in COBOL, whatever ends an outer one ends it too, unless it is an inline
/// PERFORM.
struct StatementBlock {
  Statement statement;
  std::string closer;
  Codasyl::EvaluateStartContext* subjects = nullptr;

  Choice* choice() { return std::get_if<Choice>(&statement.body); }
  bool has_else() {
    return choice() == nullptr || (!choice()->branches.empty() && !choice()->branches.back().condition);
  }
  /// Where further statements go; null if they follow it.
  Statements* body() {
    if (!statement.handlers.empty()) return &statement.handlers.back().body;
    if (choice() != nullptr) return choice()->branches.empty() ? nullptr : &choice()->branches.back().body;
    return closer == end_perform ? &std::get<Perform>(statement.body).body : nullptr;
  }
  bool takes(const Handler& handler) const {
    const auto is_same = [&](const Handler& other) {
      return other.event == Event::condition || (other.event == handler.event && other.negated == handler.negated);
    };
    const bool suits = handler.event == Event::size_error ? std::holds_alternative<Assignment>(statement.body)
                                                          : std::holds_alternative<Verb>(statement.body);
    return suits && std::ranges::none_of(statement.handlers, is_same);
  }
};

class ProgramBuilder {
 public:
  ProgramBuilder(std::string_view text, interfaces::Placeholders* placeholders) : parse_(text) {
    parse_.placeholders = placeholders;
  }

  ProgramText build() {
    Codasyl::ProgramContext* root = parse_.parse(&Codasyl::program);
    for (Codasyl::PartContext* part : root->part()) {
      if (part->heading() != nullptr) add_heading(part->heading());
      for (Codasyl::ItemContext* item : part->item()) add(item);
      if (!part->children.empty()) end_sentence(parse_.offset(part->getStop()));
    }
    if (program_.dialect == nullptr && shows_idms(parse_.words(root))) program_.dialect = &idms;
    return std::move(program_);
  }

 private:
  static bool shows_idms(const std::vector<CobolWord>& words) {
    const auto has = [&](std::string_view text) { return std::ranges::count(words, text, &CobolWord::text) > 0; };
    return has("RUN-UNIT") || (!has("DB-STATUS") && (has("ERROR-STATUS") || has("IDMS-STATUS")));
  }

  void add_heading(Codasyl::HeadingContext* rule) {
    WordReader words(parse_.words(rule), false);
    if (words.is("SHOW CURRENCY") && words.peek(2).kind == CobolWord::Kind::end)
      return append({words.offset(), ShowCurrency()});
    headings_.read(words, has_statements_);
  }

  void close() {
    Statement statement = std::move(open_.back().statement);
    open_.pop_back();
    (open_.empty() ? sentence_ : *open_.back().body()).push_back(std::move(statement));
  }

  void append(Statement statement, std::string closer = "") {
    if (!open_.empty() && open_.back().body() == nullptr) {
      if (open_.back().subjects != nullptr)
        throw Error(sqlstate::syntax_error, "WHEN must follow EVALUATE").at(statement.offset);
      close();
    }
    has_statements_ = true;
    open_.push_back({std::move(statement), std::move(closer)});
  }

  /// Closes blocks until the innermost is the wanted one.
  StatementBlock& reach(FunctionRef<bool(StatementBlock&)> is_wanted, std::string_view opener,
                        antlr4::ParserRuleContext* rule) {
    while (!open_.empty() && !is_wanted(open_.back()) && open_.back().closer != end_perform) close();
    if (!open_.empty() && is_wanted(open_.back())) return open_.back();
    WordReader words(parse_.words(rule), false);
    while (!words.at_end() && !words.take().text.starts_with("WHEN")) {
    }
    throw Error(sqlstate::syntax_error, "there is no open {} for this {}", opener, words.text_since(0))
        .at(parse_.offset(rule));
  }

  void end_sentence(TextOffset offset) {
    while (!open_.empty() && open_.back().closer != end_perform) close();
    if (!open_.empty())
      throw Error(sqlstate::syntax_error, "END-PERFORM is missing before the end of this sentence").at(offset);
    if (!sentence_.empty()) program_.paragraphs.back().sentences.push_back(std::exchange(sentence_, {}));
  }

  void add(Codasyl::ItemContext* item) {
    const TextOffset offset = parse_.offset(item);
    parse_.check_depth(open_.size(), item);
    const std::string closer = "END-" + CodasylParse::word(item->getStart());
    if (item->control() != nullptr) return add_control(item->control());
    if (item->procedure() != nullptr) return append(parse_.statement(item->procedure()), closer);
    if (item->verb() != nullptr) return append({offset, parse_.verb(item->verb())}, closer);
    if (item->copy != nullptr) {
      WordReader words(parse_.words(item), false);
      if (headings_.read_copy(words)) {
        append({offset, Verb(Bind())});
      }
      return;
    }
    if (has_statements_ || program_.invoke)
      throw Error(sqlstate::syntax_error, "INVOKE must be the first statement").at(offset);
    program_.invoke = {parse_.name(item->subschemaName), parse_.optional_name(item->schemaName)};
  }

  Statement go_to(Codasyl::GoToContext* rule) const {
    const TextOffset offset = parse_.offset(rule);
    if (rule->operand() == nullptr) return {offset, GoTo{parse_.name(rule->procedureName(0))}};
    Choice choice;
    for (const Name& paragraph : parse_.names(rule->procedureName())) {
      const Expression number{.literal = {Literal::Kind::number, std::to_string(choice.branches.size() + 1)}};
      choice.branches.push_back(
          {combined(Expression::Kind::comparison, {"", offset}, parse_.operand(rule->operand()), number),
           {{offset, GoTo{paragraph}}}});
    }
    return {offset, std::move(choice)};
  }

  void add_control(Codasyl::ControlContext* rule) {
    const TextOffset offset = parse_.offset(rule);
    if (auto* start = dynamic_cast<Codasyl::IfStartContext*>(rule))
      return append({offset, Choice{{{parse_.condition(start->condition())}}}}, std::string(end_if));
    if (auto* start = dynamic_cast<Codasyl::EvaluateStartContext*>(rule)) {
      append({offset, Choice()}, std::string(end_evaluate));
      open_.back().subjects = start;
      return;
    }
    if (auto* when = dynamic_cast<Codasyl::WhenContext*>(rule)) return add_when(when);
    if (auto* perform = dynamic_cast<Codasyl::PerformContext*>(rule))
      return append({offset, parse_.perform(perform)}, std::string(perform->first == nullptr ? end_perform : ""));
    if (auto* jump = dynamic_cast<Codasyl::GoToContext*>(rule)) return append(go_to(jump));
    if (auto* phrase = dynamic_cast<Codasyl::PhraseContext*>(rule)) return add_handler(phrase);
    if (auto* exit = dynamic_cast<Codasyl::ExitContext*>(rule)) return append({offset, flow_of(exit)});

    const std::string word = CodasylParse::word(rule->getStart());
    if (word.starts_with("END-")) {
      reach([&](StatementBlock& block) { return block.closer == word; }, word.substr(4), rule);
      return close();
    }
    if (word != "ELSE")
      return append({offset, word == "CONTINUE"         ? Flow::next
                             : word.starts_with("NEXT") ? Flow::next_sentence
                                                        : Flow::stop});
    reach([](StatementBlock& block) { return block.closer == end_if && !block.has_else(); }, "IF", rule)
        .choice()
        ->branches.emplace_back();
  }

  Flow flow_of(Codasyl::ExitContext* rule) const {
    const std::string what = CodasylParse::word(rule->what);
    if (what != "PERFORM") return what.empty() ? Flow::next : what == "PROGRAM" ? Flow::stop : Flow::exit_paragraph;
    if (std::ranges::count(open_, end_perform, &StatementBlock::closer) == 0)
      throw Error(sqlstate::syntax_error, "EXIT PERFORM is not inside a PERFORM").at(parse_.offset(rule));
    return rule->cycle != nullptr ? Flow::next_round : Flow::exit_perform;
  }

  void add_when(Codasyl::WhenContext* rule) {
    StatementBlock& block =
        reach([](StatementBlock& open) { return open.subjects != nullptr && !open.has_else(); }, "EVALUATE", rule);
    std::vector<Choice::Branch>& branches = block.choice()->branches;
    // Several in a row share the statements of the last.
    const bool shares = !branches.empty() && branches.back().body.empty();
    if (!shares) branches.push_back({Expression{Expression::Kind::any_of}});
    if (ascii_upper(rule->getText()) == "WHENOTHER") return branches.back().condition.reset();
    const std::vector<Codasyl::ConditionContext*> subjects = block.subjects->condition();
    if (rule->choice().size() != subjects.size()) {
      throw Error(sqlstate::syntax_error, "WHEN needs one value for each of the {} after EVALUATE", subjects.size())
          .at(parse_.offset(rule));
    }
    Expression& all = branches.back().condition->operands.emplace_back(Expression{Expression::Kind::all_of});
    for (std::size_t i = 0; i < subjects.size(); ++i)
      all.operands.push_back(parse_.choice(subjects[i], rule->choice(i)));
  }

  static Event event_named(std::string_view word) {
    if (word == "END") return Event::at_end;
    if (word == "ERROR") return Event::error;
    return word == "SIZE" ? Event::size_error : Event::condition;
  }

  void add_handler(Codasyl::PhraseContext* rule) {
    Handler handler{event_named(CodasylParse::word(rule->event)), rule->negated != nullptr,
                    parse_.optional_name(rule->name()).value_or(Name())};
    if (handler.event == Event::condition && handler.negated)
      throw Error(sqlstate::syntax_error, "NOT cannot come before ON and a condition's name").at(parse_.offset(rule));
    StatementBlock& block = reach([&](StatementBlock& open) { return open.takes(handler); },
                                  handler.event == Event::size_error ? "arithmetic statement" : "verb", rule);
    // IDMS makes an IF of it.
    if (handler.event == Event::condition) block.closer = end_if;
    block.statement.handlers.push_back(std::move(handler));
  }

  CodasylParse parse_;
  ProgramText program_;
  HeadingReader headings_{program_};
  bool has_statements_ = false;
  Statements sentence_;
  std::vector<StatementBlock> open_;
};

}  // namespace

ProgramText parse_program(std::string_view text, interfaces::Placeholders* placeholders) {
  return ProgramBuilder(text, placeholders).build();
}

}  // namespace preci::codasyl
