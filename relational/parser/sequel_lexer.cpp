#include "relational/parser/sequel_lexer.h"

#include <SqlParser.h>
#include <fmt/core.h>

#include "base/support/text.h"

namespace preci::relational {
namespace {

using Sql = grammar::SqlParser;
using List = std::initializer_list<std::string_view>;

/// A token, by its spelling in upper case. One that has been marked is spelt by its mark's name, in lower case.
struct Word {
  std::string spelling;
  std::size_t type = 0;
  std::string text;
  std::size_t start = 0;
  std::size_t stop = 0;
  bool precedes_entries = false;

  bool is(std::string_view wanted) const { return spelling == wanted; }
  bool is_in(List wanted) const { return std::ranges::count(wanted, spelling) > 0; }
  bool is_comparison() const { return is_in({"=", "<>", "!=", "<", "<=", ">", ">=", "IN", "among", "contains"}); }
  bool is_set_operator() const { return is_in({"UNION", "INTERSECT", "EXCEPT", "minus"}); }
  /// Whether a predicate begins after it.
  bool is_connective() const { return is_in({"WHERE", "HAVING", "AND", "OR", "NOT", "imply", "THEN"}); }
  bool wants_operand() const { return is_comparison() || is_connective() || is_in({"(", ",", "colon", "ON", "WHEN"}); }
  bool touches(const Word& next) const { return stop + 1 == next.start; }
  bool may_be_name() const {
    const bool is_word = type == Sql::IDENTIFIER || type == Sql::QUOTED_NAME ||
                         (type != Sql::STRING && !text.empty() && is_letter(text.front()));
    return is_word &&
           !is_in({"AND",   "AS",     "ASC",    "BETWEEN", "CONTAINS", "DESC",  "DOES",  "ELSE", "END", "FROM",
                   "GROUP", "HAVING", "IN",     "IS",      "JOIN",     "LIKE",  "MINUS", "NOT",  "OF",  "ON",
                   "OR",    "ORDER",  "SELECT", "SET",     "THEN",     "UNION", "WHEN",  "WHERE"});
  }
};

/// The tokens of one text, in the making. Each pass moves them from `rest_` to `done_`.
class Rewriter {
 public:
  Rewriter(std::vector<Word> words, const antlr4::dfa::Vocabulary& vocabulary)
      : done_(std::move(words)), vocabulary_(vocabulary) {}

  std::vector<Word> rewritten() && {
    pass(&Rewriter::respell_sign);
    pass(&Rewriter::mark_word);
    pass(&Rewriter::mark_tuple);
    pass(&Rewriter::bracket_block);
    return std::move(done_);
  }

 private:
  /// More than the parser takes, which refuses the text for the brackets that it has by then.
  static constexpr std::size_t deepest_nest = 1000;

  enum class Clause : std::uint8_t { select, from, predicate, group, having };

  /// An open bracket, or a query block that has none of its own.
  struct Nest {
    bool is_block = false;
    bool is_optional = false;  ///< Whether it follows a bracket, and needs its own only if it turns out to be compared.
    std::size_t first = 0;
    Clause clause = Clause::select;
    bool has_where = false;
    bool has_comparison = false;
    std::size_t open_ifs = 0;
  };

  void pass(void (Rewriter::*step)()) {
    rest_ = std::exchange(done_, {});
    for (at_ = 0; at_ < rest_.size(); ++at_) (this->*step)();
  }

  Word& now() { return rest_[at_]; }
  const Word& ahead(std::size_t count = 1) const { return rest_[std::min(at_ + count, rest_.size() - 1)]; }
  const Word& behind(std::size_t count = 1) const {
    return count <= done_.size() ? done_[done_.size() - count] : nothing_;
  }
  bool is_first() const { return done_.empty(); }
  bool starts_with(std::string_view word) const { return !done_.empty() && done_.front().is(word); }

  void keep() { done_.push_back(now()); }
  void mark(std::size_t type, std::string name) {
    done_.push_back({std::move(name), type, now().text, now().start, now().stop});
  }
  /// One of SQL's own tokens, at the place of another.
  Word made(std::string_view spelling, const Word& place) {
    auto [entry, is_new] = types_.try_emplace(spelling, 1);
    const std::string literal = fmt::format("'{}'", spelling);
    while (is_new && vocabulary_.getLiteralName(entry->second) != literal) ++entry->second;
    return {std::string(spelling), entry->second, std::string(spelling), place.start, place.stop};
  }
  void put(std::string_view spelling) { done_.push_back(made(spelling, now())); }

