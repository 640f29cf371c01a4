#include "query/patterns/regex_syntax.h"

#include <algorithm>
#include <charconv>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::query {
namespace {

constexpr std::size_t max_regex_bytes = 1U << 20;
constexpr int max_group_depth = 200;
constexpr int max_repetitions = 255;

[[noreturn]] void fail_regex(std::string_view reason) {
  throw Error(sqlstate::invalid_pattern, "the regular expression is not valid: {}", reason);
}

[[noreturn]] void refuse_in_regex(std::string_view construct) {
  throw Error(sqlstate::not_supported, "{} in a regular expression is not supported", construct);
}

CharacterClass class_named(std::string_view name) {
  using enum CharacterClass;
  constexpr std::pair<std::string_view, CharacterClass> classes[] = {
      {"alnum", alnum}, {"alpha", alpha}, {"ascii", ascii}, {"blank", blank},  {"cntrl", cntrl},
      {"digit", digit}, {"graph", graph}, {"lower", lower}, {"print", print},  {"punct", punct},
      {"space", space}, {"upper", upper}, {"word", word},   {"xdigit", xdigit}};
  for (const auto& [known, kind] : classes) {
    if (known == name) return kind;
  }
  fail_regex(fmt::format("there is no class of characters named \"{}\"", abbreviate(name)));
}

void add_once(std::vector<CharacterClass>& classes, CharacterClass kind) {
  if (std::ranges::count(classes, kind) == 0) classes.push_back(kind);
}

/// Recursive descent. Each function takes what it names from the front of the pattern; one that returns an optional or
/// a bool takes nothing if that is not there.
class RegexParser {
 public:
  RegexParser(std::string_view pattern, const RegexOptions& options) : rest_(pattern), options_(options) {}

  RegexNode whole_pattern() {
    if (options_.is_literal && (options_.is_expanded || options_.stops_at_newline || options_.anchors_at_lines))
      fail_regex("the flag q cannot go with x, n, m, p or w");
    if (!options_.is_literal) prefixes();
    if (options_.is_literal) return literal_text();
    RegexNode tree = alternation(0);
    if (!rest_.empty()) fail_regex("a ) has no (");
    return tree;
  }

 private:
  using Kind = RegexNode::Kind;

  bool accept(std::string_view sign) {
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(sign.size());
    return true;
  }

  char32_t take(std::string_view reason_if_missing) {
    if (rest_.empty()) fail_regex(reason_if_missing);
    return take_code_point(rest_);
  }

  void skip_past(char end) { rest_.remove_prefix(std::min(rest_.find(end), rest_.size() - 1) + 1); }

  void skip_blanks() {
    while (options_.is_expanded && !rest_.empty()) {
      if (rest_.starts_with('#')) {
        skip_past('\n');
      } else if (is_in_class(decode_first(rest_).code_point, CharacterClass::space)) {
        take_code_point(rest_);
      } else {
        return;
      }
    }
  }

  void skip_comments() {
    for (skip_blanks(); rest_.starts_with("(?#"); skip_blanks()) skip_past(')');
  }

  bool at_digit() const { return !rest_.empty() && is_digit(rest_.front()); }

  void prefixes() {
    if (accept("***=")) {
      options_.is_literal = true;
      return;
    }
    accept("***:");
    if (rest_.size() < 3 || !rest_.starts_with("(?") || !is_letter(rest_[2])) return;
    for (rest_.remove_prefix(2); !accept(")"); rest_.remove_prefix(1)) {
      if (rest_.empty() || !options_.set(rest_.front())) fail_regex("its options are not among c i m n p q s t w x");
    }
  }

  RegexNode literal_text() {
    RegexNode text{.kind = Kind::sequence};
    while (!rest_.empty()) text.parts.push_back(single(take_code_point(rest_)));
    return text;
  }

  RegexNode alternation(int depth) {
    if (depth > max_group_depth) fail_complex_regex();
    RegexNode choice{.kind = Kind::alternation};
    do {
      choice.parts.push_back(sequence(depth));
    } while (accept("|"));
    if (choice.parts.size() == 1) return std::move(choice.parts.front());
    return choice;
  }

  RegexNode sequence(int depth) {
    RegexNode branch{.kind = Kind::sequence};
    for (skip_comments(); !rest_.empty() && rest_.front() != '|' && rest_.front() != ')'; skip_comments()) {
      if (quantifier()) fail_regex("a quantifier has nothing to repeat");
      if (const std::optional<Anchor> found = anchor()) {
        branch.parts.push_back({.kind = Kind::anchor, .anchor = *found});
      } else {
        branch.parts.push_back(quantified(atom(depth)));
      }
    }
    return branch;
  }

