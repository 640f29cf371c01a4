// to_char of numbers, and to_number, by templates such as 'FM9,990.00'.

#include <algorithm>
#include <optional>

#include "base/cast.h"
#include "base/error.h"
#include "base/text.h"
#include "query/functions.h"

namespace preci::query {
namespace {

using Text = std::string_view;

class Picture {
 public:
  explicit Picture(Text pattern) {
    while (!pattern.empty()) {
      const std::string next = ascii_upper(pattern.substr(0, 2));
      constexpr Text unsupported[] = {"EE", "RN", "TH", "PL", "SG"};
      if (std::ranges::count(unsupported, next) > 0 || next[0] == 'V' || next[0] == 'B' || next[0] == 'C') {
        throw Error(sqlstate::not_supported, "the template \"{}\" is not supported", abbreviate(pattern))
            .hint("It may have 9 0 . , D G FM S MI PR, and text in double quotes.");
      }
      pattern.remove_prefix(next == "FM" || next == "MI" || next == "PR" ? add_pair(next)
                                                                         : add_single(pattern, next[0]));
    }
  }

  int fraction_digits() const { return fraction_digits_; }

  std::string show(const Decimal& number) const {
    const Decimal rounded = number.rounded(fraction_digits_);
    const bool is_negative = rounded.is_negative();
    const std::string digits = digits_of(is_negative ? -rounded : rounded);
    const bool overflows = digits.find('#') != digits.npos;
    std::string text;
    std::size_t next = 0;
    bool has_begun = false;
    const auto begin = [&] {
      if (!std::exchange(has_begun, true)) text += opening_sign(is_negative);
    };
    for (const auto& [kind, literal] : places_) {
      if ((kind == Kind::digit && digits[next] != ' ' && digits[next] != '\0') || kind == Kind::point) begin();
      if (kind == Kind::digit && digits[next] != '\0' && (digits[next] != ' ' || !is_trimmed_)) text += digits[next];
      if (kind == Kind::group) text += has_begun || overflows ? "," : is_trimmed_ ? "" : " ";
      if (kind == Kind::sign) text += is_negative ? "-" : literal == "S" ? "+" : is_trimmed_ ? "" : " ";
      if (kind == Kind::point || kind == Kind::literal) text += literal;
      next += kind == Kind::digit;
    }
    return has_brackets_ ? text + (is_negative ? ">" : is_trimmed_ ? "" : " ") : text;
  }

  Decimal read(Text text) const {
    std::string digits;
    for (const char c : text) {
      if (is_digit(c) || c == '.') digits += c;
    }
    const auto number = Decimal::parse(digits);
    if (!number) throw Error(sqlstate::invalid_text, "\"{}\" is not a number", abbreviate(text));
    if (number->digits() - number->scale() > whole_digits_)
      throw Error(sqlstate::out_of_range, "\"{}\" has more digits than the template", abbreviate(text));
    const Decimal cut = number->scale() > fraction_digits_ ? number->truncated(fraction_digits_) : *number;
    return text.find('-') != Text::npos || (has_brackets_ && text.find('<') != Text::npos) ? -cut : cut;
  }

 private:
  enum class Kind : std::uint8_t { digit, point, group, sign, literal };

  std::size_t add_pair(Text pair) {
    is_trimmed_ |= pair == "FM";
    has_brackets_ |= pair == "PR";
    has_placed_sign_ |= pair == "MI";
    if (pair == "MI") places_.emplace_back(Kind::sign, pair);
    return pair.size();
  }

  std::size_t add_single(Text pattern, char letter) {
    if (letter == '"') {
      const std::size_t closing = std::min(pattern.find('"', 1), pattern.size());
      places_.emplace_back(Kind::literal, pattern.substr(1, closing - 1));
      return std::min(closing + 1, pattern.size());
    }
    if (letter == '9' || letter == '0') {
      if (letter == '0') zeros_.push_back(whole_digits_ + fraction_digits_);
      ++(has_point_ ? fraction_digits_ : whole_digits_);
      places_.emplace_back(Kind::digit, "");
    } else if (letter == '.' || letter == 'D') {
      if (std::exchange(has_point_, true))
        throw Error(sqlstate::syntax_error, "a template can have only one decimal point");
      places_.emplace_back(Kind::point, ".");
    } else if (letter == 'S') {
      has_placed_sign_ = whole_digits_ > 0 || has_point_;
      has_placed_sign_ ? void(places_.emplace_back(Kind::sign, "S")) : void(shows_plus_ = true);
    } else {
      places_.emplace_back(letter == ',' || letter == 'G' ? Kind::group : Kind::literal,
                           letter == 'L' ? " " : pattern.substr(0, 1));
    }
    return 1;
  }

  /// One for each digit of the picture: a space for a leading zero, and a zero byte for a trailing one that is dropped.
  std::string digits_of(const Decimal& size) const {
    const int count = whole_digits_ + fraction_digits_;
    std::string digits =
        size.is_zero() ? "" : Decimal(size.units()).to_string().append(fraction_digits_ - size.scale(), '0');
    if (std::ssize(digits) > count) return std::string(count, '#');
    digits.insert(0, count - digits.size(), '0');
    const int last_optional =
        std::min(zeros_.empty() ? count : zeros_.front(), fraction_digits_ == 0 ? whole_digits_ - 1 : whole_digits_);
    const bool needs_zero = is_trimmed_ && size.is_zero() && zeros_.empty() && fraction_digits_ > 0;
    for (int at = 0; at < last_optional - needs_zero && digits[at] == '0'; ++at) digits[at] = ' ';
    const int first_optional = std::max(whole_digits_, zeros_.empty() ? 0 : zeros_.back() + 1);
    for (int at = count - 1; is_trimmed_ && at >= first_optional && digits[at] == '0'; --at) digits[at] = '\0';
    return digits;
  }

  Text opening_sign(bool is_negative) const {
    if (has_placed_sign_) return "";
    if (is_negative) return has_brackets_ ? "<" : "-";
    return shows_plus_ ? "+" : is_trimmed_ ? "" : " ";
  }

  std::vector<std::pair<Kind, std::string>> places_;
  std::vector<int> zeros_;  ///< Which digits are always shown.
  int whole_digits_ = 0;
  int fraction_digits_ = 0;
  bool has_point_ = false;
  bool is_trimmed_ = false;
  bool has_brackets_ = false;
  bool has_placed_sign_ = false;
  bool shows_plus_ = false;
};

std::string show_exact(const Decimal& number, Text pattern) {
  return Picture(pattern).show(number);
}

std::string show_floating(double number, Text pattern) {
  const Picture picture(pattern);
  // The binary value is rounded, and not its shortest spelling: 1.005 is a little less than that.
  const Value digits(fmt::format("{:.{}f}", number, picture.fraction_digits()));
  return picture.show(cast(digits, {}, {TypeId::numeric}).decimal());
}

std::string show_integer(std::int64_t number, Text pattern) {
  return show_exact(Decimal(number), pattern);
}

Decimal read_number(Text text, Text pattern) {
  return Picture(pattern).read(text);
}

}  // namespace

void add_number_formats(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"to_char", {numeric, text}, text, lifted<show_exact>},
                                 {"to_char", {bigint, text}, text, lifted<show_integer>},
                                 {"to_char", {double_precision, text}, text, lifted<show_floating>},
                                 {"to_number", {text, text}, numeric, lifted<read_number>}});
}

}  // namespace preci::query
