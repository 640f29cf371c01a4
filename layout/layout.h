#pragma once

#include <map>
#include <set>

#include "layout/parts.h"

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
  Layout(Reader& saved, const Layout* previous, storage::Pager& pager);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;

  /// The parts that `previous` could not supply.
  std::vector<Part> missing_parts() const;
  /// Makes them from its records. The same records and dictionary always give the same surrogates.
  /// Refuses data that the new types, keys or sets do not admit.
  void build(const Layout& previous, storage::Pager& pager, const storage::Workspace& workspace);

  /// Writes the dictionary, and the parts that it does not share with `previous`.
  void save(Writer& writer, const Layout* previous) const;

  const DictionaryPointer& dictionary() const { return dictionary_; }
  const std::vector<Part>& parts() const { return parts_; }
  storage::Structure& structure(const Part& part) const { return *structures_.at(part.signature()); }
  StoredRelation& relation(schema::RelationId id) { return relations_.at(id); }
  const StoredRelation* find_relation(schema::RelationId id) const;
  const StoredSet* find_set(schema::SetId id) const;

 private:
  void bind();
  bool has(const std::string& signature) const { return structures_.contains(signature); }
  void install(const Part& part, std::shared_ptr<storage::Structure> structure);

  DictionaryPointer dictionary_;
  std::map<schema::RelationId, StoredRelation> relations_;
  std::map<schema::SetId, StoredSet> sets_;
  std::vector<Part> parts_;
  std::map<std::string, std::shared_ptr<storage::Structure>> structures_;  ///< By signature.
};

}  // namespace preci::layout