  std::optional<Anchor> anchor() {
    if (accept("^")) return options_.anchors_at_lines ? Anchor::line_start : Anchor::text_start;
    if (accept("$")) return options_.anchors_at_lines ? Anchor::line_end : Anchor::text_end;
    if (accept("\\A")) return Anchor::text_start;
    if (accept("\\Z")) return Anchor::text_end;
    if (accept("\\m") || accept("[[:<:]]")) return Anchor::word_start;
    if (accept("\\M") || accept("[[:>:]]")) return Anchor::word_end;
    if (accept("\\y")) return Anchor::word_edge;
    if (accept("\\Y")) return Anchor::not_word_edge;
    return std::nullopt;
  }

  RegexNode quantified(RegexNode operand) {
    skip_comments();
    const std::optional<Quantifier> found = quantifier();
    if (!found) return operand;
    RegexNode repetition{.kind = Kind::repetition, .quantifier = *found};
    repetition.parts.push_back(std::move(operand));
    return repetition;
  }

  Greed greed() { return accept("?") ? Greed::shortest : Greed::longest; }

  std::optional<Quantifier> quantifier() {
    if (accept("*")) return Quantifier{.least = 0, .greed = greed()};
    if (accept("+")) return Quantifier{.least = 1, .greed = greed()};
    if (accept("?")) return Quantifier{.least = 0, .most = 1, .greed = greed()};
    const std::string_view start = rest_;
    if (!accept("{")) return std::nullopt;
    skip_blanks();
    if (at_digit()) return bounds();
    rest_ = start;  // A brace that no digit follows is a plain character.
    return std::nullopt;
  }

  Quantifier bounds() {
    const int least = count();
    const bool is_exact = !accept(",");
    skip_blanks();
    const bool has_most = !is_exact && at_digit();
    const int most = has_most ? count() : least;
    if (!accept("}") || most < least) fail_regex("a count must be {m}, {m,} or {m,n}, with m at most n");
    const Greed written = greed();
    if (is_exact) return {.least = least, .most = least, .greed = Greed::indifferent};
    if (has_most) return {.least = least, .most = most, .greed = written};
    return {.least = least, .greed = written};
  }

  int count() {
    int number = 0;
    for (; at_digit(); skip_blanks()) {
      number = 10 * number + (rest_.front() - '0');
      if (number > max_repetitions) fail_regex(fmt::format("a count may be at most {}", max_repetitions));
      rest_.remove_prefix(1);
    }
    return number;
  }

  RegexNode atom(int depth) {
    if (accept("(")) return group(depth + 1);
    if (accept("[")) return one_of(bracket_expression());
    if (accept(".")) return one_of({.is_negated = true});
    if (CharacterSet set; class_escape(set)) return one_of(std::move(set));
    return single(accept("\\") ? escaped_character() : take_code_point(rest_));
  }

  RegexNode single(char32_t character) const { return one_of({.ranges = {{character, character}}}); }

  RegexNode one_of(CharacterSet set) const {
    set.ignores_case = options_.ignores_case;
    if (set.is_negated && options_.stops_at_newline) set.ranges.push_back({'\n', '\n'});
    return {.kind = Kind::character, .characters = std::move(set)};
  }

  RegexNode group(int depth) {
    if (accept("?=") || accept("?!") || accept("?<=") || accept("?<!")) refuse_in_regex("look-around");
    const bool captures = !accept("?:");
    if (captures) ++captures_;
    RegexNode inner = alternation(depth);
    if (!accept(")")) fail_regex("a ( has no )");
    if (!captures) return inner;
    RegexNode capture{.kind = Kind::capture};
    capture.parts.push_back(std::move(inner));
    return capture;
  }

  bool class_escape(CharacterSet& set) {
    constexpr std::string_view letters = "dswDSW";
    constexpr CharacterClass classes[] = {CharacterClass::digit, CharacterClass::space, CharacterClass::word};
    const std::size_t place = rest_.size() >= 2 && rest_.front() == '\\' ? letters.find(rest_[1]) : letters.npos;
    if (place == letters.npos) return false;
    rest_.remove_prefix(2);
    add_once(place < std::size(classes) ? set.classes : set.complemented_classes, classes[place % std::size(classes)]);
    return true;
  }

  /// What follows a backslash.
  char32_t escaped_character() {
    if (at_digit()) return octal_character();
    const char32_t letter = take("it ends with a backslash");
    if (letter > last_ascii || !is_letter(static_cast<char>(letter))) return letter;
    switch (letter) {
      case 'a': return '\a';
      case 'b': return '\b';
      case 'B': return '\\';
      case 'c': return take("it ends with \\c") & 0x1F;
      case 'e': return '\x1B';
      case 'f': return '\f';
      case 'n': return '\n';
      case 'r': return '\r';
      case 't': return '\t';
      case 'u': return hexadecimal_character(4, 4);
      case 'U': return hexadecimal_character(8, 8);
      case 'v': return '\v';
      case 'x': return hexadecimal_character(1, 255);
      default: fail_regex(fmt::format("\\{} has no meaning here", static_cast<char>(letter)));
    }
  }

