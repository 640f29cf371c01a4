#include "tools/transfer/files/database_files.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::transfer {
namespace {

namespace fs = std::filesystem;

bool is_log_name(std::string_view name) {
  constexpr std::string_view prefix = "log.";
  constexpr std::size_t least_digits = 12;
  return name.starts_with(prefix) && name.size() >= prefix.size() + least_digits &&
         name.find_first_not_of("0123456789abcdef", prefix.size()) == name.npos;
}

bool is_area_name(std::string_view name) {
  constexpr std::string_view prefix = "area.";
  return name.starts_with(prefix) && std::ranges::all_of(name.substr(prefix.size()), is_digit);
}

/// A file that is replaced whole is first written with ".new" after its name.
bool has_reserved_name(const fs::path& path) {
  constexpr std::string_view fixed_names[] = {"root", "map.0", "map.1",   "log.spare", "lock",
                                              "keys", "usage", "folders", "home",      "backup"};
  const std::string name = (path.extension() == ".new" ? path.stem() : path.filename()).string();
  return std::ranges::count(fixed_names, name) > 0 || is_area_name(name) || is_log_name(name) ||
         path.filename() == "log.new";
}

/// As roots, maps, areas, logs and the manifests of backups have.
bool has_file_mark(const fs::path& path) {
  constexpr std::string_view signature = "PRECI DB";
  std::error_code unreadable;
  if (!fs::is_regular_file(path, unreadable)) return false;
  std::string start(signature.size() + sizeof(std::uint32_t), ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start.starts_with(signature) && start.back() == '\0';  // The version follows, as no text would have it.
}

/// A log may still be empty, and so is known by its name.
bool shows_database_folder(const fs::directory_entry& entry) {
  const fs::path& path = entry.path();
  return is_log_name(path.filename().string()) || (has_reserved_name(path) && has_file_mark(path));
}

bool is_database_file(const fs::path& path) {
  if (has_file_mark(path)) return true;
  if (!has_reserved_name(path)) return false;
  std::error_code unreadable;
  return std::ranges::any_of(fs::directory_iterator(path.parent_path(), unreadable), shows_database_folder);
}

}  // namespace

void require_no_database_file(const std::string& path) {
  constexpr int most_links = 40;
  std::error_code no_link;
  fs::path place = fs::absolute(path, no_link);
  for (int links = 0; links < most_links && !no_link; ++links) {
    if (is_database_file(place)) {
      throw Error(sqlstate::invalid_parameter, "\"{}\" is the place of a database's or a backup's own file", path)
          .hint("Give another name, or another folder.");
    }
    place = place.parent_path() / fs::read_symlink(place, no_link);
  }
}

}  // namespace preci::transfer
