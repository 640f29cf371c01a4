// to_char of numbers, and to_number, by templates such as 'FM9,990.00'.

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "base/support/error.h"
#include "base/support/text.h"
#include "query/functions/functions.h"
#include "query/functions/number_template.h"

namespace preci::query {
namespace {

using Text = std::string_view;

/// Sets out a number by a template.
class NumberWriter {
 public:
  /// `number` is already rounded, and has no more digits after its point than the template has.
  NumberWriter(const NumberTemplate& form, Text number) : form_(form), is_negative_(number.starts_with('-')) {
    fill_cells(number.substr(is_negative_ ? 1 : 0));
  }

  std::string write() && {
    for (const NumberTemplate::Element& place : form_.places) {
      if (!place.is_numeric()) {
        write_other(place);
      } else if (!write_cell(place.kind)) {
        break;
      }
    }
    return std::move(text_);
  }

 private:
  using Kind = NumberTemplate::Kind;
  using Sign = NumberTemplate::Sign;

  static constexpr char leading_blank = ' ';
  static constexpr char dropped_zero = '_';  ///< The 0 of 0.5, which a 9 does not show.

  void fill_cells(Text size) {
    const auto whole = static_cast<std::size_t>(form_.whole_digits);
    const std::size_t given = std::min(size.find('.'), size.size());
    const bool has_fraction = given < size.size();
    if (given > whole) {
      cells_ = std::string(whole, '#') + '.' + std::string(has_fraction ? size.size() - given - 1 : 0, '#');
    } else {
      cells_ = std::string(whole - given, leading_blank).append(size);
      for (std::size_t at = form_.first_zero; form_.first_zero >= 0 && at < whole - given; ++at) cells_[at] = '0';
      if (form_.first_zero < 0 && size.starts_with("0.")) cells_[whole - 1] = dropped_zero;
    }
    closing_cell_ = whole + (form_.has_point ? 1 : 0) + (has_fraction ? size.size() - given - 1 : 0);
    if (!form_.is_trimmed || !form_.has_point || cells_.size() == whole) return;
    const auto last_forced = std::min<std::size_t>(form_.digits_to_last_zero, cells_.size() - 1);
    last_shown_ = std::max(cells_.find_last_not_of('0'), last_forced);
  }

  /// Returns false if the number has run out, as it has at the point of '99.'. PostgreSQL ends the text there.
  bool write_cell(Kind kind) {
    const std::size_t at = next_cell_++;
    const bool is_trimmed_off = last_shown_ && at > *last_shown_ && kind != Kind::zero;
    if (at >= cells_.size() && !is_trimmed_off) {
      write_opening_sign();
      return false;
    }
    follows_digit_ = false;
    if (!is_trimmed_off) write_character(cells_[at]);
    if (next_cell_ == closing_cell_) write_closing_sign();
    return true;
  }

  void write_character(char cell) {
    // FM leaves nothing after the point of zero, so there the 0 before the point is shown after all.
    const bool is_only_digit = cell == dropped_zero && last_shown_ && cells_[*last_shown_] == '.';
    if ((cell == leading_blank || cell == dropped_zero) && !is_only_digit) return write_blank();
    write_opening_sign();
    text_ += is_only_digit ? '0' : cell;
    follows_digit_ = cell != '.' && !is_only_digit;
  }

  void write_blank() {
    if (!form_.is_trimmed) text_ += ' ';
  }

  void write_if(bool is_shown, char sign) {
    if (!is_shown) return write_blank();
    text_ += sign;
  }

  void write_opening_sign() {
    if (std::exchange(has_opened_, true)) return;
    if (form_.sign == Sign::usual) write_if(is_negative_, '-');
    if (form_.sign == Sign::brackets) write_if(is_negative_, '<');
    if (form_.sign == Sign::leading) text_ += sign();
  }

  void write_closing_sign() {
    if (form_.sign == Sign::brackets) write_if(is_negative_, '>');
    if (form_.sign == Sign::trailing) text_ += sign();
  }

  void write_other(const NumberTemplate::Element& place) {
    switch (place.kind) {
      case Kind::group: write_if(follows_digit_, ','); break;
      case Kind::currency: text_ += ' '; break;
      case Kind::minus: write_if(is_negative_, '-'); break;
      case Kind::plus: write_if(!is_negative_, '+'); break;
      case Kind::sign: text_ += sign(); break;
      default: text_ += place.text;
    }
  }

  char sign() const { return is_negative_ ? '-' : '+'; }

  const NumberTemplate& form_;
  bool is_negative_;
  std::string cells_;                      ///< A character for each numeric place of the template, in order.
  std::size_t closing_cell_ = 0;           ///< A trailing sign is written after so many.
  std::optional<std::size_t> last_shown_;  ///< Where FM ends the fraction.
  std::size_t next_cell_ = 0;
  bool has_opened_ = false;
  bool follows_digit_ = false;
  std::string text_;
};

/// Reads a number by a template. Each place takes about one character, and what does not fit its place is passed over.
class NumberReader {
 public:
  NumberReader(const NumberTemplate& form, Text text) : form_(form), text_(text), rest_(text) {}

