#include "query/patterns/regex_translation.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::query {
namespace {

constexpr std::size_t max_translation_bytes = 16U << 20;

class RegexTranslator {
 public:
  RegexTranslator(const RegexNode& tree, char32_t last, Framing framing) : last_(last), framing_(framing) {
    write(tree);
  }

  const std::string& pattern() const { return pattern_; }

  Framing framing_needed() const {
    if (!has_one_sided_edge_) return has_word_edge_ && last_ > last_ascii ? Framing::spaces : Framing::none;
    if (!has_line_anchor_) return Framing::newlines;
    throw Error(sqlstate::not_supported, "\\m or \\M is not supported here, in a pattern whose ^ or $ matches at lines")
        .hint("Put \\m just before a character of a word, and \\M just after one; or write \\y.");
  }

 private:
  using Kind = RegexNode::Kind;
  enum class End : std::uint8_t { first, last };

  void write(const RegexNode& node) {
    if (pattern_.size() > max_translation_bytes) fail_complex_regex();
    switch (node.kind) {
      case Kind::character: return write_character(node.characters);
      case Kind::anchor: return write_anchor(node.anchor);
      case Kind::sequence: return write_sequence(node.parts);
      case Kind::alternation: return write_group("(?:", node.parts);
      case Kind::capture: return write_group("(", node.parts);
      case Kind::repetition: write_group("(?:", node.parts); return write_quantifier(node.quantifier);
    }
  }

  void write_group(std::string_view opening, const std::vector<RegexNode>& alternatives) {
    pattern_ += opening;
    for (const RegexNode& alternative : alternatives) {
      if (&alternative != &alternatives.front()) pattern_ += '|';
      write(alternative);
    }
    pattern_ += ')';
  }

  void write_quantifier(const Quantifier& quantifier) {
    pattern_ += fmt::format("{{{},{}}}", quantifier.least, quantifier.most ? std::to_string(*quantifier.most) : "");
    if (quantifier.greed == Greed::shortest) pattern_ += '?';
  }

  void write_character(const CharacterSet& set) {
    const CharacterRanges members = set.members(last_);
    if (framing_ != Framing::none) pattern_ += R"([w \n]\x00)";
    pattern_ += members.empty() ? R"([^\x00-\x{10FFFF})" : "[";
    for (const CharacterRange& range : members) {
      fmt::format_to(std::back_inserter(pattern_), R"(\x{{{:X}}}-\x{{{:X}}})", std::uint32_t{range.first},
                     std::uint32_t{range.last});
    }
    pattern_ += ']';
    if (framing_ != Framing::none) pattern_ += R"([w \n])";
  }

  void write_anchor(Anchor anchor) {
    has_line_anchor_ |= anchor == Anchor::line_start || anchor == Anchor::line_end;
    has_one_sided_edge_ |= anchor == Anchor::word_start || anchor == Anchor::word_end;
    has_word_edge_ |= anchor == Anchor::word_edge || anchor == Anchor::not_word_edge;
    switch (anchor) {
      case Anchor::text_start: pattern_ += R"(\A)"; break;
      case Anchor::text_end: pattern_ += R"(\z)"; break;
      case Anchor::line_start: pattern_ += "(?m:^)"; break;
      case Anchor::line_end: pattern_ += "(?m:$)"; break;
      case Anchor::word_start: pattern_ += R"((?m:^)\b)"; break;
      case Anchor::word_end: pattern_ += R"(\b(?m:$))"; break;
      case Anchor::word_edge: pattern_ += R"(\b)"; break;
      case Anchor::not_word_edge: pattern_ += R"(\B)"; break;
    }
  }

  // An edge just before a character of a word can only be the word's start, and one just after can only be its end.
  // So the usual \mword\M needs no frames in an ASCII text.
  void write_sequence(const std::vector<RegexNode>& parts) {
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const auto is_anchor = [&](Anchor anchor) { return parts[i].kind == Kind::anchor && parts[i].anchor == anchor; };
      const bool starts =
          is_anchor(Anchor::word_start) && i + 1 < parts.size() && has_word_at(parts[i + 1], End::first);
      const bool ends = is_anchor(Anchor::word_end) && i > 0 && has_word_at(parts[i - 1], End::last);
      if (starts || ends) {
        write_anchor(Anchor::word_edge);
      } else {
        write(parts[i]);
      }
    }
  }

  /// True only if every match of the node has a character of a word at that end.
  bool has_word_at(const RegexNode& node, End end) const {
    if (node.kind == Kind::character) return node.characters.is_within(CharacterClass::word, last_);
    if (node.parts.empty() || (node.kind == Kind::repetition && node.quantifier.least == 0)) return false;
    if (node.kind == Kind::alternation)
      return std::ranges::all_of(node.parts, [&](const RegexNode& part) { return has_word_at(part, end); });
    return has_word_at(end == End::first ? node.parts.front() : node.parts.back(), end);
  }

  char32_t last_;
  Framing framing_;
  std::string pattern_;
  bool has_line_anchor_ = false;
  bool has_word_edge_ = false;
  bool has_one_sided_edge_ = false;
};

char frame_of(char32_t character, Framing framing) {
  if (is_in_class(character, CharacterClass::word)) return 'w';
  return character == '\n' || framing == Framing::newlines ? '\n' : ' ';
}

}  // namespace

RegexTranslation translate_regex(const RegexNode& tree, char32_t last) {
  const RegexTranslator plain(tree, last, Framing::none);
  const Framing framing = plain.framing_needed();
  if (framing == Framing::none) return {plain.pattern(), framing};
  return {RegexTranslator(tree, last, framing).pattern(), framing};
}

std::string framed_text(std::string_view text, Framing framing) {
  std::string framed;
  framed.reserve(text.size() + framing_bytes_per_character * character_count(text));
  while (!text.empty()) {
    const char* const start = text.data();
    const char frame = frame_of(take_code_point(text), framing);
    framed.push_back(frame);
    framed.push_back('\0');
    framed.append(start, text.data() - start);
    framed.push_back(frame);
  }
  return framed;
}

}  // namespace preci::query
