#include "base/values/key.h"

#include <cmath>

#include "base/values/array.h"

namespace preci::inline base {
namespace {

void append_marked(std::string& key, int mark, std::uint64_t number, int bytes) {
  char all[1 + sizeof number];
  store(all + 1, __builtin_bswap64(number));
  all[sizeof number - bytes] = static_cast<char>(mark);
  key.append(all + sizeof number - bytes, 1 + bytes);
}

}  // namespace

void append_null_key(std::string& key) {
  key += '\xFF';
}

void append_key(std::string& key, std::int64_t integer) {
  const auto bits = static_cast<std::uint64_t>(integer);
  const int bytes = (static_cast<int>(std::bit_width(integer < 0 ? ~bits : bits)) + 7) / 8;
  append_marked(key, integer < 0 ? 0x7F - bytes : 0x80 + bytes, bits, bytes);
}

void append_key(std::string& key, double floating) {
  constexpr std::uint64_t sign = 1ULL << 63;
  const auto bits = std::bit_cast<std::uint64_t>(floating == 0 ? 0.0 : floating);
  const std::uint64_t ordered = (bits & sign) != 0 ? ~bits : bits | sign;
  append_marked(key, 1, std::isnan(floating) ? ~0ULL : ordered, 8);
}

void append_key(std::string& key, const Decimal& decimal) {
  if (decimal.is_zero()) {
    key += '\x02';
    return;
  }
  key += decimal.is_negative() ? '\x01' : '\x03';
  const std::size_t start = key.size();
  std::string digits = Decimal(decimal.is_negative() ? -decimal.units() : decimal.units()).to_string();
  key += static_cast<char>(128 + std::ssize(digits) - decimal.scale());
  digits.resize(digits.find_last_not_of('0') + 1);
  digits += '0';
  for (std::size_t i = 0; i + 1 < digits.size(); i += 2) {
    key += static_cast<char>(1 + 10 * (digits[i] - '0') + (digits[i + 1] - '0'));
  }
  key += '\0';
  if (decimal.is_negative()) invert_key(key, start);
}

void append_key(std::string& key, std::string_view text) {
  if (is_held_array(text)) [[unlikely]]
    text = array_key(text);
  if (!text.empty() && static_cast<unsigned char>(text.front()) >= 0xFE) key += '\xFE';
  key.append(text).push_back('\0');
}

void append_key(std::string& key, const Interval& interval) {
  append_key(key, Decimal(interval.span()));
}

void append_key(std::string& key, const Value& value) {
  if (value.is_null()) return append_null_key(key);
  switch (value.representation()) {
    case Representation::integer: return append_key(key, value.integer());
    case Representation::floating: return append_key(key, value.floating());
    case Representation::decimal: return append_key(key, value.decimal());
    case Representation::text: return append_key(key, std::string_view(value.text()));
    case Representation::interval: return append_key(key, value.interval());
  }
}

std::string make_key(std::span<const Value> values) {
  std::string key;
  for (const Value& value : values) append_key(key, value);
  return key;
}

std::int64_t take_integer_key(std::string_view& key) {
  const int mark = static_cast<unsigned char>(key.front());
  const std::string_view digits = key.substr(1, mark < 0x80 ? 0x7F - mark : mark - 0x80);
  std::uint64_t bits = mark < 0x80 ? ~0ULL : 0;
  for (const char digit : digits) bits = bits << 8 | static_cast<unsigned char>(digit);
  key.remove_prefix(1 + digits.size());
  return static_cast<std::int64_t>(bits);
}

void invert_key(std::string& key, std::size_t from) {
  for (std::size_t i = from; i < key.size(); ++i) key[i] = static_cast<char>(~key[i]);
}

std::optional<std::string> prefix_successor(std::string_view prefix) {
  std::string successor(prefix.substr(0, prefix.find_last_not_of('\xFF') + 1));
  if (successor.empty()) return std::nullopt;
  successor.back() = static_cast<char>(static_cast<unsigned char>(successor.back()) + 1);
  return successor;
}

}  // namespace preci::inline base
