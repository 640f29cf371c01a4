#include "base/text/wide_encoding.h"

namespace preci::inline base {

using namespace std::string_view_literals;

const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::string_view sample = bytes.substr(0, 256);
  if (sample.find('\0') == sample.npos) return nullptr;
  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == '\0';
  if (zeros[1] > sample.size() / 4 && zeros[0] == 0) return "UTF-16LE";
  if (zeros[0] > sample.size() / 4 && zeros[1] == 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace preci::inline base
