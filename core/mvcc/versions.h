#pragma once

#include <atomic>
#include <map>

#include "core/mvcc/snapshot.h"
#include "storage/access/btree.h"
#include "storage/access/heap.h"

namespace preci::core {

/// What one relation was before recent changes, for readers who must not see them. Its relation's latch guards it.
///
/// All of it lies in temporary pages, so it spills like any data. Nothing is ever taken out singly, not even by
/// rolling back: an image from before an undone change is still true. It is freed a generation at a time.
class Versions {
 public:
  class Generation;

  /// A record as some reader sees it, where that is not how it now is.
  struct BeforeImage {
    Generation* generation = nullptr;  ///< Null if the record did not exist. It lasts while the reader's snapshot does.
    storage::HeapAddress image{};

    bool exists() const { return generation != nullptr; }
    Row row() const;
  };

  class Generation {
   public:
    Generation(storage::Pager& pager, const std::string& label);

    /// A writer joins before its first note, and leaves with the sequence number of the snapshot that first has its
    /// end.
    void join(TransactionId writer) {
      ++open_writers_;
      open_ids_ ^= writer;
    }
    void leave(TransactionId writer, std::uint64_t sequence);
    bool has_open_writers() const { return open_writers_ > 0; }
    std::uint64_t last_end() const { return last_end_; }
    bool is_past_for(std::uint64_t sequence) const { return !has_open_writers() && last_end_ <= sequence; }

    /// Whether the reader sees all who have written to it.
    bool is_seen_by(const ReadView& reader) const;

    /// Creations share an entry with the same writer's others among 32 neighbouring surrogates.
    void note_creation(TransactionId writer, storage::EffectiveKey record);
    void note_change(TransactionId writer, storage::EffectiveKey record, const Row& before);
    /// An entry has left the index or linkset with this serial.
    void note_deleted_entry(std::uint64_t serial, std::string_view key, storage::EffectiveKey record);

    bool awaits_freeing = false;  ///< The transaction manager's to use.

   private:
    friend class Versions;

    /// The latest creations, which become a note when one comes that cannot join them.
    struct Creations {
      std::uint64_t group = 0;
      TransactionId writer = 0;
      std::uint32_t bits = 0;
    };

    storage::BTree notes_;
    Creations latest_;
    storage::Heap images_;
    std::atomic<std::uint32_t> open_writers_ = 0;
    std::atomic<TransactionId> open_ids_ = 0;  ///< Their exclusive or, which names one that is alone.
    std::atomic<std::uint64_t> last_end_ = 0;
  };

  /// Where new notes go.
  const std::shared_ptr<Generation>& newest(storage::Pager& pager, const std::string& relation_name);
  /// Takes out the generations that no snapshot from this sequence number on needs.
  std::vector<std::shared_ptr<Generation>> expire(std::uint64_t sequence);
  /// How many notes are kept.
  std::uint64_t size() const;

  /// False if the reader sees the relation just as it now is.
  bool concern(const ReadView& reader) const;
  std::optional<BeforeImage> before_image_of(const ReadView& reader, storage::EffectiveKey record) const;
  /// The same for all records from `first` up to `end`, if there is one.
  std::map<storage::EffectiveKey, BeforeImage> before_images_between(const ReadView& reader,
                                                                     storage::EffectiveKey first,
                                                                     std::optional<storage::EffectiveKey> end) const;
  /// The next record that has an image, as RecordStore::step() would go.
  std::optional<storage::EffectiveKey> step(std::optional<storage::EffectiveKey> from, Direction direction) const;

  std::size_t generation_count() const { return generations_.size(); }
  /// Visits one generation's deleted entries whose keys are `prefix` and then something in `range`, without `prefix`.
  void scan_deleted_entries(std::size_t generation, std::uint64_t serial, std::string_view prefix,
                            const KeyRange& range, Direction direction,
                            FunctionRef<bool(std::string_view, storage::EffectiveKey)> visit) const;

 private:
  /// Visits the records in a span of surrogates whose creation the reader does not see.
  void unseen_creations(const ReadView& reader, std::uint64_t first, std::uint64_t end,
                        FunctionRef<void(storage::EffectiveKey)> visit) const;
  std::optional<BeforeImage> stored_image_of(const ReadView& reader, storage::EffectiveKey record) const;

  std::vector<std::shared_ptr<Generation>> generations_;  ///< The oldest first.
};

}  // namespace preci::core
