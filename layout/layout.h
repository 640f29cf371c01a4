#pragma once

#include <map>
#include <set>

#include "layout/builder.h"

namespace preci::layout {

using DictionaryPointer = std::shared_ptr<const schema::Dictionary>;
using RelationIds = std::set<schema::RelationId>;

/// A dictionary, bound, with the structures that hold its data.
///
/// Any change of schema makes a new layout beside the old. The two share every part that the change leaves alone, and
/// building the new one does not alter the old; so switching is atomic, and undoing it is switching back. A part's
/// pages are freed when the last layout that has it is destroyed.
class Layout {
 public:
  /// Binds the dictionary, and takes over what it can from `previous`. The relations in `reorganised` get new
  /// surrogates even if their placement is the same. It touches no page, and is not usable until build().
  Layout(DictionaryPointer dictionary, const Layout* previous, const RelationIds& reorganised);
  /// Reads what save() wrote.
  Layout(DictionaryPointer dictionary, storage::ImageReader& saved, const Layout* previous, storage::Pager& pager);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;

  /// The parts that `previous` could not supply.
  std::vector<Part> missing_parts() const;
  /// Makes them from its records. Refuses data that the new types, keys or sets do not admit.
  void build(const Layout& previous, storage::Pager& pager, const BuildContext& context);
  /// The part of `previous` from which one of those could be copied.
  static const Part* original_of(const Part& part, const Layout& previous);

  /// Writes the parts that it does not share with `previous`; of a private relation, the shadow.
  void save(storage::ImageWriter& writer, const Layout* previous) const;

  /// For a private relation: makes the shadow like the records, or the records like the shadow. Pages are shared, not
  /// copied.
  void save_shadow(schema::RelationId id, storage::Pager& pager) const;
  void restore_shadow(schema::RelationId id, storage::Pager& pager) const;
  /// Empties both.
  void clear_shadowed(schema::RelationId id, storage::Pager& pager, const storage::Workspace& workspace) const;

  const DictionaryPointer& dictionary() const { return dictionary_; }
  const std::vector<Part>& parts() const { return parts_; }
  storage::Structure& structure(const Part& part) const { return *structures_.at(part.signature()).current; }
  StoredRelation& relation(schema::RelationId id) { return relations_.at(id); }
  const StoredRelation* find_relation(schema::RelationId id) const;
  const StoredSet* find_set(schema::SetId id) const;

 private:
  struct Structures {
    std::shared_ptr<storage::Structure> current;
    std::shared_ptr<storage::Structure> shadow;  ///< Only for a private relation.
  };

  void bind();
  void inherit_surrogates(const Layout& previous, const RelationIds& reorganised);
  void list_parts();
  void for_each_part_of(schema::RelationId id, FunctionRef<void(const Part&, const Structures&)> visit) const;
  bool has(const std::string& signature) const { return structures_.contains(signature); }
  const Structures& install(const Part& part, Structures structures);
  const Structures& make(const Part& part, storage::Pager& pager);

  DictionaryPointer dictionary_;
  std::map<schema::RelationId, StoredRelation> relations_;
  std::map<schema::SetId, StoredSet> sets_;
  std::vector<Part> parts_;
  std::map<std::string, Structures> structures_;  ///< By signature.
};

}  // namespace preci::layout
