#include "codasyl/parse_support.h"
#include "codasyl/parser.h"

namespace preci::codasyl {
namespace {

using Kind = Expression::Kind;

/// Turns single items of a program into statements.
class ItemBuilder {
 public:
  explicit ItemBuilder(const CodasylParse& parse) : parse_(parse) {}

  DataEntry data_entry(Codasyl::DataEntryContext* rule) const {
    DataEntry entry = parse_.entry(rule, rule->anyName());
    for (Codasyl::LiteralContext* value : rule->literal()) entry.value = literal(value);
    return entry;
  }

  Statement procedure(Codasyl::ProcedureContext* rule) const {
    const TextOffset offset = parse_.offset(rule);
    if (auto* move = dynamic_cast<Codasyl::MoveContext*>(rule))
      return {offset, Assignment{operand(move->operand()), identifiers(move->identifier())}};
    if (auto* sum = dynamic_cast<Codasyl::CalculationContext*>(rule)) return {offset, calculation(sum)};
    if (auto* compute = dynamic_cast<Codasyl::ComputeContext*>(rule)) {
      return {offset, Assignment{arithmetic(compute->arithmetic()),
                                 {identifier(compute->identifier())},
                                 '\0',
                                 compute->rounded != nullptr}};
    }
    Display display;
    for (Codasyl::OperandContext* next : static_cast<Codasyl::DisplayContext*>(rule)->operand())
      display.operands.push_back(operand(next));
    return {offset, std::move(display)};
  }

  Perform perform(Codasyl::PerformUntilContext* rule) const {
    Perform result{.until = condition(rule->condition()), .test_after = word(rule->testing) == "AFTER"};
    if (rule->identifier() == nullptr) return result;
    result.start = Assignment{operand(rule->from), {identifier(rule->identifier())}};
    result.step = Assignment{operand(rule->by), {identifier(rule->identifier())}, '+'};
    return result;
  }

  Verb verb(Codasyl::VerbContext* rule) const {
    const std::string first = word(rule->getStart());
    if (auto* ready = dynamic_cast<Codasyl::ReadyContext*>(rule))
      return Ready{parse_.names(ready->name()), word(ready->access) == "UPDATE"};
    if (auto* search = dynamic_cast<Codasyl::FindContext*>(rule))
      return find(search->selector(), first != "FIND", retaining(search->retaining()));
    if (auto* get = dynamic_cast<Codasyl::GetContext*>(rule)) return Transfer{false, identifiers(get->identifier())};
    if (auto* modify = dynamic_cast<Codasyl::ModifyContext*>(rule))
      return Transfer{true, identifiers(modify->identifier()), retaining(modify->retaining())};
    if (auto* store = dynamic_cast<Codasyl::StoreContext*>(rule))
      return Store{parse_.name(store->anyName()), retaining(store->retaining())};
    if (auto* erase = dynamic_cast<Codasyl::EraseContext*>(rule))
      return Erase{parse_.optional_name(erase->name()), erase->all != nullptr};
    if (auto* accept = dynamic_cast<Codasyl::AcceptKeyContext*>(rule))
      return AcceptKey{identifier(accept->identifier()), parse_.optional_name(accept->name())};
    if (auto* link = dynamic_cast<Codasyl::MembershipContext*>(rule)) {
      using enum Membership::Change;
      return Membership{first == "CONNECT"      ? connect
                        : first == "DISCONNECT" ? disconnect
                                                : reconnect,
                        parse_.optional_name(link->record), parse_.names(link->sets), retaining(link->retaining())};
    }
    return first == "FINISH" ? Ending::finish : first == "COMMIT" ? Ending::commit : Ending::roll_back;
  }

  Expression condition(Codasyl::ConditionContext* rule) const {
    Expression any = node(Kind::any_of, rule);
    for (Codasyl::ConjunctionContext* conjunction : rule->conjunction()) {
      Expression& all = any.operands.emplace_back(node(Kind::all_of, conjunction));
      for (Codasyl::TestContext* next : conjunction->test()) all.operands.push_back(test(next));
    }
    return any;
  }

  Expression operand(Codasyl::OperandContext* rule) const {
    return rule->literal() != nullptr ? literal(rule->literal())
                                      : Expression{Kind::item, identifier(rule->identifier())};
  }

 private:
  static std::string word(const antlr4::Token* token) { return CodasylParse::word(token); }

  Expression node(Kind kind, antlr4::ParserRuleContext* rule, std::string text = "") const {
    return {kind, {{std::move(text), parse_.offset(rule)}}};
  }

  Expression combined(char sign, antlr4::ParserRuleContext* rule, Expression left, Expression right) const {
    Expression result = node(Kind::arithmetic, rule, std::string(1, sign));
    result.operands.push_back(std::move(left));
    result.operands.push_back(std::move(right));
    return result;
  }

  Identifier identifier(Codasyl::IdentifierContext* rule) const {
    return {parse_.name(rule->getStart()), parse_.optional_name(rule->anyName())};
  }