  Decimal read() && {
    for (const NumberTemplate::Element& place : form_.places) {
      if (!rest_.empty()) read_place(place.kind);
    }
    const auto number = Decimal::parse(digits_);
    if (!number) throw Error(sqlstate::invalid_text, "\"{}\" is not a number", abbreviate(text_));
    if (number->digits() - number->scale() > form_.whole_digits)
      throw Error(sqlstate::out_of_range, "\"{}\" has more digits than the template", abbreviate(text_));
    return sign_ == '-' ? -*number : *number;
  }

 private:
  using Kind = NumberTemplate::Kind;
  using Sign = NumberTemplate::Sign;

  bool is_next(Text choices) const { return !rest_.empty() && choices.find(rest_.front()) != Text::npos; }
  void skip_byte() { rest_.remove_prefix(rest_.empty() ? 0 : 1); }

  /// The place of a digit passes over only one byte, so this may begin inside a character.
  void skip_character() { rest_.remove_prefix(is_continuation_byte(rest_.front()) ? 1 : byte_offset(rest_, 1)); }

  void skip_unless_numeric() {
    if (!is_next("0123456789.,+-")) skip_character();
  }

  bool accept_sign(Text choices) {
    if (!is_next(choices)) return false;
    sign_ = rest_.front() == '+' ? '+' : '-';
    skip_byte();
    return true;
  }

  void read_placed_sign(Text choices) {
    if (!accept_sign(choices)) skip_unless_numeric();
  }

  void read_place(Kind kind) {
    switch (kind) {
      case Kind::nine:
      case Kind::zero:
      case Kind::point: return read_numeric_place(kind);
      case Kind::group:
        if (!form_.is_trimmed && is_next(",")) skip_byte();
        return;
      case Kind::currency: return skip_unless_numeric();
      case Kind::minus: return read_placed_sign("-");
      case Kind::plus: return read_placed_sign("+");
      case Kind::sign: return read_placed_sign("+-");
      case Kind::literal: return skip_character();
    }
  }

  void read_numeric_place(Kind kind) {
    if (is_next(" ")) skip_byte();
    if (!sign_ && kind != Kind::point && !has_digits_) accept_sign(form_.sign == Sign::brackets ? "+-<" : "+-");
    const bool is_digit_next = is_next("0123456789");
    if (is_digit_next && has_point_ && fraction_digits_ == form_.fraction_digits) return skip_byte();
    const bool is_taken = is_digit_next || (is_next(".") && form_.has_point && !has_point_);
    if (is_taken) {
      digits_ += rest_.front();
      has_digits_ |= is_digit_next;
      if (has_point_) ++fraction_digits_;
      has_point_ |= !is_digit_next;
    }
    const bool may_end_with_sign = !sign_ && has_digits_;
    if (may_end_with_sign && !is_taken && form_.has_placed_sign && accept_sign("+-")) return;
    skip_byte();
    if (may_end_with_sign && is_taken && (form_.sign == Sign::leading || form_.sign == Sign::trailing))
      accept_sign("+-");
  }

  const NumberTemplate& form_;
  Text text_;
  Text rest_;
  std::string digits_;  ///< With the point.
  std::optional<char> sign_;
  int fraction_digits_ = 0;
  bool has_digits_ = false;
  bool has_point_ = false;
};

std::string show_exact(const Decimal& number, Text pattern) {
  const NumberTemplate form = NumberTemplate::parse(pattern);
  const Decimal rounded = number.rounded(std::min(form.fraction_digits, number.scale()));
  std::string digits = rounded.to_string();
  if (rounded.scale() == 0 && form.fraction_digits > 0) digits += '.';
  return NumberWriter(form, digits.append(form.fraction_digits - rounded.scale(), '0')).write();
}

/// The fraction ends where the digits that the type can be trusted with do.
template <class Floating>
std::string show_floating(double number, Text pattern) {
  if (!std::isfinite(number)) throw Error(sqlstate::not_supported, "to_char of NaN or infinity is not supported");
  const NumberTemplate form = NumberTemplate::parse(pattern);
  const auto whole_digits = static_cast<int>(fmt::formatted_size("{:.0f}", std::abs(number)));
  const int places = std::clamp(std::numeric_limits<Floating>::digits10 - whole_digits, 0, form.fraction_digits);
  // The binary value is rounded, and not its shortest spelling: 1.005 is a little less than that.
  return NumberWriter(form, fmt::format("{:.{}f}", number, places)).write();
}

std::string show_integer(std::int64_t number, Text pattern) {
  return show_exact(Decimal(number), pattern);
}

std::optional<Decimal> read_number(Text text, Text pattern) {
  if (pattern.empty()) return std::nullopt;
  const NumberTemplate form = NumberTemplate::parse(pattern);
  return NumberReader(form, text).read();
}

}  // namespace

void add_number_formats(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"to_char", {numeric, text}, text, lifted<show_exact>},
                                 {"to_char", {integer, text}, text, lifted<show_integer>},
                                 {"to_char", {bigint, text}, text, lifted<show_integer>},
                                 {"to_char", {real, text}, text, lifted<show_floating<float>>},
                                 {"to_char", {double_precision, text}, text, lifted<show_floating<double>>},
                                 {"to_number", {text, text}, numeric, lifted<read_number>}});
}

}  // namespace preci::query