  void respell_sign() {
    constexpr std::pair<std::string_view, std::string_view> signs[] = {
        {"×", "*"}, {"÷", "/"}, {"−", "-"}, {"≥", ">="}, {"≤", "<="}, {"≠", "<>"}, {"⟨", "<"}, {"⟩", ">"}};
    const auto* sign = std::ranges::find(signs, now().spelling, &std::pair<std::string_view, std::string_view>::first);
    const bool is_arrow = now().is("<") && ahead().is("-") && now().touches(ahead()) &&
                          (ahead(2).is("SELECT") || (!has_verb_ && (ahead(2).is("(") || ahead(3).is(":"))));
    has_verb_ |= now().is_in({"SELECT", "WHERE", "SET", ":", "VALUES", "CHECK"});
    if (sign != std::end(signs)) return put(sign->second);
    if (now().is("¬") && ahead().is("=")) {
      ++at_;
      return put("<>");
    }
    if (now().is("←") || is_arrow) {
      mark(Sql::ARROW, "arrow");
      if (is_arrow) ++at_;
      return;
    }
    if (!now().is(":")) return keep();
    if (!behind().is("AS")) mark(Sql::COLON, "colon");
  }

  bool is_block_label() const {
    const Word& before = behind();
    return rest_[at_].type == Sql::IDENTIFIER && ahead().is("colon") && ahead(2).is("SELECT") &&
           (is_first() || before.is_comparison() || before.is_connective() || before.is_set_operator() ||
            before.is_in({"(", "colon", "arrow", "AS", "FOR", ";"}));
  }

  /// Returns false if the word is no part of a comparison.
  bool mark_comparison() {
    if (now().is("IS") && (ahead().is("IN") || (ahead().is("NOT") && ahead(2).is("IN")))) return true;
    if (now().is("DOES") && ahead().is("NOT") && ahead(2).is("CONTAIN")) return true;
    const bool is_operator =
        !behind().wants_operand() && !behind().is_in({"SELECT", "."}) && !ahead().is_in({",", "FROM"});
    if ((now().is("CONTAINS") && is_operator) || (now().is("CONTAIN") && behind().is("NOT"))) {
      mark(Sql::CONTAINS, "contains");
      return true;
    }
    const bool is_sqls = ahead().is("(") || ahead().is("SCHEMA") || (behind(2).is("(") && behind(3).is("POSITION"));
    const bool has_is = at_ > 1 && (rest_[at_ - 1].is("IS") || (behind().is("NOT") && rest_[at_ - 2].is("IS")));
    now().precedes_entries =
        now().is("IN") && has_is && !ahead(2).is_in({"SELECT", "WITH", "("}) && !ahead(3).is("colon");
    if (now().is("IN") && !is_sqls) {
      mark(Sql::AMONG, "among");
      return true;
    }
    return false;
  }

  void mark_word() {
    const Word& before = behind();
    const bool has_ages =
        starts_with("ASSERT") || starts_with("define") || (done_.size() > 1 && done_[1].is("TRIGGER"));
    if (is_first() && now().is("DEFINE") && !ahead().is_in({"arrow", "("})) return mark(Sql::DEFINE, "define");
    if (is_block_label()) {
      mark(Sql::BLOCK_LABEL, "label");
      ++at_;
      return;
    }
    if (mark_comparison()) return;
    if (now().is("UNIQUE") && (before.is("SELECT") || (before.is("(") && !ahead().is("(")))) return put("DISTINCT");
    if (now().is("MINUS") && (ahead().is_in({"SELECT", "("}) || ahead(2).is("colon"))) return mark(Sql::MINUS, "minus");
    if (now().is("IF") && before.wants_operand() && !ahead().is_comparison()) return mark(Sql::IMPLY, "imply");
    if (now().is_in({"OLD", "NEW"}) && has_ages && !before.is(".") && ahead().may_be_name())
      return mark(Sql::AGE, "age");
    if (now().is("SET") && before.is(",") && ahead(2).is("=")) return;
    if (now().is("TUPLE") && before.is("CURRENT") && ahead().is("OF")) return;
    if (now().is("OF") && ahead().is("CURSOR") && ahead(2).may_be_name()) {
      if (before.is("CURRENT")) {
        keep();
      } else {
        mark(Sql::OF_CURSOR, "of cursor");
      }
      ++at_;
      return;
    }
    const bool begins_statement =
        is_first() || before.is_in({";", "(", "EXPLAIN", "ANALYZE", "AS", "BEGIN", "ATOMIC", "ROW"});
    if (now().is("*") && ahead().is_in({",", "FROM"}) && before.may_be_name() &&
        behind(2).is_in({"SELECT", "DISTINCT", ","}) && !before.is_in({"DISTINCT", "ALL"}))
      put(".");
    keep();
    if (now().is("DELETE") && begins_statement && ahead().may_be_name()) put("FROM");
  }

