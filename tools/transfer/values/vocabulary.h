#pragma once

#include <cstdint>
#include <string_view>

// Words that hint at what a cell is. No list is complete, so a word only ever adds to other evidence.

namespace preci::transfer {

/// Such as NA, #DIV/0! or a dash, which stand where a value is missing.
bool is_missing_word(std::string_view text);

/// NaN or an infinity, which only a floating column can hold.
bool is_floating_word(std::string_view text);

/// Whether a time ends in an abbreviation that several zones go by, as IST is for India, Ireland and Israel.
bool has_ambiguous_zone(std::string_view time);

/// Such as kg, m/s, EUR or (tons).
bool looks_like_unit(std::string_view text);

enum class TotalLabel : std::uint8_t {
  none,
  partial,  ///< "Total North", "All regions" or "Closing balance"; but also "Total Recall".
  average,
  whole,  ///< "Total" or "Subtotal", and nothing else but a remark in brackets.
};
TotalLabel total_label(std::string_view text);

/// Whether it begins as a comment or a footnote does: "# ...", "Source: ...", "1) ..." or "Printed by ...".
bool looks_like_note(std::string_view text);

/// Whether it says where a report came from, or that it ends: "Printed on ...", "Source: ..." or "End of report".
bool is_imprint(std::string_view text);
/// As "Page 1 of 3" is.
bool is_page_number(std::string_view text);

/// Whether it is one of the commonest names of columns; and whether it has one among its words.
bool is_usual_heading(std::string_view text);
bool has_usual_heading_word(std::string_view text);

/// What a heading says of values that have the look of a number or a time.
enum class HeadingTopic : std::uint8_t {
  unknown,
  code,   ///< 1.10 is a version, and 612 345 678 a telephone's number.
  ratio,  ///< 3:10 is a score or a duration.
  clock,  ///< 3:10 is a time of day.
};
HeadingTopic topic_of(std::string_view heading);

/// What a heading says of how much its numbers are.
enum class Quantity : std::uint8_t {
  unknown,
  measure,  ///< Such as a price or a weight.
  whole,    ///< Such as a population or a salary, which has no three decimals.
};
Quantity quantity_of(std::string_view heading);

/// Whether it is for a column that may well have both words and numbers, as "size" and "value" are.
bool heads_mixed_values(std::string_view heading);
/// Whether it shows the table to be one of matches, as "away" does.
bool names_opponent(std::string_view heading);

}  // namespace preci::transfer
