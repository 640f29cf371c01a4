#include "tools/transfer/records.h"

#include <algorithm>

#include "base/names.h"
#include "base/text.h"

namespace preci::transfer {

std::string column_name(std::string_view heading) {
  constexpr std::size_t room_for_number = 8;
  std::string spaced = unicode_lower(heading);
  for (std::size_t at = 0; (at = spaced.find("\u00A0", at)) != spaced.npos;) spaced.erase(at, 1)[at] = ' ';
  std::string name;
  for (const char c : spaced) {
    if (name.size() + room_for_number >= max_name_bytes && !is_continuation_byte(c)) break;
    const bool is_kept = is_letter(c) || is_digit(c) || static_cast<unsigned char>(c) >= 0x80;
    if (is_kept || (!name.empty() && name.back() != '_')) name += is_kept ? c : '_';
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

std::optional<std::size_t> column_for(std::string_view heading, const std::vector<std::string>& columns) {
  if (const auto exact = std::ranges::find(columns, heading); exact != columns.end()) return exact - columns.begin();
  const auto bare = [](std::string_view name) {
    std::string letters = column_name(name);
    std::erase(letters, '_');
    return letters;
  };
  const std::string wanted = bare(heading);
  if (wanted.empty() || std::ranges::count(columns, wanted, bare) != 1) return std::nullopt;
  return std::ranges::find(columns, wanted, bare) - columns.begin();
}

}  // namespace preci::transfer
