// Single statements and verbs, from the parse tree.

#include "codasyl/parser/parse_support.h"

namespace preci::codasyl {
namespace {

using Form = Find::Form;
using Kind = Expression::Kind;
using ReceivingItem = Assignment::ReceivingItem;

std::string word(const antlr4::Token* token) {
  return CodasylParse::word(token);
}

/// With no word, or another, the nth.
Form form_named(std::string_view written) {
  constexpr std::string_view forms[] = {"ANY",   "DUPLICATE", "CURRENT", "DB-KEY", "OWNER",
                                        "FIRST", "LAST",      "NEXT",    "PRIOR",  "ALL"};
  if (written == "CALC") return Form::any;
  if (written == "DBKEY") return Form::database_key;
  return written == "WITHIN" ? Form::selected : static_cast<Form>(std::ranges::find(forms, written) - forms);
}

std::vector<ReceivingItem> targets(const CodasylParse& parse, const std::vector<Codasyl::TargetContext*>& rules) {
  std::vector<ReceivingItem> result;
  for (Codasyl::TargetContext* rule : rules)
    result.push_back({parse.identifier(rule->identifier()), rule->rounded != nullptr});
  return result;
}

std::vector<ReceivingItem> targets(const CodasylParse& parse, const std::vector<Codasyl::IdentifierContext*>& rules) {
  std::vector<ReceivingItem> result;
  for (Codasyl::IdentifierContext* rule : rules) result.push_back({parse.identifier(rule)});
  return result;
}

/// ADD, SUBTRACT, MULTIPLY and DIVIDE.
Assignment calculation(const CodasylParse& parse, Codasyl::CalculationContext* rule) {
  constexpr std::string_view forms[] = {"ADD TO", "SUBTRACT FROM", "MULTIPLY BY", "DIVIDE INTO", "DIVIDE BY", "ADD "};
  constexpr std::string_view signs = "+-*//+";
  const std::size_t form = std::ranges::find(forms, word(rule->getStart()) + ' ' + word(rule->link)) - forms;
  std::vector<Codasyl::OperandContext*> terms = rule->operand();
  parse.check_depth(terms.size(), rule);
  if (rule->last != nullptr) terms.pop_back();
  const bool reversed = form < signs.size() && forms[form] == "DIVIDE BY";
  if (form == signs.size() || (reversed && rule->giving == nullptr) ||
      (terms.size() > 1 && signs[form] != '+' && signs[form] != '-') ||
      (rule->identifier() != nullptr && (signs[form] != '/' || rule->giving == nullptr))) {
    throw Error(sqlstate::syntax_error, "{} has no such form", word(rule->getStart())).at(parse.offset(rule));
  }
  const auto apply = [&](char sign, Expression left, Expression right) {
    return combined(Kind::arithmetic, {std::string(1, sign), parse.offset(rule)}, std::move(left), std::move(right));
  };
  Expression value = parse.operand(terms.front());
  for (Codasyl::OperandContext* term : std::span(terms).subspan(1))
    value = apply('+', std::move(value), parse.operand(term));
  if (rule->last != nullptr) {
    value = reversed ? apply('/', std::move(value), parse.operand(rule->last))
                     : apply(signs[form], parse.operand(rule->last), std::move(value));
  }
  Assignment result{std::move(value), targets(parse, rule->target()), rule->giving != nullptr ? '\0' : signs[form]};
  if (rule->identifier() != nullptr) result.remainder = parse.identifier(rule->identifier());
  return result;
}

Statement accept(const CodasylParse& parse, Codasyl::AcceptValueContext* rule) {
  Identifier target = parse.identifier(rule->identifier());
  std::vector<Name> from = parse.names(rule->name());
  if (rule->anyName() != nullptr) from.insert(from.begin(), parse.name(rule->anyName()));
  if (from.empty() || from.back().text != "currency") {
    std::vector<std::string> words;
    for (const Name& name : from) words.push_back(schema_spelling(name.text));
    return {parse.offset(rule), AcceptInput{std::move(target), join(words, " ")}};
  }
  AcceptKey verb{std::move(target), from.size() > 1 ? std::optional(from.front()) : std::nullopt};
  if (from.size() > 2) verb.neighbour = form_named(ascii_upper(from[1].text));
  if (from.size() > 3 || (from.size() == 3 && verb.neighbour != Form::next && verb.neighbour != Form::prior &&
                          verb.neighbour != Form::owner))
    throw Error(sqlstate::syntax_error, "only NEXT, PRIOR or OWNER may come before CURRENCY").at(from[1].offset);
  return {parse.offset(rule), Verb(std::move(verb))};
}

/// The words of a rule after its first.
std::vector<Name> later_names(const CodasylParse& parse, antlr4::ParserRuleContext* rule) {
  std::vector<Name> names;
  WordReader words(parse.words(rule), false);
  for (words.take(); !words.at_end();) names.push_back(words.name("a name"));
  return names;
}

RetainingPhrase retaining(const CodasylParse& parse, Codasyl::RetainingContext* rule) {
  if (rule == nullptr) return std::nullopt;
  std::vector<Name> names = later_names(parse, rule);
  if (names.size() > 1 && names[1].text == "for") names.erase(names.begin(), names.begin() + 2);
  if (!names.empty() && names.back().text == "currency") names.pop_back();
  if (names.size() == 1 && (names.front().text == "all" || names.front().text == "multiple")) names.clear();
  return names;
}

Find find(const CodasylParse& parse, Codasyl::FindContext* verb) {
  Codasyl::SelectorContext* rule = verb->selector();
  Find result{form_named(word(rule->how)),
              rule->record != nullptr ? parse.optional_name(rule->record) : parse.optional_name(rule->plainRecord),
              parse.optional_name(rule->scope)};
  if (rule->current != nullptr) result.form = Form::in_current;
  if (rule->operand() != nullptr) result.number = parse.operand(rule->operand());
  if (result.form == Form::nth && !result.number) result.form = Form::any;
  if (Codasyl::FilterContext* filter = rule->filter()) {
    result.using_items = parse.operands(filter->operand());
    if (filter->condition() != nullptr) result.where = parse.condition(filter->condition());
  }
  result.keep_list = parse.optional_name(rule->list);
  result.also_get = word(verb->getStart()) != "FIND";
  result.lock = verb->exclusive != nullptr ? Find::Lock::exclusive
                : verb->keep != nullptr    ? Find::Lock::share
                                           : Find::Lock::none;
  result.retaining = retaining(parse, verb->retaining());
  return result;
}

Find held(const CodasylParse& parse, Codasyl::HeldContext* rule) {
  if (rule == nullptr) return {Form::current};
  Find result{form_named(word(rule->how)), parse.optional_name(rule->name()), parse.optional_name(rule->anyName())};
  if (rule->operand() != nullptr) result.number = parse.operand(rule->operand());
  return result;
}

Erase erase(const CodasylParse& parse, Codasyl::EraseContext* rule) {
  constexpr std::string_view cascades[] = {"permanent", "selective", "all"};
  std::vector<Name> names = later_names(parse, rule);
  const auto is_cascade = [&](const Name& name) { return std::ranges::count(cascades, name.text) > 0; };
  if (names.size() > 1 && names.back().text == "members" && is_cascade(names.end()[-2])) names.pop_back();
  if (names.size() == 2 && names.front().text == "all") std::swap(names.front(), names.back());
  Erase result;
  if (!names.empty() && is_cascade(names.back())) {
    result.cascade = static_cast<Cascade>(1 + std::ranges::find(cascades, names.back().text) - cascades);
    names.pop_back();
  }
  if (names.size() > 1)
    throw Error(sqlstate::syntax_error, "only PERMANENT, SELECTIVE or ALL may follow the record").at(names[1].offset);
  if (!names.empty()) result.record = names.front();
  return result;
}

Verb ending(const CodasylParse& parse, Codasyl::EndingContext* rule) {
  const std::string first = word(rule->getStart());
  std::vector<Name> names = parse.names(rule->name());
  const bool is_for_task = names.size() == 1 && names.front().text == "task";
  if (is_for_task || (names.size() == 1 && names.front().text == "work")) names.clear();
  if (first == "FINISH") return Finish{names, is_for_task};
  const RetainingPhrase retained = retaining(parse, rule->retaining());
  if (retained) names.insert(names.end(), retained->begin(), retained->end());
  if (!names.empty()) throw Error(sqlstate::syntax_error, "{} takes no names", first).at(names.front().offset);
  if (first == "ROLLBACK") return RollBack{rule->continues != nullptr, is_for_task};
  Commit commit{.is_for_task = is_for_task};
  if (rule->all != nullptr) commit.currency = CommitCurrency::cleared;
  if (retained) commit.currency = CommitCurrency::kept;
  return commit;
}

Membership membership(const CodasylParse& parse, Codasyl::MembershipContext* rule) {
  using enum Membership::Change;
  const std::string first = word(rule->getStart());
  Membership::Change change = reconnect;
  if (first == "CONNECT") change = connect;
  if (first == "DISCONNECT") change = disconnect;
  return {change, parse.optional_name(rule->record),
          rule->sets() != nullptr ? parse.names(rule->sets()->name()) : std::vector<Name>(),
          retaining(parse, rule->retaining())};
}

ReturnKey return_key(const CodasylParse& parse, Codasyl::ReturnKeyContext* rule) {
  Find search{.scope = parse.name(rule->anyName()), .using_items = parse.operands(rule->operand())};
  search.form = !search.using_items.empty() ? Form::selected
                : rule->how != nullptr      ? form_named(word(rule->how))
                                            : Form::current;
  return {parse.identifier(rule->result), std::move(search),
          rule->into != nullptr ? std::optional(parse.identifier(rule->into)) : std::nullopt};
}

}  // namespace

Statement CodasylParse::statement(Codasyl::ProcedureContext* rule) const {
  const TextOffset at = offset(rule);
  if (auto* move = dynamic_cast<Codasyl::MoveContext*>(rule))
    return {at, Assignment{operand(move->operand()), targets(*this, move->identifier())}};
  if (auto* sum = dynamic_cast<Codasyl::CalculationContext*>(rule)) return {at, calculation(*this, sum)};
  if (auto* compute = dynamic_cast<Codasyl::ComputeContext*>(rule))
    return {at, Assignment{arithmetic(compute->arithmetic()), targets(*this, compute->target())}};
  if (auto* set = dynamic_cast<Codasyl::SetContext*>(rule)) {
    const std::string link = word(set->link);
    return {at, Assignment{operand(set->operand()), targets(*this, set->identifier()),
                           link == "TO"   ? '\0'
                           : link == "UP" ? '+'
                                          : '-'}};
  }
  if (auto* clear = dynamic_cast<Codasyl::InitializeContext*>(rule))
    return {at, Initialize{identifiers(clear->identifier())}};
  if (auto* input = dynamic_cast<Codasyl::AcceptValueContext*>(rule)) return accept(*this, input);
  return {at, Display{operands(static_cast<Codasyl::DisplayContext*>(rule)->operand())}};
}

Perform CodasylParse::perform(Codasyl::PerformContext* rule) const {
  Perform result{.paragraphs = names(rule->procedureName())};
  Codasyl::LoopContext* loop = rule->loop();
  if (loop == nullptr) return result;
  if (loop->times != nullptr) result.times = operand(loop->times);
  if (loop->condition() != nullptr) result.until = condition(loop->condition());
  result.test_after = word(loop->testing) == "AFTER";
  if (loop->identifier() == nullptr) return result;
  result.start = Assignment{operand(loop->from), {{identifier(loop->identifier())}}};
  result.step = Assignment{operand(loop->by), {{identifier(loop->identifier())}}, '+'};
  return result;
}

Verb CodasylParse::verb(Codasyl::VerbContext* rule) const {
  if (auto* search = dynamic_cast<Codasyl::FindContext*>(rule)) return find(*this, search);
  if (auto* ready = dynamic_cast<Codasyl::ReadyContext*>(rule)) {
    Ready result{names(ready->name()), names(ready->modes)};
    result.realms.resize(result.realms.size() - result.mode.size());
    return result;
  }
  if (auto* bind = dynamic_cast<Codasyl::BindContext*>(rule)) {
    const Name bound = name(bind->anyName(0));
    Bind result{bound.text == "run_unit" ? std::nullopt : std::optional(bound), optional_name(bind->subschemaName)};
    if (bind->database == nullptr) return result;
    if (result.record) throw Error(sqlstate::syntax_error, "only BIND RUN-UNIT has DBNAME").at(offset(bind->database));
    result.database = operand(bind->database);
    return result;
  }
  if (auto* get = dynamic_cast<Codasyl::GetContext*>(rule)) return Get{identifiers(get->identifier())};
  if (auto* modify = dynamic_cast<Codasyl::ModifyContext*>(rule)) {
    return Modify{identifiers(modify->identifier()),
                  modify->how != nullptr ? std::optional(names(modify->name())) : std::nullopt,
                  word(modify->how) == "ONLY", retaining(*this, modify->retaining())};
  }
  if (auto* store = dynamic_cast<Codasyl::StoreContext*>(rule))
    return Store{name(store->anyName(0)), optional_name(store->realm), retaining(*this, store->retaining())};
  if (auto* removal = dynamic_cast<Codasyl::EraseContext*>(rule)) return erase(*this, removal);
  if (auto* link = dynamic_cast<Codasyl::MembershipContext*>(rule)) return membership(*this, link);
  if (auto* key = dynamic_cast<Codasyl::ReturnKeyContext*>(rule)) return return_key(*this, key);
  if (auto* keep = dynamic_cast<Codasyl::KeepContext*>(rule)) {
    Keep result{held(*this, keep->held()), optional_name(keep->name())};
    if (keep->exclusive != nullptr) result.which.lock = Find::Lock::exclusive;
    return result;
  }
  if (auto* free = dynamic_cast<Codasyl::FreeContext*>(rule)) {
    return Free{free->all == nullptr ? std::optional(held(*this, free->held())) : std::nullopt,
                free->current != nullptr, names(free->name())};
  }
  return ending(*this, static_cast<Codasyl::EndingContext*>(rule));
}

}  // namespace preci::codasyl
