#include "storage/page/area_folders.h"

#include <algorithm>

#include "base/support/error.h"
#include "storage/io/root_record.h"
#include "storage/page/area.h"

namespace preci::storage {
namespace {

constexpr std::string_view list_name = "folders";
constexpr std::string_view note_name = "home";

bool has_root_file(const Folder& folder, std::uint64_t database_id) {
  try {
    const auto is_ours = [&](const RootRecord& copy) { return copy.is_sound() && copy.database_id == database_id; };
    return std::ranges::any_of(read_root_records(*folder.open_to_read(RootRecord::file_name)), is_ours);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

Folder AreaFolders::place_of(const std::string& path) const {
  return path.empty() ? home_ : Folder{home_.files, fmt::format("{}/preci-{:016x}", path, database_id_)};
}

std::set<std::string> AreaFolders::listed() const {
  return home_.has(list_name) ? deserialize<std::set<std::string>>(home_.read(list_name)) : std::set<std::string>();
}

void AreaFolders::require(FileSystem& files, const std::string& path) {
  if (path.empty() || files.kind(path) == PathKind::folder) return;
  throw Error(sqlstate::missing_file, "the storage schema puts an area in \"{}\", and there is no such folder", path)
      .hint("Make it, or mount its disk.");
}

Folder AreaFolders::open(const std::string& path) {
  Folder folder = place_of(path);
  if (path.empty() || opened_.contains(path)) return folder;
  require(*home_.files, path);
  if (std::set<std::string> paths = listed(); paths.insert(path).second) home_.replace(list_name, serialize(paths));
  if (home_.files->kind(folder.path) == PathKind::missing) home_.files->make_folder(folder.path);
  claim(folder);
  opened_.insert(path);
  return folder;
}

void AreaFolders::claim(const Folder& folder) const {
  const std::string own = home_.files->absolute(home_.path);
  const std::string noted = folder.has(note_name) ? folder.read(note_name) : "";
  if (noted == own) return;
  if (!noted.empty() && has_root_file({home_.files, noted}, database_id_)) {
    throw Error(sqlstate::in_use, "\"{}\" is a copy of the database in \"{}\", which has the areas in \"{}\"",
                home_.path, noted, folder.path)
        .hint("preci backup and preci restore make a copy with areas of its own.");
  }
  folder.replace(note_name, own);
}

void AreaFolders::remove_files_except(const std::set<std::string>& kept) {
  std::vector<Folder> folders{home_};
  for (const std::string& path : listed()) {
    const Folder folder = place_of(path);
    if (folder.has(note_name) && folder.read(note_name) == home_.files->absolute(home_.path)) folders.push_back(folder);
  }
  for (const Folder& folder : folders) {
    for (const std::string& name : folder.list()) {
      if (Area::is_file_name(name) && !kept.contains(folder.path_of(name))) folder.remove(name);
    }
  }
}

}  // namespace preci::storage
