#include "storage/file_system.h"

#include "base/error.h"

namespace preci::storage {

void Folder::make_empty(std::string_view purpose) const {
  const PathKind kind = files->kind(path);
  if (kind == PathKind::missing) return files->make_folder(path);
  if (kind == PathKind::file)
    throw Error(sqlstate::wrong_state, "\"{}\" is a file, and {} needs a folder", path, purpose);
  for (const std::string& name : list()) {
    if (name == "lost+found") continue;
    throw Error(sqlstate::wrong_state, "\"{}\" already holds \"{}\", and {} needs a new or empty folder", path, name,
                purpose);
  }
}

}  // namespace preci::storage
