#include "codasyl/engine/database_keys.h"

#include <algorithm>
#include <charconv>
#include <mutex>
#include <random>

namespace preci::codasyl {

/// Numbers are reserved in blocks, each twice the size of the last. The file `keys` of the database holds, in decimal,
/// the first number of the next block, and then a line with the folder's absolute path. It is durable before any number
/// of this block is used.
class DatabaseKeys::Counter {
 public:
  /// There is one for each folder in a process.
  static Counter& of(const storage::Folder& database) {
    struct All {
      std::mutex mutex;
      std::map<std::string, Counter> counters;
    };
    static All& all = *new All;  // Never destroyed, since a program may exit while other threads are at work.
    const std::string path = database.files->absolute(database.path);
    const std::lock_guard guard(all.mutex);
    return all.counters[path];
  }

  std::int64_t draw(const storage::Folder& database) {
    const std::lock_guard guard(mutex_);
    if (next_ == end_) reserve(database);
    return next_++;
  }

 private:
  static constexpr std::string_view file_name = "keys";
  static constexpr std::int64_t least_block = 256;
  static constexpr std::int64_t greatest_block = 1 << 18;

  static std::string contents(const storage::Folder& database, std::int64_t number) {
    return fmt::format("{}\n{}\n", number, database.files->absolute(database.path));
  }

  /// A database without the file, such as a restored one, may still have given out keys; and the original of a copied
  /// folder goes on from the same number. A start at random is the least likely to meet those keys.
  static std::int64_t first_free(const storage::Folder& database) {
    const std::string text = database.has(file_name) ? database.read(file_name) : "";
    std::int64_t number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    if (number >= 1 && number <= greatest && text == contents(database, number)) return number;
    std::random_device entropy;
    return std::uniform_int_distribution<std::int64_t>(1, greatest)(entropy);
  }

  void reserve(const storage::Folder& database) {
    const std::int64_t first = first_free(database);
    const std::int64_t end = std::min(first + block_, greatest + 1);
    database.replace(file_name, contents(database, end > greatest ? 1 : end));
    next_ = first;
    end_ = end;
    block_ = std::min(2 * block_, greatest_block);
  }

  std::mutex mutex_;
  std::int64_t next_ = 0;
  std::int64_t end_ = 0;
  std::int64_t block_ = least_block;
};

std::int64_t DatabaseKeys::key_of(const CurrentRecord& record) {
  const auto place = keys_.lower_bound(record.record);
  if (place != keys_.end() && place->first == record.record) return place->second;
  if (std::ssize(records_) == greatest)
    throw Error(sqlstate::limit_exceeded, "a run unit may have at most {} database keys", greatest);
  if (counter_ == nullptr) counter_ = &Counter::of(database_);
  std::int64_t key = counter_->draw(database_);
  while (records_.contains(key)) key = counter_->draw(database_);
  records_[key] = {record.type, record.record};
  keys_.emplace_hint(place, record.record, key);
  return key;
}

std::optional<CurrentRecord> DatabaseKeys::record_with(std::int64_t key) const {
  const auto found = records_.find(key);
  return found != records_.end() ? std::optional(found->second) : std::nullopt;
}

void DatabaseKeys::forget(core::Surrogate record) {
  if (const auto entry = keys_.extract(record)) records_.erase(entry.mapped());
}

void DatabaseKeys::clear() {
  records_.clear();
  keys_.clear();
}

}  // namespace preci::codasyl