  /// Joins on each further group of three digits, as in `SAL < 10,000`.
  void keep_number() {
    const bool is_operand = behind().is_comparison() || behind().is_in({"BETWEEN", "AND"});
    keep();
    Word& number = done_.back();
    while (is_operand && entries_end_.empty() && number.text.find_first_not_of("0123456789") == std::string::npos &&
           ahead().is(",") && number.touches(ahead()) && ahead().touches(ahead(2)) && ahead(2).type == Sql::NUMBER &&
           std::min(ahead(2).text.find('.'), ahead(2).text.size()) == 3) {
      at_ += 2;
      number.text += now().text;
      number.stop = now().stop;
    }
  }

  void mark_tuple() {
    const bool is_in_list = !entries_end_.empty() && entries_end_.back() != "other";
    const bool closes = !entries_end_.empty() && entries_end_.back() == ">" && now().is_in({">", ">="});
    if (is_in_list && (closes || now().is_in({",", ")"})) && behind().is_in({",", "(", "tuple"})) put("NULL");
    if (closes) {
      entries_end_.pop_back();
      mark(Sql::TUPLE_CLOSE, "end of tuple");
      if (now().is(">=")) {
        put("=");
      }
      return;
    }
    if (now().is_in({"<", "<>"}) && behind().wants_operand()) {
      mark(Sql::TUPLE_OPEN, "tuple");
      if (now().is("<")) {
        entries_end_.emplace_back(">");
      } else {
        put("NULL");
        mark(Sql::TUPLE_CLOSE, "end of tuple");
      }
      return;
    }
    // Entries may be empty only where SQL could not have meant the brackets.
    const bool has_entries = behind().precedes_entries || (behind().is("colon") && starts_with("INSERT")) ||
                             (behind().is_comparison() && behind(2).is("end of tuple"));
    if (now().is("(") && (has_entries || !entries_end_.empty())) entries_end_.emplace_back(has_entries ? ")" : "other");
    if (now().is(")") && !entries_end_.empty()) entries_end_.pop_back();
    if (now().type == Sql::NUMBER) {
      keep_number();
    } else {
      keep();
    }
  }

  /// A block takes in all that it can. A comparison that cannot be its own compares the block.
  bool is_compared(const Nest& block) const {
    const Word& word = rest_[at_].is("NOT") ? ahead() : rest_[at_];
    const bool is_in_predicate = block.clause == Clause::predicate || block.clause == Clause::having;
    return word.is_comparison() && block.clause != Clause::select && (block.has_comparison || !is_in_predicate);
  }

  bool ends(const Nest& block) const {
    const Word& word = rest_[at_];
    const bool is_in_predicate = block.clause == Clause::predicate || block.clause == Clause::having;
    return word.type == antlr4::Token::EOF || word.is_set_operator() ||
           word.is_in({")", ";", "ORDER", "LIMIT", "RETURNING", "END"}) || (word.is("THEN") && block.open_ifs == 0) ||
           (word.is("WHERE") && block.has_where) || (word.is("GROUP") && block.clause >= Clause::group) ||
           (word.is("HAVING") && block.clause != Clause::group) ||
           (word.is_in({"AND", "OR"}) && !is_in_predicate && block.clause != Clause::select) ||
           (word.is(",") && (block.has_where && block.clause != Clause::group));
  }

