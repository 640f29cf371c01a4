#include "tools/transfer/options.h"

#include "base/text.h"

namespace preci::transfer {

std::optional<Format> format_of(const Options& options) {
  constexpr std::pair<std::string_view, Format> extensions[] = {
      {".csv", Format::csv},   {".tsv", Format::tsv},          {".tab", Format::tsv},
      {".json", Format::json}, {".jsonl", Format::json_lines}, {".ndjson", Format::json_lines}};
  for (const auto& [extension, format] : extensions) {
    if (!options.format && ascii_lower(options.file).ends_with(extension)) return format;
  }
  return options.format;
}

}  // namespace preci::transfer
