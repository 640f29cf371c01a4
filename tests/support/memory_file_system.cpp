#include "tests/support/memory_file_system.h"

#include "base/support/error.h"

namespace preci::testing {
namespace {

std::string folder_of(const std::string& path) {
  return path.substr(0, path.rfind('/'));
}

}  // namespace

class MemoryFileSystem::OpenFile final : public storage::File {
 public:
  OpenFile(MemoryFileSystem& disk, std::string path, std::shared_ptr<Node> node)
      : disk_(disk), path_(std::move(path)), node_(std::move(node)) {}

  const std::string& path() const override { return path_; }
  std::uint64_t size() override {
    const Guard guard(disk_.mutex_);
    return node_->bytes.size();
  }
  std::size_t read(std::uint64_t offset, std::span<char> buffer) override {
    const Guard guard(disk_.mutex_);
    return offset >= node_->bytes.size() ? 0 : node_->bytes.copy(buffer.data(), buffer.size(), offset);
  }
  void write(std::uint64_t offset, std::string_view bytes) override {
    const Guard guard =
        disk_.begin_change(path_, false, [&] { apply({offset, std::string(bytes.substr(0, bytes.size() / 2 + 1))}); });
    if (!bytes.empty()) apply({offset, std::string(bytes)});
  }
  void resize(std::uint64_t size) override {
    const Guard guard = disk_.begin_change(path_, false);
    apply({size, ""});
  }

  void sync() override {
    const Guard guard = disk_.begin_change(path_, true, [&] {
      if (disk_.error_) std::erase_if(node_->unsynced, [](const Write& write) { return !write.bytes.empty(); });
    });
    if (disk_.forgets_sync && disk_.forgets_sync(path_)) return;
    for (const Write& write : node_->unsynced) write.apply_to(node_->synced);
    node_->unsynced.clear();
  }

 private:
  void apply(Write write) {
    write.apply_to(node_->bytes);
    if (node_->has_name) node_->unsynced.push_back(std::move(write));
  }

