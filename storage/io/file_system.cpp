#include "storage/io/file_system.h"

#include "base/support/error.h"

namespace preci::storage {

std::string Folder::read(std::string_view name) const {
  const auto file = open_to_read(name);
  std::string contents(file->size(), '\0');
  contents.resize(file->read(0, contents));
  return contents;
}

void Folder::replace(std::string_view name, std::string_view contents) const {
  const std::string draft = fmt::format("{}.new", name);
  const auto file = create(draft);
  file->write(0, contents);
  file->sync();
  rename(draft, name);
  sync();
}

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
