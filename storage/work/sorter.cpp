#include "storage/work/sorter.h"

#include <algorithm>

#include "base/support/archive.h"
#include "base/support/bytes.h"
#include "base/support/error.h"

namespace preci::storage {
namespace {

constexpr std::size_t transfer_bytes = 64U << 10;
constexpr std::uint64_t entries_between_polls = 1024;

}  // namespace

/// A sorted stretch of the temporary file. Each entry has its size before it, in four bytes.
class Sorter::Run {
 public:
  Run(File& file, std::uint64_t start, std::uint64_t end) : file_(file), offset_(start), end_(end) {}

  std::size_t read_bytes = transfer_bytes;

  bool advance() {
    if (used_ == buffer_.size() && offset_ == end_) return false;
    const auto size = load<std::uint32_t>(take(sizeof(std::uint32_t)).data());
    Reader(take(size))(key, payload);
    return true;
  }

  /// The order of a heap whose top is the run with the least key, and among equals the earliest.
  static bool later(const std::unique_ptr<Run>& a, const std::unique_ptr<Run>& b) {
    const int order = compare_bytes(a->key, b->key);
    return order != 0 ? order > 0 : a->end_ > b->end_;
  }

  std::string_view key;
  std::string_view payload;

 private:
  std::string_view take(std::size_t size) {
    if (buffer_.size() - used_ < size) {
      buffer_.erase(0, std::exchange(used_, 0));
      const std::size_t kept = buffer_.size();
      buffer_.resize(std::min<std::uint64_t>(std::max(size, read_bytes), kept + end_ - offset_));
      offset_ += file_.read(offset_, std::span(buffer_).subspan(kept));
    }
    used_ += size;
    return std::string_view(buffer_).substr(used_ - size, size);
  }

  File& file_;
  std::uint64_t offset_;
  std::uint64_t end_;
  std::string buffer_;
  std::size_t used_ = 0;
};

Sorter::Sorter(Workspace workspace) : workspace_(std::move(workspace)) {}
Sorter::~Sorter() = default;

void Sorter::add(std::string_view key, std::string_view payload) {
  PRECI_ASSERT(!reading_);
  if (size_ % entries_between_polls == entries_between_polls - 1) workspace_.poll();
  make_room(key.size() + payload.size());
  entries_.push_back({leading_bytes(key), bytes_.size()});
  Writer writer(bytes_);
  writer(key, payload);
  ++size_;
}

// A buffer that doubled near the limit would for a moment take three times its size. So once one is large, it gets all
// that it may have.
void Sorter::make_room(std::size_t bytes) {
  constexpr std::size_t sizes_bytes = 10;
  const std::size_t most_bytes = workspace_.memory_bytes / 8 * 5;
  const std::size_t most_entries = workspace_.memory_bytes / 5 / sizeof(Entry);
  if (!entries_.empty() && (bytes_.size() + bytes + sizes_bytes > most_bytes || entries_.size() >= most_entries))
    spill();
  if (bytes_.size() > most_bytes / 16) bytes_.reserve(most_bytes);
  if (entries_.size() > most_entries / 16) entries_.reserve(most_entries);
}

void Sorter::sort_entries() {
  const auto key_of = [&](const Entry& entry) { return Reader(std::string_view(bytes_).substr(entry.offset)).text(); };
  const auto precedes = [&](const Entry& a, const Entry& b) {
    if (a.head != b.head) return a.head < b.head;
    const int order = key_of(a).compare(key_of(b));
    return order != 0 ? order < 0 : a.offset < b.offset;
  };
  if (!std::ranges::is_sorted(entries_, precedes)) std::ranges::sort(entries_, precedes);
}

void Sorter::spill() {
  if (!file_) file_ = workspace_.folder.files->create_temporary(workspace_.folder.path);
  sort_entries();
  const std::uint64_t start = file_bytes_;
  std::string output;
  for (const Entry& entry : entries_) {
    const std::string_view rest = std::string_view(bytes_).substr(entry.offset);
    Reader reader(rest);
    reader(key_, payload_);
    const auto size = static_cast<std::uint32_t>(rest.size() - reader.remaining());
    output.append(bytes_of(size)).append(rest.substr(0, size));
    if (output.size() < transfer_bytes && &entry != &entries_.back()) continue;
    file_->write(file_bytes_, output);
    file_bytes_ += output.size();
    output.clear();
  }
  runs_.push_back(std::make_unique<Run>(*file_, start, file_bytes_));
  entries_.clear();
  bytes_.clear();
}

void Sorter::start_reading() {
  reading_ = true;
  if (!file_) return sort_entries();
  spill();
  std::string().swap(bytes_);
  entries_.shrink_to_fit();
  constexpr std::size_t least_read_bytes = 256;
  for (const auto& run : runs_) {
    run->read_bytes = std::clamp(workspace_.memory_bytes / 2 / runs_.size(), least_read_bytes, transfer_bytes);
    run->advance();
  }
  std::ranges::make_heap(runs_, Run::later);
}

bool Sorter::next() {
  if (!reading_) start_reading();
  if (read_count_ == size_) return false;
  if (file_) return next_merged();
  Reader(std::string_view(bytes_).substr(entries_[read_count_++].offset))(key_, payload_);
  return true;
}

// Input that came in order leaves the first run where it is, after two comparisons.
void Sorter::sink_first_run() {
  for (std::size_t at = 0, child = 1; child < runs_.size(); at = child, child = 2 * at + 1) {
    if (child + 1 < runs_.size() && Run::later(runs_[child], runs_[child + 1])) ++child;
    if (!Run::later(runs_[at], runs_[child])) return;
    std::swap(runs_[at], runs_[child]);
  }
}

bool Sorter::next_merged() {
  if (read_count_++ > 0) {
    if (!runs_.front()->advance()) {
      runs_.front() = std::move(runs_.back());
      runs_.pop_back();
    }
    sink_first_run();
  }
  key_ = runs_.front()->key;
  payload_ = runs_.front()->payload;
  return true;
}

}  // namespace preci::storage
