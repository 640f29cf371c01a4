#include "base/support/unicode.h"

#include <algorithm>
#include <clocale>
#include <cstdlib>
#include <cwchar>
#include <cwctype>

#include <utf8.h>

#include "base/support/bytes.h"
#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::inline base {
namespace {

locale_t unicode_locale() {
  static const locale_t locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (locale == nullptr)
    throw Error(sqlstate::not_supported, "letters beyond ASCII need the locale C.UTF-8, which could not be loaded");
  return locale;
}

}  // namespace

DecodedCharacter decode_first(std::string_view text) {
  if (is_ascii_byte(text[0])) return {static_cast<char32_t>(text[0]), 1};
  const std::string_view start = text.substr(0, max_character_bytes);
  const char* next = start.begin();
  if (utf8::find_invalid(next, start.end()) == next) return {};
  const char32_t code_point = utf8::unchecked::next(next);
  return {code_point, static_cast<std::size_t>(next - start.begin())};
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

std::size_t display_width(std::string_view text) {
  if (is_ascii(text)) return text.size();
  const locale_t before = uselocale(unicode_locale());
  std::size_t width = 0;
  while (!text.empty()) width += std::abs(wcwidth(static_cast<wchar_t>(take_code_point(text))));
  uselocale(before);
  return width;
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
