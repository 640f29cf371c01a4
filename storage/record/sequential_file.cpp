#include "storage/record/sequential_file.h"

#include "base/support/error.h"

namespace preci::storage {
namespace {

constexpr std::uint64_t block_keys = 4096;
constexpr std::uint64_t most_block_pages = 4;
/// Keys that agree so far count as equal.
constexpr std::size_t compared_key_bytes = 128;

bool is_spent(std::uint64_t next) {
  return next % block_keys == block_keys - 1;
}

}  // namespace

SequentialFile::SequentialFile(Pager& pager, const AreaSpec& area, const std::string& label, bool is_ordered,
                               Type types)
    : pages_(pager, area, label), heap_(pager, area, label), is_ordered_(is_ordered), types_(types) {
  PRECI_ASSERT(types <= 256);
}

void SequentialFile::describe(Type type, RecordDescription description) {
  types_[type].format.emplace(description, &heap_, pages_.most_bytes() - 1);
  types_[type].description = std::move(description);
}

std::string SequentialFile::key_of(Type type, const Row& row) const {
  return is_ordered_ ? types_[type].description.key_of(row).substr(0, compared_key_bytes) : std::string();
}

const std::string& SequentialFile::encode(Type type, const Row& row) {
  format(type).encode(row, encoded_);
  if (types_.size() > 1) encoded_.insert(0, 1, static_cast<char>(type));
  return encoded_;
}

EffectiveKey SequentialFile::choose(std::string_view key) const {
  if (blocks_.empty()) return EffectiveKey{next_};
  const auto& [boundary, block] = *blocks_.piece_of(key);
  const std::uint64_t most_bytes = key > greatest_ ? load_bytes() : most_block_pages * pages_.page_bytes();
  return EffectiveKey{is_spent(block.next) || (block.bytes >= most_bytes && key > boundary) ? next_ : block.next};
}

// The blocks follow from the records that are put, whoever chose their keys; so restart needs to be told nothing more.
void SequentialFile::put(EffectiveKey record, std::string_view key, std::string_view body) {
  const std::uint64_t number = number_of(record);
  if (!is_ordered_) {
    next_ = std::max(next_, number + 1);
    return pages_.put(record, body);
  }
  if (key > greatest_) greatest_ = key;
  if (!blocks_.empty()) blocks_.cover_from(key);
  auto* const covering = blocks_.empty() ? nullptr : &*blocks_.piece_of(key);
  const std::size_t bytes = DirectPage::footprint(body.size());
  if (number < next_) {
    if (covering->second.next == number) covering->second = {number + 1, covering->second.bytes + bytes};
    return pages_.put(record, body);
  }
  if (covering != nullptr) covering->second.bytes = 0;
  const bool takes_over = covering != nullptr && (is_spent(covering->second.next) || covering->first == key);
  (takes_over ? covering->second : blocks_.add(key, {})) = {number + 1, bytes};
  next_ = number + block_keys;
  pages_.put_on_new_page(record, body);
}

EffectiveKey SequentialFile::insert(Type type, const Row& row) {
  const EffectiveKey record = choose(key_of(type, row));
  if (number_of(record) >> base_key_bits != 0)
    throw Error(sqlstate::limit_exceeded, "a file has used up its surrogates");
  place(type, record, row);
  return record;
}

void SequentialFile::place(Type type, EffectiveKey record, const Row& row) {
  const std::string key = key_of(type, row);
  if (key < greatest_) ++displaced_count_;
  const std::uint64_t before = pages_.size();
  put(record, key, encode(type, row));
  pages_.require(pages_.size() > before, "the log names a place that is not free");
  ++types_[type].records;
}

void SequentialFile::release(Type type, EffectiveKey record) {
  DirectFile::Finder finder(pages_, Use::data);
  format(type).release(record_in(finder.require(record), type));
}

void SequentialFile::replace(Type type, EffectiveKey record, const Row& row) {
  release(type, record);
  pages_.put(record, encode(type, row));
}

void SequentialFile::erase(Type type, EffectiveKey record) {
  release(type, record);
  pages_.erase(record);
  --types_[type].records;
  ++erased_count_;
}

void SequentialFile::load(Type type, RowSource next, const Workspace& workspace) {
  if (is_ordered_ && !loading_) loading_ = std::make_unique<Sorter>(workspace);
  for (Row row; next(row); ++types_[type].records) {
    if (is_ordered_) {
      loading_->add(key_of(type, row), encode(type, row));
    } else {
      put(EffectiveKey{next_}, {}, encode(type, row));
    }
  }
}

/// Records with one key stay on one page, if they fit any.
void SequentialFile::put_group(std::string_view key, std::vector<std::string>& bodies, std::size_t bytes) {
  bool opens_block = blocks_.empty() || blocks_.last()->second.bytes + bytes > load_bytes();
  for (const std::string& body : bodies) {
    opens_block = opens_block || blocks_.last()->second.next % block_keys >= block_keys / 2;
    put(EffectiveKey{std::exchange(opens_block, false) ? next_ : blocks_.last()->second.next}, key, body);
  }
  bodies.clear();
}

void SequentialFile::finish_loading() {
  std::string key;
  std::vector<std::string> group;
  std::size_t bytes = 0;
  for (const auto sorter = std::move(loading_); sorter && sorter->next();) {
    const std::size_t more = DirectPage::footprint(sorter->payload().size());
    if (!group.empty() && (sorter->key() != key || bytes + more > load_bytes()))
      put_group(key, group, std::exchange(bytes, 0));
    key = sorter->key();
    group.emplace_back(sorter->payload());
    bytes += more;
  }
  if (!group.empty()) put_group(key, group, bytes);
  loaded_count_ = pages_.size();
}

void SequentialFile::copy(SequentialFile& original, const Workspace& workspace) {
  Row row;
  original.pages_.for_each([&](EffectiveKey record, std::string_view body) {
    workspace.poll();
    const Type type = types_.size() > 1 ? static_cast<unsigned char>(body.front()) : 0;
    original.format(type).decode(record_in(body, type), row);
    pages_.put(record, encode(type, row));
    ++types_[type].records;
  });
  Reader(serialize(original.blocks_))(blocks_);
  std::tie(greatest_, next_, loaded_count_, displaced_count_, erased_count_) = std::tie(
      original.greatest_, original.next_, original.loaded_count_, original.displaced_count_, original.erased_count_);
}

bool SequentialFile::wants_reorganising() const {
  return is_mostly_waste(erased_count_, pages_.size()) ||
         (pages_.size() >= 2 * loaded_count_ && has_drifted(displaced_count_, pages_.size()));
}

void SequentialFile::save(ImageWriter& writer) const {
  pages_.save(writer);
  heap_.save(writer);
  writer(blocks_, greatest_, next_, loaded_count_, displaced_count_, erased_count_);
  for (const RecordType& type : types_) writer(type.records);
}

void SequentialFile::restore(ImageReader& saved) {
  pages_.restore(saved);
  heap_.restore(saved);
  saved(blocks_, greatest_, next_, loaded_count_, displaced_count_, erased_count_);
  for (RecordType& type : types_) saved(type.records);
}

std::string SequentialFile::verify() {
  pages_.verify();
  std::vector<std::uint64_t> records(types_.size());
  std::uint64_t heap_bytes = 0;
  pages_.for_each([&](EffectiveKey record, std::string_view body) {
    const Type type = types_.size() > 1 ? static_cast<unsigned char>(body.front()) : 0;
    pages_.require(type < types_.size() && number_of(record) < next_, "a record has no type, or was never stored");
    ++records[type];
    heap_bytes += format(type).long_bytes(record_in(body, type));
  });
  pages_.require(std::ranges::equal(records, types_, {}, {}, &RecordType::records), "its totals are wrong");
  heap_.verify(heap_bytes);
  return fmt::format("{} records {} on {} pages, {} heap pages", pages_.size(),
                     is_ordered_ ? "in key order" : "in order of arrival", pages_.derive("").file->pages,
                     heap_.page_count());
}

Derivation SequentialFile::derive() const {
  Derivation pages = pages_.derive(is_ordered_ ? "key-ordered file" : "unordered file");
  pages.file->overflowed = std::min(displaced_count_, pages_.size());
  return std::move(pages).with_any(heap_.derive());
}

}  // namespace preci::storage