  char32_t hexadecimal_character(std::size_t least_digits, std::size_t most_digits) {
    constexpr std::uint32_t greatest_code = 0x7FFF'FFFE;
    const std::string_view candidates = rest_.substr(0, most_digits);
    std::uint32_t code = 0;
    const auto [end, fault] = std::from_chars(candidates.begin(), candidates.end(), code, 16);
    const auto digits = static_cast<std::size_t>(end - candidates.begin());
    if (fault != std::errc() || digits < least_digits || code > greatest_code)
      fail_regex("a character's hexadecimal code is too short or too great");
    rest_.remove_prefix(digits);
    return code;
  }

  /// Digits are a back reference if there is only one, or if so many captures have begun.
  char32_t octal_character() {
    std::size_t number = SIZE_MAX;
    const char* const end = std::from_chars(rest_.begin(), rest_.end(), number).ptr;
    if (rest_.front() != '0') {
      if (number <= captures_) refuse_in_regex("a back reference");
      if (end == rest_.begin() + 1 || rest_.front() > '7') fail_regex("a back reference has no group");
    }
    char32_t code = 0;
    for (int digits = 0; digits < 3 && at_digit() && rest_.front() <= '7' && code < 040; ++digits) {
      code = 8 * code + (rest_.front() - '0');
      rest_.remove_prefix(1);
    }
    return code;
  }

  /// What follows a [. A ] or a - that comes first stands for itself. So does a - after a class or a range, as in
  /// [\w-.], which PostgreSQL refuses: it can mean nothing else, and stored checks have it.
  CharacterSet bracket_expression() {
    CharacterSet set{.is_negated = accept("^")};
    bracket_item(set);
    while (!accept("]")) bracket_item(set);
    return set;
  }

  bool at_range_sign() const { return rest_.starts_with('-') && !rest_.starts_with("-]"); }

  void bracket_item(CharacterSet& set) {
    if (class_escape(set)) return;
    if (accept("[:")) return add_once(set.classes, class_named(name_before(":]")));
    const bool is_equivalence_class = accept("[=");
    const char32_t first = is_equivalence_class ? collating_element("=]") : bracket_character();
    char32_t last = first;
    if (!is_equivalence_class && at_range_sign()) {
      rest_.remove_prefix(1);
      if (rest_.starts_with("[:") || rest_.starts_with("[=")) fail_regex("a range cannot end with a class");
      last = bracket_character();
      if (last < first) fail_regex("a range runs backwards");
    }
    set.ranges.push_back({first, last});
  }

  char32_t bracket_character() {
    if (accept("[.")) return collating_element(".]");
    return accept("\\") ? escaped_character() : take("a [ has no ]");
  }

  std::string_view name_before(std::string_view closing) {
    const std::size_t end = rest_.find(closing);
    if (end == rest_.npos) fail_regex(fmt::format("a {} is missing", closing));
    const std::string_view name = rest_.substr(0, end);
    rest_.remove_prefix(end + closing.size());
    return name;
  }

  char32_t collating_element(std::string_view closing) {
    std::string_view name = name_before(closing);
    if (name.empty()) fail_regex("a collating element is empty");
    if (character_count(name) > 1) refuse_in_regex("the name of a character");
    return take_code_point(name);
  }

  std::string_view rest_;
  RegexOptions options_;
  std::size_t captures_ = 0;  ///< How many have begun.
};

}  // namespace

bool RegexOptions::set(char letter) {
  switch (letter) {
    case 'b':
    case 'e': refuse_in_regex(fmt::format("the option {}, for one of POSIX's older syntaxes,", letter));
    case 'c':
    case 'i': ignores_case = letter == 'i'; return true;
    case 'm':
    case 'n':
    case 'p':
    case 's':
    case 'w':
      stops_at_newline = letter != 's' && letter != 'w';
      anchors_at_lines = letter != 's' && letter != 'p';
      return true;
    case 'q': is_literal = true; return true;
    case 't':
    case 'x': is_expanded = letter == 'x'; return true;
    default: return false;
  }
}

Greed RegexNode::greed() const {
  if (kind == Kind::alternation) return Greed::longest;
  if (kind == Kind::repetition && quantifier.most == 0) return Greed::indifferent;
  if (kind == Kind::repetition && quantifier.greed != Greed::indifferent) return quantifier.greed;
  for (const RegexNode& part : parts) {
    if (const Greed found = part.greed(); found != Greed::indifferent) return found;
  }
  return Greed::indifferent;
}

RegexNode parse_regex(std::string_view pattern, const RegexOptions& options) {
  if (pattern.size() > max_regex_bytes) fail_complex_regex();
  return RegexParser(pattern, options).whole_pattern();
}

void fail_complex_regex() {
  throw Error(sqlstate::invalid_pattern, "the regular expression is too complex");
}

}  // namespace preci::query
