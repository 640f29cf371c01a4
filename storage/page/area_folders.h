#pragma once

#include <set>

#include "storage/io/file_system.h"

namespace preci::storage {

/// The folders in which a database has area files.
///
/// In one that a storage schema names it has a subfolder of its own, with a note of where the database is; so neither
/// another database nor a copy of this one ever writes there. The database lists such folders before it uses them, so
/// that files which a crash has left can be found.
class AreaFolders {
 public:
  AreaFolders(Folder home, std::uint64_t database_id) : home_(std::move(home)), database_id_(database_id) {}

  /// Refuses a path, as in an AreaSpec, at which there is no folder.
  static void require(FileSystem& files, const std::string& path);
  /// `path` is as in an AreaSpec. Refuses a folder that is missing, or that a copy of the database uses.
  Folder open(const std::string& path);
  /// The same without any check or change, for a folder that has been opened.
  Folder place_of(const std::string& path) const;
  /// Removes all area files but these, which are given by path.
  void remove_files_except(const std::set<std::string>& kept);

 private:
  std::set<std::string> listed() const;
  void claim(const Folder& folder) const;

  Folder home_;
  std::uint64_t database_id_;
  std::set<std::string> opened_;
};

}  // namespace preci::storage