  MemoryFileSystem& disk_;
  std::string path_;
  std::shared_ptr<Node> node_;
};

void MemoryFileSystem::Write::apply_to(std::string& file) const {
  file.resize(bytes.empty() ? offset : std::max(file.size(), offset + bytes.size()));
  file.replace(offset, bytes.size(), bytes);
}

void MemoryFileSystem::NameChange::apply_to(Names& names) const {
  names.erase(removed);
  if (node) names[added] = node;
}

std::uint64_t MemoryFileSystem::changes() const {
  const Guard guard(mutex_);
  return changes_;
}

std::uint64_t MemoryFileSystem::syncs() const {
  const Guard guard(mutex_);
  return syncs_;
}

bool MemoryFileSystem::has_failed() const {
  const Guard guard(mutex_);
  return failing_change_ < changes_;
}

void MemoryFileSystem::fail_change(std::uint64_t number, std::optional<SqlState> error) {
  const Guard guard(mutex_);
  failing_change_ = number;
  error_ = error;
}

MemoryFileSystem::Guard MemoryFileSystem::begin_change(const std::string& path, bool is_sync,
                                                       const std::function<void()>& on_failure) {
  if (before_change) before_change(path, is_sync);
  Guard guard(mutex_);
  const std::uint64_t number = changes_++;
  syncs_ += is_sync;
  if (number == failing_change_) on_failure();
  if (number == failing_change_ || (number > failing_change_ && !error_))
    throw Error(error_.value_or(sqlstate::io_error), "simulated failure in \"{}\"", path);
  return guard;
}

std::unique_ptr<MemoryFileSystem> MemoryFileSystem::after_power_cut(std::mt19937_64& random) const {
  const Guard guard(mutex_);
  Names surviving = synced_names_;
  for (const NameChange& change : unsynced_names_) {
    if (random() % 2 == 0) change.apply_to(surviving);
  }
  auto disk = std::make_unique<MemoryFileSystem>();
  for (const auto& [path, old] : surviving) {
    std::string bytes = old->synced;
    for (Write write : old->unsynced) {
      enum CascadePolicy : std::uint8_t { lost, torn, garbled, kept };
      const auto cascade_policy = static_cast<CascadePolicy>(std::min<std::uint64_t>(random() % 5, kept));
      const std::size_t at = write.bytes.empty() ? 0 : random() % write.bytes.size();
      if (cascade_policy == torn && at > 0) write.bytes.resize(at);
      for (std::size_t i = at; cascade_policy == garbled && i < std::min(at + 512, write.bytes.size()); ++i)
        write.bytes[i] ^= 0x55;
      if (cascade_policy != lost) write.apply_to(bytes);
    }
    disk->names_[path] = std::make_shared<Node>(Node{bytes, bytes});
  }
  disk->synced_names_ = disk->names_;
  disk->folders_ = folders_;
  disk->forgets_sync = forgets_sync;
  return disk;
}

void MemoryFileSystem::restart(std::mt19937_64& random) {
  names_ = synced_names_ = after_power_cut(random)->names_;
  unsynced_names_.clear();
  failing_change_ = UINT64_MAX;
}

storage::PathKind MemoryFileSystem::kind(const std::string& path) {
  using enum storage::PathKind;
  const Guard guard(mutex_);
  return folders_.contains(path) ? folder : names_.contains(path) ? file : missing;
}

std::vector<std::string> MemoryFileSystem::list(const std::string& folder) {
  const Guard guard(mutex_);
  if (!folders_.contains(folder)) throw Error(sqlstate::missing_file, "could not list \"{}\"", folder);
  std::vector<std::string> names;
  for (const auto& [path, node] : names_) {
    if (folder_of(path) == folder) names.push_back(path.substr(folder.size() + 1));
  }
  return names;
}

void MemoryFileSystem::make_folder(const std::string& folder) {
  const Guard guard = begin_change(folder, false);
  folders_.insert(folder);
}

void MemoryFileSystem::remove_folder(const std::string& folder) {
  for (const std::string& name : list(folder)) remove(folder + '/' + name);
  sync_folder(folder);
  const Guard guard(mutex_);
  folders_.erase(folder);
}

void MemoryFileSystem::sync_folder(const std::string& folder) {
  const Guard guard = begin_change(folder, true);
  if (forgets_sync && forgets_sync(folder)) return;
  const auto is_here = [&](const NameChange& change) {
    return folder_of(change.node ? change.added : change.removed) == folder;
  };
  for (const NameChange& change : unsynced_names_) {
    if (is_here(change)) change.apply_to(synced_names_);
  }
  std::erase_if(unsynced_names_, is_here);
}

void MemoryFileSystem::change_name(const NameChange& change) {
  const Guard guard = begin_change(change.node ? change.added : change.removed, false);
  change.apply_to(names_);
  unsynced_names_.push_back(change);
}

std::shared_ptr<MemoryFileSystem::Node> MemoryFileSystem::node(const std::string& path) const {
  const Guard guard(mutex_);
  if (!names_.contains(path)) throw Error(sqlstate::missing_file, "could not open \"{}\"", path);
  return names_.at(path);
}

std::unique_ptr<storage::File> MemoryFileSystem::open(const std::string& path) {
  return std::make_unique<OpenFile>(*this, path, node(path));
}

std::unique_ptr<storage::File> MemoryFileSystem::create(const std::string& path) {
  if (kind(path) == storage::PathKind::missing) change_name({"", path, std::make_shared<Node>()});
  auto file = open(path);
  if (file->size() > 0) file->resize(0);
  return file;
}

std::unique_ptr<storage::File> MemoryFileSystem::create_temporary(const std::string& folder) {
  return std::make_unique<OpenFile>(*this, folder + "/temporary", std::make_shared<Node>(Node{.has_name = false}));
}

void MemoryFileSystem::rename(const std::string& from, const std::string& to) {
  change_name({from, to, node(from)});
}

void MemoryFileSystem::remove(const std::string& path) {
  node(path);
  change_name({path, "", nullptr});
}

std::unique_ptr<storage::FileLock> MemoryFileSystem::lock(const std::string&) {
  return std::make_unique<storage::FileLock>();
}

}  // namespace preci::testing
