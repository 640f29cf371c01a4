#include "storage/wal/log_successor.h"

namespace preci::storage {
namespace {

constexpr std::string_view successor_name = "successor";

}  // namespace

void note_log_successor(const Folder& former, const std::string& successor) {
  former.replace(successor_name, successor);
}

std::optional<std::string> log_successor(const Folder& folder) {
  if (!folder.has(successor_name)) return std::nullopt;
  return folder.read(successor_name);
}

}  // namespace preci::storage
