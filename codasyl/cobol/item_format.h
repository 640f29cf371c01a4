#pragma once

#include "codasyl/cobol/data_entry.h"
#include "codasyl/cobol/picture.h"

namespace preci::codasyl {

/// How an elementary item's value lies in its bytes. They are those of GnuCOBOL with IBM's sizes:
///
///   DISPLAY  ASCII digits. A negative number adds 40 (hex) to the last or first, unless its sign is separate
///   COMP     big-endian two's complement, in 2, 4 or 8 bytes for up to 4, 9 or 18 digits; COMP-5 is little-endian
///   COMP-3   two digits a byte, and last C, D, or F if it has no sign
///   COMP-1, COMP-2   IEEE, as the machine has them
class ItemFormat {
 public:
  /// Refuses clauses that do not go together.
  explicit ItemFormat(const DataEntry& entry);
  explicit ItemFormat(Picture picture);

  std::size_t size() const { return size_; }
  /// What SYNCHRONIZED makes its offset a multiple of.
  std::size_t alignment() const;
  /// It holds every value that the bytes can. Text is CHAR, and what has no meaning here is bytea.
  Type type() const { return type_; }
  /// That of the values that a MOVE may give it, which for COMP is narrower.
  Type move_type() const { return picture_ && usage_ == Usage::binary ? picture_->type : type_; }
  const std::optional<Picture>& picture() const { return picture_; }
  bool is_numeric() const { return type_.family() == Family::number; }
  bool is_justified() const { return is_justified_; }
  Usage usage() const { return usage_; }
  bool is_edited_number() const { return is_numeric() && picture_ && !picture_->editing.empty(); }
  /// Whether a SIGN clause means anything to it.
  bool is_signed_zoned() const { return is_numeric() && is_display() && is_signed_ && !is_edited_number(); }
  bool has_leading_sign() const { return is_signed_zoned() && has_leading_sign_; }
  bool has_separate_sign() const { return is_signed_zoned() && has_separate_sign_; }
  /// The byte of a DISPLAY number whose digit bears the sign, if one does.
  std::optional<std::size_t> signed_digit() const {
    if (!is_signed_zoned() || has_separate_sign_) return std::nullopt;
    return has_leading_sign_ ? 0 : size_ - 1;
  }
  bool is_display() const { return usage_ == Usage::display; }

  /// For a numeric item: nothing if the bytes are no number.
  std::optional<Value> decode(std::string_view bytes) const;
  /// For a numeric item, from a value of its type. One that does not fit is an error.
  std::string encode(const Value& value) const;
  /// Zero, or blanks.
  std::string empty() const;

 private:
  void settle_number();
  std::optional<Decimal> decode_exact(std::string_view bytes) const;
  std::optional<Decimal> decode_zoned(std::string_view bytes) const;
  std::string encode_zoned(std::string digits, bool is_negative) const;
  std::string encode_binary(const Decimal& number) const;

  std::optional<Picture> picture_;
  Usage usage_ = Usage::display;
  Type type_;
  std::size_t size_ = 0;
  bool is_signed_ = true;
  bool has_leading_sign_ = false;
  bool has_separate_sign_ = false;
  bool is_justified_ = false;
  bool is_blank_when_zero_ = false;
};

}  // namespace preci::codasyl