  std::vector<Identifier> identifiers(const std::vector<Codasyl::IdentifierContext*>& rules) const {
    std::vector<Identifier> result;
    for (Codasyl::IdentifierContext* rule : rules) result.push_back(identifier(rule));
    return result;
  }

  Expression literal(Codasyl::LiteralContext* rule) const {
    if (rule->figurative() != nullptr) return figurative(rule->figurative());
    return rule->TEXT() != nullptr ? node(Kind::text, rule, unquote(rule->getText()))
                                   : node(Kind::number, rule, rule->getText());
  }

  Expression figurative(Codasyl::FigurativeContext* rule) const {
    const std::string written = word(rule->getStart());
    if (written == "NULL") return node(Kind::null, rule);
    return written.starts_with("ZERO") ? node(Kind::zero, rule, "0") : node(Kind::text, rule, " ");
  }

  Expression arithmetic(Codasyl::ArithmeticContext* rule, std::size_t depth = 0) const {
    parse_.check_depth(depth, rule);
    if (rule->operand() != nullptr) return operand(rule->operand());
    Expression left = arithmetic(rule->arithmetic(0), depth + 1);
    if (rule->minus != nullptr) return combined('-', rule, node(Kind::number, rule, "0"), std::move(left));
    if (rule->sign == nullptr) return left;
    return combined(rule->sign->getText()[0], rule, std::move(left), arithmetic(rule->arithmetic(1), depth + 1));
  }

  Expression test(Codasyl::TestContext* rule) const {
    Expression result = rule->condition() != nullptr ? condition(rule->condition()) : comparison(rule);
    if ((rule->nots.size() + (rule->negated != nullptr ? 1 : 0)) % 2 == 0) return result;
    Expression negation = node(Kind::negation, rule);
    negation.operands.push_back(std::move(result));
    return negation;
  }

  Expression comparison(Codasyl::TestContext* rule) const {
    if (rule->figurative() != nullptr) {
      Expression equal = combined('=', rule, arithmetic(rule->arithmetic(0)), figurative(rule->figurative()));
      equal.kind = Kind::comparison;
      return equal;
    }
    const std::string written = word(rule->relation()->sign);
    const std::string sign = written == "EQUAL" ? "=" : written == "GREATER" ? ">" : written == "LESS" ? "<" : written;
    Expression result = node(Kind::comparison, rule->relation());
    result.comparison = comparison_for(rule->relation()->orEqual != nullptr ? sign + '=' : sign);
    for (Codasyl::ArithmeticContext* side : rule->arithmetic()) result.operands.push_back(arithmetic(side));
    return result;
  }

  /// ADD, SUBTRACT, MULTIPLY and DIVIDE.
  Assignment calculation(Codasyl::CalculationContext* rule) const {
    constexpr std::string_view forms[] = {"ADD TO", "SUBTRACT FROM", "MULTIPLY BY", "DIVIDE INTO", "DIVIDE BY", "ADD "};
    constexpr std::string_view signs = "+-*//+";
    const std::size_t form = std::ranges::find(forms, word(rule->getStart()) + ' ' + word(rule->link)) - forms;
    std::vector<Codasyl::OperandContext*> terms = rule->operand();
    parse_.check_depth(terms.size(), rule);
    if (rule->last != nullptr) terms.pop_back();
    const bool reversed = form < signs.size() && forms[form] == "DIVIDE BY";
    if (form == signs.size() || (reversed && rule->giving == nullptr) ||
        (terms.size() > 1 && signs[form] != '+' && signs[form] != '-')) {
      throw Error(sqlstate::syntax_error, "{} has no such form", word(rule->getStart())).at(parse_.offset(rule));
    }
    Expression value = operand(terms.front());
    for (Codasyl::OperandContext* term : std::span(terms).subspan(1))
      value = combined('+', term, std::move(value), operand(term));
    if (rule->last != nullptr) {
      value = reversed ? combined('/', rule, std::move(value), operand(rule->last))
                       : combined(signs[form], rule, operand(rule->last), std::move(value));
    }
    return {std::move(value), identifiers(rule->identifier()), rule->giving != nullptr ? '\0' : signs[form],
            rule->rounded != nullptr};
  }

  RetainingPhrase retaining(Codasyl::RetainingContext* rule) const {
    if (rule == nullptr) return std::nullopt;
    std::vector<Name> names = parse_.names(rule->name());
    if (!names.empty() && names.back().text == "currency") names.pop_back();
    return names;
  }

