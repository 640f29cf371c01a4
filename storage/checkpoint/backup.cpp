#include "storage/checkpoint/backup.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/hash.h"

namespace preci::storage {
namespace {

constexpr FileMark manifest_mark{.kind = FileKind::backup};
constexpr std::size_t sync_interval_bytes = 8U << 20;

void copy_area(const Folder& from, const Folder& to, const PageImage& image, std::uint32_t number,
               FunctionRef<void()> poll) {
  std::vector<SavedPage> pages;
  for (const PageMap& map : image.maps) {
    if (map.area_file == number) std::ranges::copy_if(map.pages, std::back_inserter(pages), &SavedPage::place);
  }
  std::ranges::sort(pages, {}, &SavedPage::place);
  std::string bytes(image.areas.at(number).unit * block_bytes, '\0');
  Area source(from.open_to_read(Area::file_name(number)), number, bytes.size());
  Area target(to.create(Area::file_name(number)), number, bytes.size());
  target.write_mark();
  for (std::size_t i = 0; i < pages.size(); ++i) {
    poll();
    source.read(pages[i], bytes, "the checkpoint that is being copied");
    target.write(pages[i].place, bytes);
    if ((i + 1) * bytes.size() % sync_interval_bytes == 0) target.sync();
  }
  target.sync();
}

/// Runs work that fills a folder which was empty, and empties it again if the work fails.
void fill_or_empty(const Folder& folder, FunctionRef<void()> work) {
  try {
    work();
  } catch (const Error&) {
    for (const std::string& name : folder.list()) {
      if (folder.files->kind(folder.path_of(name)) == PathKind::file) folder.remove(name);
    }
    throw;
  }
}

}  // namespace

void write_backup(Storage& storage, const Checkpoint& checkpoint, const Folder& target, FunctionRef<void()> poll) {
  fill_or_empty(target, [&] {
    for (const auto& [number, file] : checkpoint.pages.areas)
      copy_area(storage.pager().folder_of(file), target, checkpoint.pages, number, poll);
    const LogBlock end = storage.pager().critical([&] { return storage.log().sync(); });
    LogFolder log(target, storage.database_id(), LogFolder::Access::write);
    storage.log().sources().copy_to(log, checkpoint.undo_start, end);

    const std::string contents = serialize(Backup::Manifest{storage.database_id(), end, checkpoint});
    const auto manifest = target.create(backup_manifest_name);
    manifest->write(0, std::string(bytes_of(manifest_mark)).append(bytes_of(hash_bytes(contents))).append(contents));
    manifest->sync();
    target.sync();
  });
}

Backup::Backup(Folder folder) : folder_(std::move(folder)) {
  if (folder_.files->kind(folder_.path) != PathKind::folder || !folder_.has(backup_manifest_name)) {
    throw Error(sqlstate::not_a_database, "there is no finished backup at \"{}\"", folder_.path);
  }
  constexpr std::size_t head_bytes = sizeof(FileMark) + sizeof(std::uint64_t);
  const auto file = folder_.open_to_read(backup_manifest_name);
  std::string bytes(std::max<std::size_t>(file->size(), head_bytes), '\0');
  file->read(0, bytes);
  const auto mark = load<FileMark>(bytes.data());
  if (!mark.is_of(FileKind::backup))
    throw Error(sqlstate::damaged_data, "\"{}\" is damaged: it does not begin as a backup does", file->path());
  mark.require_readable(folder_.path);
  const std::string_view contents = std::string_view(bytes).substr(head_bytes);
  if (load<std::uint64_t>(&bytes[sizeof(FileMark)]) != hash_bytes(contents)) {
    throw Error(sqlstate::damaged_data, "\"{}\" is damaged: its checksum is wrong", file->path());
  }
  manifest_ = deserialize<Manifest>(contents, mark.version);
}

bool Backup::is_continued_in(const std::string& log_folder) const {
  if (folder_.files->kind(log_folder) != PathKind::folder) return false;
  const LogFolder log({folder_.files, log_folder}, manifest_.database_id, LogFolder::Access::read);
  const std::vector<LogBlock> files = log.files();
  return !files.empty() && files.back() >= manifest_.checkpoint.replay_start;
}

void Backup::restore(const Folder& target, const std::vector<std::string>& log_folders,
                     FunctionRef<bool(std::string_view)> stops, FunctionRef<void()> roll_forward,
                     const Notice& notice) const {
  LogSources sources;
  const auto add_source = [&](const std::string& path) {
    sources.folders.push_back(
        std::make_shared<LogFolder>(Folder{folder_.files, path}, manifest_.database_id, LogFolder::Access::read));
  };
  add_source(folder_.path);
  for (const std::string& path : log_folders) {
    add_source(path);
    if (sources.folders.back()->is_foreign())
      throw Error(sqlstate::invalid_parameter, "the log in \"{}\" is another database's, or a restored one's", path);
  }

  target.make_empty("a restored database");
  fill_or_empty(target, [&] {
    Checkpoint restored = manifest_.checkpoint;
    restored.log_places = {};
    CheckpointFiles checkpoints(target);
    const std::uint64_t database_id = checkpoints.choose_database_id();
    AreaFolders folders(target, database_id);
    for (const auto& [number, file] : restored.pages.areas) {
      const Folder place = folders.open(file.folder);
      copy_area(folder_, place, restored.pages, number, [] {});
      if (!file.folder.empty()) place.sync();
    }
    LogFolder log(target, database_id, LogFolder::Access::write);
    if (restored.undo_start < restored.replay_start) sources.copy_to(log, restored.undo_start, restored.replay_start);
    copy_log(sources, log, stops, notice);
    checkpoints.create();
    checkpoints.write(restored);
    roll_forward();
  });
}

void Backup::copy_log(const LogSources& sources, LogFolder& target, FunctionRef<bool(std::string_view)> stops,
                      const Notice& notice) const {
  LogBlock block = manifest_.checkpoint.replay_start;
  bool has_stopped = false;
  target.add_file(block, [&]() -> std::optional<LogBatch> {
    if (has_stopped) return std::nullopt;
    auto batch = block < manifest_.log_end ? sources.require(block) : sources.read(block);
    if (!batch) {
      if (const auto torn = sources.check_end(block))
        notice(fmt::format("the log ends in an unfinished write at {}", *torn));
      return std::nullopt;
    }
    std::size_t kept_bytes = batch->records.size();
    batch->for_each([&](Lsn lsn, std::string_view record) {
      if (!has_stopped && (has_stopped = stops(record))) kept_bytes = LogBatch::offset_of(lsn);
    });
    block = batch->end();
    batch->records.resize(kept_bytes);
    return batch;
  });
}

}  // namespace preci::storage
