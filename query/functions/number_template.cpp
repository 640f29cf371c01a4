#include "query/functions/number_template.h"

#include <utility>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::query {
namespace {

class NumberTemplateParser {
 public:
  explicit NumberTemplateParser(std::string_view pattern) : pattern_(pattern), rest_(pattern) {}

  NumberTemplate parse() && {
    while (!rest_.empty()) take_part();
    if (digits_before_sign_ == result_.whole_digits && result_.sign == Sign::leading) result_.sign = Sign::trailing;
    return std::move(result_);
  }

 private:
  using Kind = NumberTemplate::Kind;
  using Sign = NumberTemplate::Sign;

  [[noreturn]] void fail(std::string_view reason) const {
    throw Error(sqlstate::syntax_error, "the template \"{}\" is not valid: {}", abbreviate(pattern_), reason);
  }

  /// A keyword is written all in capitals or all in small letters.
  bool accept(std::string_view keyword) {
    if (!rest_.starts_with(keyword) && !rest_.starts_with(ascii_lower(keyword))) return false;
    rest_.remove_prefix(keyword.size());
    return true;
  }

  void take_part() {
    if (accept("9")) return add_digit(Kind::nine);
    if (accept("0")) return add_digit(Kind::zero);
    if (accept(".") || accept("D")) return add_point();
    if (accept(",") || accept("G")) return add(Kind::group);
    if (accept("L")) return add(Kind::currency);
    if (accept("MI")) return add_placed_sign(Kind::minus);
    if (accept("PL")) return add_placed_sign(Kind::plus);
    if (accept("SG")) return add_placed_sign(Kind::sign);
    if (accept("PR")) return add_brackets();
    if (accept("\"")) return take_quoted();
    for (const std::string_view keyword : {"B", "C", "EEEE", "RN", "SP", "TH", "V"}) {
      if (!accept(keyword)) continue;
      throw Error(sqlstate::not_supported, "{} in the template \"{}\" is not supported", keyword, abbreviate(pattern_))
          .hint("It may have 9 0 . , D G L FM S MI PL SG PR, and text in double quotes.");
    }
    if (accept("S")) return add_adjacent_sign();
    if (accept("FM")) {
      result_.is_trimmed = true;
      return;
    }
    if (rest_.starts_with("\\\"")) rest_.remove_prefix(1);
    take_literal();
  }

  void take_quoted() {
    while (!rest_.empty() && !accept("\"")) {
      if (rest_.size() > 1) accept("\\");
      take_literal();
    }
  }

  void take_literal() {
    const std::string_view character = rest_.substr(0, byte_offset(rest_, 1));
    result_.places.push_back({Kind::literal, character});
    rest_.remove_prefix(character.size());
  }

  void add(Kind kind) { result_.places.push_back({kind}); }

  void add_digit(Kind kind) {
    if (result_.sign == Sign::brackets) fail("PR must follow all the digits");
    if (kind == Kind::zero && result_.first_zero < 0 && !result_.has_point) result_.first_zero = result_.whole_digits;
    ++(result_.has_point ? result_.fraction_digits : result_.whole_digits);
    if (kind == Kind::zero) result_.digits_to_last_zero = result_.whole_digits + result_.fraction_digits;
    add(kind);
  }

  void add_point() {
    if (std::exchange(result_.has_point, true)) fail("it has more than one decimal point");
    add(Kind::point);
  }

  bool has_adjacent_sign() const { return result_.sign == Sign::leading || result_.sign == Sign::trailing; }

  void add_adjacent_sign() {
    if (result_.sign != Sign::usual || result_.has_placed_sign) fail("S cannot go with another sign");
    result_.sign = result_.has_point ? Sign::trailing : Sign::leading;
    digits_before_sign_ = result_.whole_digits;
  }

  void add_placed_sign(Kind kind) {
    if (has_adjacent_sign()) fail("S cannot go with another sign");
    if (result_.sign == Sign::brackets) fail("PR cannot go with another sign");
    if (kind != Kind::plus) result_.sign = Sign::none;
    result_.has_placed_sign = true;
    add(kind);
  }

  void add_brackets() {
    if (has_adjacent_sign() || result_.has_placed_sign) fail("PR cannot go with another sign");
    result_.sign = Sign::brackets;
  }

  std::string_view pattern_;
  std::string_view rest_;
  NumberTemplate result_;
  int digits_before_sign_ = 0;
};

}  // namespace

NumberTemplate NumberTemplate::parse(std::string_view pattern) {
  return NumberTemplateParser(pattern).parse();
}

}  // namespace preci::query
