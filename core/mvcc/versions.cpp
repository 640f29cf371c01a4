// A note is an entry of a B+-tree. Its key is a letter and then numbers, each of eight bytes with the greatest first.
//
//   creation    c, surrogate / 32, writer            the entry's count has a bit for each record
//   change      v, surrogate, ordinal, writer        the entry has the address of the image from before
//   departure   d, serial, the entry's key, surrogate

#include "core/mvcc/versions.h"

#include <set>

namespace preci::core {
namespace {

using storage::EffectiveKey;
using storage::IndexEntry;

constexpr char creation = 'c';
constexpr char change = 'v';
constexpr char deleted_entry = 'd';
constexpr std::uint64_t group_size = 32;
constexpr std::uint64_t after_all = UINT64_MAX / 2;
constexpr std::size_t number_bytes = sizeof(std::uint64_t);

/// A new generation begins after so many notes, so that the old one can go even if the writing never pauses.
constexpr std::uint64_t generation_notes = 2048;
constexpr std::size_t most_generations = 3;

std::uint64_t number(EffectiveKey record) {
  return static_cast<std::uint64_t>(record);
}

void append_number(std::string& key, std::uint64_t value) {
  key += bytes_of(__builtin_bswap64(value));
}

template <class... Numbers>
std::string note_key(char kind, Numbers... numbers) {
  std::string key(1, kind);
  (append_number(key, numbers), ...);
  return key;
}

std::uint64_t nth_number(std::string_view key, std::size_t n) {
  return __builtin_bswap64(load<std::uint64_t>(&key[1 + n * number_bytes]));
}

TransactionId writer_of(std::string_view key) {
  return nth_number(key, key.size() / number_bytes - 1);
}

KeyRange span(char kind, std::uint64_t first, std::uint64_t end) {
  return {note_key(kind, first), note_key(kind, end)};
}

}  // namespace

Row Versions::BeforeImage::row() const {
  return deserialize<Row>(generation->images_.read(image, storage::Use::data));
}

Versions::Generation::Generation(storage::Pager& pager, const std::string& label)
    : notes_(pager, storage::AreaSpec::temporary(), label, {.counts_members = true}),
      images_(pager, storage::AreaSpec::temporary(), label) {}

void Versions::Generation::leave(TransactionId writer, std::uint64_t sequence) {
  last_end_ = sequence;
  open_ids_ ^= writer;
  --open_writers_;
}

// Nobody joins while the reader has the latch. One who leaves meanwhile is counted until its end has been noted.
bool Versions::Generation::is_seen_by(const ReadView& reader) const {
  const std::uint32_t open = open_writers_;
  return (open == 0 || (open == 1 && reader.own != 0 && open_ids_ == reader.own)) &&
         last_end_ <= reader.snapshot->sequence;
}

void Versions::Generation::note_creation(TransactionId writer, EffectiveKey record) {
  const std::uint64_t group = number(record) / group_size;
  if (latest_.bits != 0 && (latest_.group != group || latest_.writer != writer)) {
    const std::string key = note_key(creation, latest_.group, latest_.writer);
    const std::uint32_t bits = std::exchange(latest_.bits, 0);
    if (!notes_.insert(key, {{}, bits})) notes_.add_members(key, static_cast<std::int32_t>(bits));
  }
  latest_ = {group, writer, latest_.bits | 1U << number(record) % group_size};
}

void Versions::Generation::note_change(TransactionId writer, EffectiveKey record, const Row& before) {
  bool is_repeat = false;
  notes_.scan(span(change, number(record), number(record) + 1), Direction::backward,
              [&](std::string_view key, IndexEntry) {
                is_repeat = writer_of(key) == writer;
                return false;
              });
  if (is_repeat) return;
  const storage::HeapAddress image = images_.add(serialize(before));
  notes_.insert(note_key(change, number(record), notes_.size(), writer), {static_cast<EffectiveKey>(image)});
}

void Versions::Generation::note_deleted_entry(std::uint64_t serial, std::string_view key, EffectiveKey record) {
  std::string note = note_key(deleted_entry, serial).append(key);
  append_number(note, number(record));
  notes_.insert(note, {record});
}

const std::shared_ptr<Versions::Generation>& Versions::newest(storage::Pager& pager, const std::string& relation_name) {
  const bool has_room = !generations_.empty() && (generations_.back()->notes_.size() < generation_notes ||
                                                  generations_.size() == most_generations);
  if (has_room) return generations_.back();
  return generations_.emplace_back(std::make_shared<Generation>(pager, "the old versions of " + relation_name));
}

// The oldest go first: a newer note may be all that tells a reader to disregard an older one.
std::vector<std::shared_ptr<Versions::Generation>> Versions::expire(std::uint64_t sequence) {
  const auto needed =
      std::ranges::find_if(generations_, [&](const auto& generation) { return !generation->is_past_for(sequence); });
  std::vector expired(generations_.begin(), needed);
  generations_.erase(generations_.begin(), needed);
  return expired;
}

std::uint64_t Versions::size() const {
  std::uint64_t notes = 0;
  for (const auto& generation : generations_)
    notes += generation->notes_.size() + (generation->latest_.bits != 0 ? 1 : 0);
  return notes;
}

bool Versions::concern(const ReadView& reader) const {
  return std::ranges::any_of(generations_, [&](const auto& generation) { return !generation->is_seen_by(reader); });
}

void Versions::unseen_creations(const ReadView& reader, std::uint64_t first, std::uint64_t end,
                                FunctionRef<void(EffectiveKey)> visit) const {
  const KeyRange groups = span(creation, first / group_size, divide_rounding_up(end, group_size));
  const auto visit_unseen = [&](const Generation::Creations& made) {
    for (std::uint32_t bits = reader.sees(made.writer) ? 0 : made.bits; bits != 0; bits &= bits - 1) {
      const std::uint64_t record = made.group * group_size + std::countr_zero(bits);
      if (record >= first && record < end) visit(EffectiveKey{record});
    }
  };
  for (const auto& generation : generations_) {
    visit_unseen(generation->latest_);
    generation->notes_.scan(groups, Direction::forward, [&](std::string_view key, IndexEntry entry) {
      visit_unseen({nth_number(key, 0), writer_of(key), entry.members});
      return true;
    });
  }
}

/// The image from before the earliest of the changes that follow the last one that the reader sees.
std::optional<Versions::BeforeImage> Versions::stored_image_of(const ReadView& reader, EffectiveKey record) const {
  const KeyRange changes = span(change, number(record), number(record) + 1);
  std::optional<BeforeImage> before_image;
  bool is_seen = false;
  for (auto generation = generations_.rbegin(); generation != generations_.rend() && !is_seen; ++generation) {
    (*generation)->notes_.scan(changes, Direction::backward, [&](std::string_view key, IndexEntry entry) {
      is_seen = reader.sees(writer_of(key));
      if (!is_seen) before_image = {generation->get(), static_cast<storage::HeapAddress>(entry.record)};
      return !is_seen;
    });
  }
  return before_image;
}

// A surrogate is not reused while any snapshot could see its last record, so an unseen creation settles the matter.
std::optional<Versions::BeforeImage> Versions::before_image_of(const ReadView& reader, EffectiveKey record) const {
  if (!concern(reader)) return std::nullopt;
  bool is_unborn = false;
  unseen_creations(reader, number(record), number(record) + 1, [&](EffectiveKey) { is_unborn = true; });
  return is_unborn ? BeforeImage{} : stored_image_of(reader, record);
}

std::map<EffectiveKey, Versions::BeforeImage> Versions::before_images_between(const ReadView& reader,
                                                                              EffectiveKey first,
                                                                              std::optional<EffectiveKey> end) const {
  std::map<EffectiveKey, BeforeImage> before_images;
  if (!concern(reader)) return before_images;
  const std::uint64_t limit = end ? number(*end) : after_all;
  unseen_creations(reader, number(first), limit, [&](EffectiveKey record) { before_images[record]; });
  std::set<EffectiveKey> changed;
  for (const auto& generation : generations_) {
    generation->notes_.scan(span(change, number(first), limit), Direction::forward,
                            [&](std::string_view key, IndexEntry) {
                              if (!reader.sees(writer_of(key)))
                                changed.insert(changed.end(), EffectiveKey{nth_number(key, 0)});
                              return true;
                            });
  }
  for (const EffectiveKey record : changed) {
    if (const auto before_image = stored_image_of(reader, record)) before_images.emplace(record, *before_image);
  }
  return before_images;
}

std::optional<EffectiveKey> Versions::step(std::optional<EffectiveKey> from, Direction direction) const {
  const bool forward = direction == Direction::forward;
  const KeyRange ahead =
      span(change, from && forward ? number(*from) + 1 : 0, from && !forward ? number(*from) : after_all);
  std::optional<EffectiveKey> next;
  for (const auto& generation : generations_) {
    generation->notes_.scan(ahead, direction, [&](std::string_view key, IndexEntry) {
      const EffectiveKey record{nth_number(key, 0)};
      if (!next || (record < *next) == forward) next = record;
      return false;
    });
  }
  return next;
}

void Versions::scan_deleted_entries(std::size_t generation, std::uint64_t serial, std::string_view prefix,
                                    const KeyRange& range, Direction direction,
                                    FunctionRef<bool(std::string_view, EffectiveKey)> visit) const {
  const std::string start = note_key(deleted_entry, serial).append(prefix);
  const KeyRange notes{start + range.low, range.high ? start + *range.high : prefix_successor(start)};
  generations_[generation]->notes_.scan(notes, direction, [&](std::string_view note, IndexEntry entry) {
    const std::string_view key = note.substr(start.size(), note.size() - start.size() - number_bytes);
    return range.starts_after(key) || visit(key, entry.record);
  });
}

}  // namespace preci::core
