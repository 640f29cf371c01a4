#pragma once

#include <span>

#include "base/values/cast.h"
#include "codasyl/cobol/item_format.h"

namespace preci::codasyl {

/// The characters of edited numbers, as a program's SPECIAL-NAMES may choose them.
struct Notation {
  char decimal_point = '.';
  char currency_sign = '$';

  bool is_usual() const { return decimal_point == '.' && currency_sign == '$'; }
  /// Turns a picture or an edited number from the usual notation into this one, or back.
  std::string exchanged(std::string_view text) const;
};

/// How a compiled program holds one value. How many bytes it has is known only when the program runs.
struct HostFormat {
  /// These numbers are stored.
  enum class Kind : std::uint8_t {
    padded,      ///< Text, with blanks after it.
    terminated,  ///< Text, with a zero byte after it.
    varying,     ///< A length in two bytes, and then text.
    group,       ///< Like a padded text, but its bytes may be those of several items.
    binary,
    floating,
    truth,
    zoned,  ///< These two have a picture.
    packed,
    justified,  ///< Text, with blanks before it.
    edited,  ///< Zoned, in another notation. The picture is the decimal point, the currency sign and a usual picture.
  };

  Kind kind = Kind::padded;
  std::uint32_t usual_bytes = 0;  ///< Of a binary or floating number. They decide its type.
  bool is_signed = true;
  bool is_big_endian = false;
  std::int32_t scale = 0;
  std::string picture;
  bool has_leading_sign = false;
  bool has_separate_sign = false;
  bool is_blank_when_zero = false;

  bool is_text() const { return kind <= Kind::group || kind == Kind::justified; }
  Notation notation() const { return kind == Kind::edited ? Notation{picture[0], picture[1]} : Notation(); }
  /// The same item in a program with that notation. This must be in the usual one.
  HostFormat in(Notation notation) const;

  static void fields(auto& self, auto& archive) {
    archive(self.kind, self.usual_bytes, self.is_signed, self.is_big_endian, self.scale, self.picture,
            self.has_leading_sign, self.has_separate_sign, self.is_blank_when_zero);
  }
};

/// That of an elementary item, as GnuCOBOL has it. Refuses clauses that do not go together.
HostFormat host_format(const DataEntry& entry);

/// Reads and writes the values of one format. Bytes of a size that the format cannot have are refused.
class HostCodec {
 public:
  explicit HostCodec(HostFormat format);

  const HostFormat& format() const { return format_; }
  Type type() const { return type_; }

  /// A text loses its padding, and has its other bytes escaped. A number whose bytes are blanks, or zero bytes that
  /// are no number, is NULL.
  Value read(std::string_view bytes) const;
  /// NULL gives blanks or zero, and surplus decimals are dropped. A number that does not fit is an error. A text that
  /// does not is cut, and then its whole size is returned.
  std::optional<std::size_t> write(const TypedValue& source, std::span<char> bytes) const;

 private:
  void require_size(std::size_t size) const;
  std::string_view text_in(std::string_view bytes) const;
  std::optional<std::size_t> write_text(std::string_view text, std::span<char> bytes) const;
  void write_binary(const TypedValue& source, std::span<char> bytes) const;

  HostFormat format_;
  std::optional<ItemFormat> item_;
  Type type_;
};

}  // namespace preci::codasyl