  void follow(Nest& block) const {
    const Word& word = rest_[at_];
    if (word.is("FROM") && block.clause == Clause::select) block.clause = Clause::from;
    if (word.is("WHERE") || (word.is("ON") && block.clause == Clause::from)) block.clause = Clause::predicate;
    if (word.is("GROUP")) block.clause = Clause::group;
    if (word.is("HAVING")) block.clause = Clause::having;
    block.has_where |= word.is("WHERE");
    block.open_ifs += word.is("imply") ? 1 : word.is("THEN") ? -1 : 0;
    const bool starts_afresh = (word.is_connective() && !word.is("NOT")) || word.is("ON");
    block.has_comparison = word.is_comparison() || (block.has_comparison && !starts_afresh);
  }

  void bracket_block() {
    for (; !nests_.empty() && nests_.back().is_block; nests_.pop_back()) {
      const Nest& block = nests_.back();
      if (!is_compared(block) && !ends(block)) break;
      if (block.is_optional && !is_compared(block)) continue;
      const auto first = done_.begin() + static_cast<std::ptrdiff_t>(block.first);
      done_.insert(first, made("(", {.start = first->start, .stop = first->start}));
      done_.push_back(made(")", {.start = behind().stop, .stop = behind().stop}));
    }
    const Word& before = behind();
    if (now().is_in({"(", "tuple", "CASE"})) {
      nests_.emplace_back();
    } else if (now().is_in({")", "end of tuple", "END"}) && !nests_.empty()) {
      nests_.pop_back();
    } else if (now().is_in({"SELECT", "label"})) {
      const bool is_operand = before.is_comparison() || before.is_connective() || before.is("EXISTS") ||
                              (before.is("colon") && starts_with("ASSERT"));
      if ((is_operand || before.is("(")) && nests_.size() < deepest_nest)
        nests_.push_back({true, !is_operand, done_.size()});
    } else if (!nests_.empty() && nests_.back().is_block) {
      follow(nests_.back());
    }
    keep();
  }

  std::vector<Word> rest_;
  std::size_t at_ = 0;
  std::vector<Word> done_;
  const Word nothing_;
  const antlr4::dfa::Vocabulary& vocabulary_;
  std::map<std::string_view, std::size_t> types_;

  bool has_verb_ = false;
  std::vector<std::string_view> entries_end_;  ///< What closes each open list of entries; "other" for brackets in one.
  std::vector<Nest> nests_;
};

}  // namespace

antlr4::Token* SequelLexer::emit() {
  if (type != Sql::STRING || _input->LA(-1) != '$') return SqlLexer::emit();
  const auto text_from = [&](std::size_t start) {
    return _input->getText(antlr4::misc::Interval(start, _input->index() - 1));
  };
  const std::string tag = text_from(tokenStartCharIndex);
  // A tag has a dollar at each end and none between, so each dollar may close the one before it.
  for (std::optional<std::size_t> dollar; _input->LA(1) != antlr4::Token::EOF;) {
    _input->consume();
    if (_input->LA(-1) != '$') continue;
    if (dollar && text_from(*dollar) == tag) break;
    dollar = _input->index() - 1;
  }
  return SqlLexer::emit();
}

std::unique_ptr<antlr4::Token> SequelLexer::nextToken() {
  if (reads_sequel && !hitEOF) {
    std::vector<Word> words;
    while (words.empty() || words.back().type != antlr4::Token::EOF) {
      const auto token = SqlLexer::nextToken();
      const std::string text = token->getText();
      words.push_back({token->getType() == Sql::STRING ? "" : ascii_upper(text), token->getType(), text,
                       token->getStartIndex(), token->getStopIndex()});
    }
    for (const Word& word : Rewriter(std::move(words), getVocabulary()).rewritten()) {
      auto token = std::make_unique<antlr4::CommonToken>(std::pair<TokenSource*, antlr4::CharStream*>(this, _input),
                                                         word.type, DEFAULT_TOKEN_CHANNEL, word.start, word.stop);
      token->setText(word.text);
      waiting_.push_back(std::move(token));
    }
  }
  if (waiting_.empty()) return SqlLexer::nextToken();
  std::unique_ptr<antlr4::Token> next = std::move(waiting_.front());
  waiting_.pop_front();
  return next;
}

}  // namespace preci::relational