  Find find(Codasyl::SelectorContext* rule, bool also_get, RetainingPhrase retained) const {
    constexpr std::string_view forms[] = {"ANY",  "DUPLICATE", "CURRENT", "DB-KEY", "OWNER", "FIRST",
                                          "LAST", "NEXT",      "PRIOR",   "",       "WITHIN"};
    Find result{static_cast<Find::Form>(std::ranges::find(forms, word(rule->how)) - forms),
                rule->record != nullptr ? parse_.optional_name(rule->record) : parse_.optional_name(rule->plainRecord),
                parse_.optional_name(rule->scope)};
    if (rule->current != nullptr) result.form = Find::Form::first;
    if (rule->number != nullptr) result.number = node(Kind::number, rule, rule->number->getText());
    if (rule->identifier() != nullptr) result.number = Expression{Kind::item, identifier(rule->identifier())};
    if (rule->usingItems() != nullptr) result.using_items = identifiers(rule->usingItems()->identifier());
    result.also_get = also_get;
    result.retaining = std::move(retained);
    return result;
  }

  const CodasylParse& parse_;
};

/// Nests the flat list of items. A full stop closes every open IF, as in COBOL, but not an inline PERFORM.
class ProgramBuilder {
 public:
  explicit ProgramBuilder(std::string_view text) : parse_(text), items_(parse_), end_(text.size()) {}

  Statements build() {
    for (Codasyl::ItemContext* item : parse_.parse(&Codasyl::program)->item()) add(item);
    end_sentence(end_);
    return std::move(program_);
  }

 private:
  struct Block {
    Statement statement;
    bool in_else = false;

    bool is_if() const { return std::holds_alternative<If>(statement.body); }
  };

  Statements& innermost() {
    if (open_.empty()) return program_;
    Block& block = open_.back();
    if (!block.is_if()) return std::get<Perform>(block.statement.body).body;
    return block.in_else ? std::get<If>(block.statement.body).otherwise : std::get<If>(block.statement.body).then;
  }

  void close() {
    Statement statement = std::move(open_.back().statement);
    open_.pop_back();
    innermost().push_back(std::move(statement));
  }

  void close_ifs(bool only_past_else) {
    while (!open_.empty() && open_.back().is_if() && (open_.back().in_else || !only_past_else)) close();
  }

  void end_sentence(TextOffset offset) {
    close_ifs(false);
    if (!open_.empty())
      throw Error(sqlstate::syntax_error, "END-PERFORM is missing before the end of this sentence").at(offset);
  }

  void add(Codasyl::ItemContext* item) {
    const TextOffset offset = parse_.offset(item);
    if (item->unsupported != nullptr) {
      throw Error(sqlstate::not_supported, "a statement or phrase that begins with {} is not supported",
                  CodasylParse::word(item->unsupported))
          .at(offset);
    }
    if (item->control() != nullptr) return add_control(item->control());
    if (item->procedure() != nullptr) return innermost().push_back(items_.procedure(item->procedure()));
    if (item->verb() != nullptr) return innermost().push_back({offset, items_.verb(item->verb())});
    end_sentence(offset);
    if (item->dataEntry() != nullptr) program_.push_back({offset, items_.data_entry(item->dataEntry())});
    if (item->subschemaName != nullptr)
      program_.push_back({offset, Invoke{parse_.name(item->subschemaName), parse_.optional_name(item->schemaName)}});
  }

  void add_control(Codasyl::ControlContext* rule) {
    const TextOffset offset = parse_.offset(rule);
    parse_.check_depth(open_.size(), rule);
    if (auto* start = dynamic_cast<Codasyl::IfStartContext*>(rule))
      return open_.push_back({{offset, If{items_.condition(start->condition())}}});
    if (auto* until = dynamic_cast<Codasyl::PerformUntilContext*>(rule))
      return open_.push_back({{offset, items_.perform(until)}});
    if (auto* times = dynamic_cast<Codasyl::PerformTimesContext*>(rule))
      return open_.push_back({{offset, Perform{items_.operand(times->operand())}}});

    const std::string word = CodasylParse::word(rule->getStart());
    if (word == "CONTINUE") return innermost().push_back({offset, Flow::next});
    if (word == "STOP" || word == "GOBACK") return innermost().push_back({offset, Flow::stop});
    if (word == "EXIT") {
      if (std::ranges::all_of(open_, &Block::is_if))
        throw Error(sqlstate::syntax_error, "EXIT PERFORM is not inside a PERFORM").at(offset);
      return innermost().push_back({offset, Flow::exit_perform});
    }
    if (word != "END-IF") close_ifs(word == "ELSE");
    if (open_.empty() || open_.back().is_if() == (word == "END-PERFORM")) {
      throw Error(sqlstate::syntax_error, "there is no open {} for this {}", word == "END-PERFORM" ? "PERFORM" : "IF",
                  word)
          .at(offset);
    }
    if (word != "ELSE") return close();
    open_.back().in_else = true;
  }

  CodasylParse parse_;
  ItemBuilder items_;
  TextOffset end_;
  Statements program_;
  std::vector<Block> open_;
};

}  // namespace

Statements parse_program(std::string_view text) {
  return ProgramBuilder(without_comment_lines(text)).build();
}

}  // namespace preci::codasyl
