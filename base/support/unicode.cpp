#include "base/support/unicode.h"

#include <algorithm>
#include <clocale>
#include <cwctype>

#include "base/support/bytes.h"
#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::inline base {
namespace {

locale_t unicode_locale() {
  static const locale_t locale = [] {
    locale_t found = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return found != nullptr ? found : newlocale(LC_CTYPE_MASK, "C", nullptr);
  }();
  return locale;
}

}  // namespace

DecodedCharacter decode_first(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < bytes) return {};
  char32_t code_point = lead & (0xFFU >> (bytes + 1));
  for (std::size_t i = 1; i < bytes; ++i) {
    if (!is_continuation_byte(text[i])) return {};
    code_point = code_point << 6 | (text[i] & 0x3F);
  }
  constexpr char32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code_point >= 0xD800 && code_point <= 0xDFFF;
  if (code_point < smallest[bytes] || code_point > last_code_point || surrogate) return {};
  return {code_point, bytes};
}

char32_t take_code_point(std::string_view& text) {
  const DecodedCharacter first = decode_first(text);
  text.remove_prefix(std::max<std::size_t>(first.bytes, 1));
  return first.code_point;
}

bool is_ascii(std::string_view text) {
  std::uint64_t bits = 0;
  for (; text.size() >= sizeof bits; text.remove_prefix(sizeof bits)) bits |= load<std::uint64_t>(text.data());
  for (const char byte : text) bits |= static_cast<unsigned char>(byte);
  return (bits & 0x8080808080808080) == 0;
}

char32_t to_lower_case(char32_t character) {
  return towlower_l(character, unicode_locale());
}

char32_t to_upper_case(char32_t character) {
  return towupper_l(character, unicode_locale());
}

bool is_in_class(char32_t character, CharacterClass kind) {
  const locale_t locale = unicode_locale();
  switch (kind) {
    case CharacterClass::alnum: return iswalnum_l(character, locale) != 0;
    case CharacterClass::alpha: return iswalpha_l(character, locale) != 0;
    case CharacterClass::ascii: return character <= last_ascii;
    case CharacterClass::blank: return character == ' ' || character == '\t';
    case CharacterClass::cntrl: return character < ' ' || (character >= 0x7F && character <= 0x9F);
    case CharacterClass::digit: return iswdigit_l(character, locale) != 0;
    case CharacterClass::graph: return iswgraph_l(character, locale) != 0;
    case CharacterClass::lower: return iswlower_l(character, locale) != 0;
    case CharacterClass::print: return iswprint_l(character, locale) != 0;
    case CharacterClass::punct: return iswpunct_l(character, locale) != 0;
    case CharacterClass::space: return iswspace_l(character, locale) != 0;
    case CharacterClass::upper: return iswupper_l(character, locale) != 0;
    case CharacterClass::word: return character == '_' || iswalnum_l(character, locale) != 0;
    case CharacterClass::xdigit: return iswxdigit_l(character, locale) != 0;
  }
  PRECI_UNREACHABLE();
}

}  // namespace preci::inline base
