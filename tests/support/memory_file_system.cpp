#include "tests/support/memory_file_system.h"

#include "base/error.h"

namespace preci::testing {

class MemoryFileSystem::OpenFile final : public storage::File {
 public:
  OpenFile(MemoryFileSystem& disk, std::string path, std::shared_ptr<Node> node)
      : disk_(disk), path_(std::move(path)), node_(std::move(node)) {}

  const std::string& path() const override { return path_; }
  std::uint64_t size() override { return node_->bytes.size(); }
  std::size_t read(std::uint64_t offset, std::span<char> buffer) override {
    return offset >= size() ? 0 : node_->bytes.copy(buffer.data(), buffer.size(), offset);
  }
  void write(std::uint64_t offset, std::string_view bytes) override { change({offset, std::string(bytes)}); }
  void resize(std::uint64_t size) override { change({size, ""}); }

  void sync() override {
    disk_.count_change();
    for (const Write& write : node_->unsynced) write.apply_to(node_->synced);
    node_->unsynced.clear();
  }

 private:
  void change(Write write) {
    disk_.count_change();
    write.apply_to(node_->bytes);
    node_->unsynced.push_back(std::move(write));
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

void MemoryFileSystem::fail_change(std::uint64_t number, std::optional<SqlState> error) {
  failing_change_ = number;
  error_ = error;
}

void MemoryFileSystem::count_change() {
  const std::uint64_t number = changes_++;
  if (number == failing_change_ || (number > failing_change_ && !error_)) {
    throw Error(error_.value_or(sqlstate::io_error), "simulated failure");
  }
}

void MemoryFileSystem::restart(std::mt19937_64& random) {
  for (const NameChange& change : unsynced_names_) {
    if (random() % 2 == 0) change.apply_to(synced_names_);
  }
  unsynced_names_.clear();
  names_ = synced_names_;
  for (const auto& [path, node] : names_) {
    for (Write& write : node->unsynced) {
      const std::uint64_t fate = random() % 4;
      if (fate == 0 && !write.bytes.empty()) write.bytes[random() % write.bytes.size()] ^= 0x55;
      if (fate != 1) write.apply_to(node->synced);
    }
    node->unsynced.clear();
    node->bytes = node->synced;
  }
  failing_change_ = UINT64_MAX;
}

storage::PathKind MemoryFileSystem::kind(const std::string& path) {
  using enum storage::PathKind;
  return folders_.contains(path) ? folder : names_.contains(path) ? file : missing;
}

std::vector<std::string> MemoryFileSystem::list(const std::string& folder) {
  std::vector<std::string> names;
  for (const auto& [path, node] : names_) {
    if (path.starts_with(folder + '/')) names.push_back(path.substr(folder.size() + 1));
  }
  return names;
}

void MemoryFileSystem::make_folder(const std::string& folder) {
  count_change();
  folders_.insert(folder);
}

void MemoryFileSystem::sync_folder(const std::string&) {
  count_change();
  synced_names_ = names_;
  unsynced_names_.clear();
}

void MemoryFileSystem::change_name(NameChange change) {
  count_change();
  change.apply_to(names_);
  unsynced_names_.push_back(std::move(change));
}

std::unique_ptr<storage::File> MemoryFileSystem::open(const std::string& path) {
  if (!names_.contains(path)) throw Error(sqlstate::missing_file, "could not open \"{}\"", path);
  return std::make_unique<OpenFile>(*this, path, names_.at(path));
}

std::unique_ptr<storage::File> MemoryFileSystem::create(const std::string& path) {
  if (!names_.contains(path)) change_name({"", path, std::make_shared<Node>()});
  auto file = open(path);
  if (file->size() > 0) file->resize(0);
  return file;
}

std::unique_ptr<storage::File> MemoryFileSystem::create_temporary(const std::string& folder) {
  return std::make_unique<OpenFile>(*this, folder + "/temporary", std::make_shared<Node>());
}

void MemoryFileSystem::rename(const std::string& from, const std::string& to) {
  change_name({from, to, names_.at(from)});
}
void MemoryFileSystem::remove(const std::string& path) {
  change_name({path, "", nullptr});
}
std::unique_ptr<storage::FileLock> MemoryFileSystem::lock(const std::string&) {
  return std::make_unique<storage::FileLock>();
}

}  // namespace preci::testing
