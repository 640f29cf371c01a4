#include "core/admin/advisor.h"

#include "base/support/text.h"
#include "core/admin/storage_report.h"
#include "schema/dictionary/placement.h"

namespace preci::core {
namespace {

using schema::AttributeId;
using Attributes = std::vector<AttributeId>;

/// A smaller relation lies on a few pages, whatever is done with it.
constexpr std::uint64_t least_records = 1000;
/// An index is for searches that want at most one record in so many.
constexpr std::uint64_t selective = 20;
/// Work is weighed in records scanned. These are for keeping up one more index, and for one more page to a record.
constexpr std::uint64_t upkeep_cost = 30;
constexpr std::uint64_t page_cost = 10;
constexpr std::uint64_t least_members_per_walk = 3;

class RelationAdvisor {
 public:
  RelationAdvisor(const Table& table, const RelationUsage& usage, Advice& advice)
      : table_(table),
        relation_(table.stored.relation()),
        usage_(usage),
        advice_(advice),
        records_(table.size()),
        statistics_(statistics_of(table, SampleSize::if_stale)),
        recurring_changes_(usage.changes - std::min(usage.changes, records_)) {}

  void advise() {
    drop_idle_indexes();
    index_searched_sets();
    index_selective_scans();
    index_missed_paths();
    if (!place_by_owner()) hash_for_lookups();
    if (stored().transformations.transposed || !stored().transformations.segments.empty()) {
      rejoin_segments();
    } else {
      segment_for_narrow_scans();
    }
  }

 private:
  schema::RelationStorage& stored() { return advice_.dictionary.storage.relations[relation_.id]; }

  std::string names_of(const Attributes& attributes) const {
    std::vector<std::string> names;
    for (const AttributeId attribute : attributes) names.push_back(relation_.attribute(attribute).name);
    return join(names, ", ");
  }

  /// Usage may name attributes that have since been dropped.
  bool can_be_named(const auto& attributes) const {
    return std::ranges::all_of(
        attributes, [&](AttributeId id) { return relation_.find(id) != nullptr && !relation_.find(id)->is_hidden(); });
  }

  /// Makes the change, unless it would not work with the rest of the storage schema.
  bool propose(const std::string& reason, FunctionRef<void()> change) {
    const schema::RelationStorage before = stored();
    change();
    if (!schema::storage_conflict(advice_.dictionary, relation_).empty()) {
      stored() = before;
      return false;
    }
    advice_.reasons.push_back(fmt::format("{}: {}", relation_.name, reason));
    return true;
  }

  void drop_idle_indexes() {
    for (const schema::SecondaryKey& key : table_.stored.binding.storage->secondary_keys) {
      const auto born = usage_.changes_before.find(key.name);
      const std::uint64_t upkeep =
          std::min(recurring_changes_, usage_.changes - (born != usage_.changes_before.end() ? born->second : 0));
      if (usage_.searches.contains(key.name) || upkeep < least_records) continue;
      propose(fmt::format("drop index {}, which no search has used while {} changes kept it up", key.name, upkeep),
              [&] { std::erase_if(stored().secondary_keys, [&](const auto& each) { return each.name == key.name; }); });
    }
  }

  void index_searched_sets() {
    for (const layout::StoredSet* set : table_.stored.member_of) {
      const schema::SetType& type = *set->binding.set;
      std::uint64_t walks = usage_.set_walks.contains(type.id) ? usage_.set_walks.at(type.id).times : 0;
      for (const auto& [shape, counts] : usage_.scans) {
        const auto is_given = [&, &equal = shape.equal](AttributeId column) { return equal.contains(column); };
        if (type.is_owned() && std::ranges::all_of(type.columns, is_given)) walks += counts.times;
      }
      if (!set->binding.is_searched() || walks * records_ <= upkeep_cost * recurring_changes_) continue;
      propose(fmt::format("keep set {} in a B-TREE, since each of {} walks had to search all {} records", type.name,
                          walks, records_),
              [&] { advice_.dictionary.storage.sets[type.id].actualization = schema::Actualization::btree; });
    }
  }

  double distinct(AttributeId attribute) const { return statistics_->distinct[relation_.position(attribute)]; }

  /// Whether a path with these columns finds few enough records for such a scan.
  bool serves(const Attributes& columns, const ScanShape& shape, bool is_set = false) const {
    double values = 1;
    auto next = columns.begin();
    for (; next != columns.end() && shape.equal.contains(*next); ++next) values *= distinct(*next);
    const bool is_whole = next == columns.end() && !columns.empty();
    if (is_set && !is_whole) return false;
    const auto used = static_cast<std::size_t>(next - columns.begin());
    const bool is_bounded = next != columns.end() && shape.bounded.contains(*next);
    return values >= selective || (used == shape.equal.size() && (is_bounded || (used > 0 && shape.bounded.empty())));
  }

  bool is_served(const ScanShape& shape) {
    const auto serves_key = [&](const schema::Key& key) { return serves(key.attributes, shape); };
    const auto serves_index = [&](const schema::SecondaryKey& key) {
      Attributes columns;
      for (const schema::KeyPart& part : key.parts) columns.push_back(part.attribute);
      return key.type != schema::list_index && serves(columns, shape);
    };
    const auto serves_set = [&](const layout::StoredSet* set) {
      const schema::Actualization kept = advice_.dictionary.storage.of(set->binding.set->id).actualization;
      return kept != schema::Actualization::value && kept != schema::Actualization::list &&
             serves(set->binding.set->columns, shape, true);
    };
    return std::ranges::any_of(relation_.keys, serves_key) ||
           std::ranges::any_of(stored().secondary_keys, serves_index) ||
           std::ranges::any_of(table_.stored.member_of, serves_set);
  }

  void add_index(const Attributes& columns, const std::string& reason) {
    schema::SecondaryKey key;
    for (const AttributeId column : columns) key.parts.push_back({column});
    propose(fmt::format("index {}, since {}", names_of(columns), reason),
            [&] { advice_.dictionary.add_secondary_key(relation_.id, key); });
  }

  static bool is_selective(const AccessCounts& counts) {
    return counts.read > 0 && counts.wanted * selective <= counts.read;
  }

  // Searches that name fewer columns come first, since an index for them may well serve the others.
  void index_selective_scans() {
    std::map<std::pair<std::size_t, ScanShape>, AccessCounts> searches;
    for (const auto& [shape, counts] : usage_.scans) {
      const std::size_t tested = shape.equal.size() + shape.bounded.size();
      if (tested > 0 && can_be_named(shape.equal) && can_be_named(shape.bounded))
        searches[{tested, {{}, shape.equal, shape.bounded}}] += counts;
    }
    for (const auto& [entry, counts] : searches) {
      const ScanShape& shape = entry.second;
      if (!is_selective(counts) || counts.read <= upkeep_cost * recurring_changes_ || is_served(shape)) continue;
      const auto variety = [&](AttributeId attribute) { return distinct(attribute); };
      Attributes columns(shape.equal.begin(), shape.equal.end());
      std::ranges::stable_sort(columns, std::greater(), variety);
      if (!shape.bounded.empty()) {
        const AttributeId bounded = std::ranges::max(shape.bounded, {}, variety);
        if (!shape.equal.contains(bounded)) columns.push_back(bounded);
      }
      add_index(columns, fmt::format("{} scans read {} records to find {}", counts.times, counts.read, counts.wanted));
    }
  }

  void index_missed_paths() {
    for (const auto& [columns, times] : usage_.missed_paths) {
      if (!can_be_named(columns) || times * records_ <= upkeep_cost * recurring_changes_ ||
          is_served({{}, {columns.begin(), columns.end()}}))
        continue;
      add_index(columns, fmt::format("programs read all its records {} times to build a temporary index", times));
    }
  }

  bool place_by_owner() {
    const schema::SetType* best = nullptr;
    AccessCounts most;
    for (const layout::StoredSet* set : table_.stored.member_of) {
      const auto walks = usage_.set_walks.find(set->binding.set->id);
      if (set->owner != nullptr && walks != usage_.set_walks.end() && walks->second.read > most.read)
        std::tie(best, most) = std::pair(set->binding.set, walks->second);
    }
    // VIA costs each lookup a page of the primary index, and saves each walk a page for all members but the first.
    if (best == nullptr || most.read < least_records || most.read < least_members_per_walk * most.times ||
        most.read - most.times <= 2 * (usage_.lookups + recurring_changes_))
      return false;
    const Attributes placing = schema::placement_of(advice_.dictionary, relation_).attributes;
    const bool is_together = std::ranges::mismatch(best->columns, placing).in1 == best->columns.end() &&
                             stored().surrogates.hash_code != schema::xxh3_hashing;
    return is_together ||
           propose(
               fmt::format("place records VIA {}, since {} walks fetched {} members, against {} lookups by identifier",
                           best->name, most.times, most.read, usage_.lookups),
               [&] {
                 stored().via = best->id;
                 stored().file.reset();
                 stored().order.clear();
                 stored().surrogates = {};
               });
  }

  void hash_for_lookups() {
    const std::uint64_t in_sequence = sum_of(usage_.set_walks).read + sum_of(usage_.searches).read;
    if (table_.stored.binding.is_placed_by_identifier() || !table_.stored.binding.cluster.empty() ||
        usage_.lookups < least_records || usage_.lookups <= 2 * in_sequence)
      return;
    propose(fmt::format("hash records by their identifier, since {} lookups went through the primary index",
                        usage_.lookups),
            [&] {
              stored().via.reset();
              stored().file.reset();
              stored().order.clear();
            });
  }

  std::uint64_t sampled_bytes(AttributeId attribute) const {
    std::uint64_t bytes = 0;
    for (std::size_t row = 0; row < statistics_->sample.rows; ++row) {
      const Value value = statistics_->sample.columns[relation_.position(attribute)].value(row);
      bytes += make_key({&value, 1}).size();
    }
    return bytes;
  }

  /// What the scans that no index will take over have read.
  struct Scanning {
    std::uint64_t records = 0;
    std::map<AttributeId, std::uint64_t> by_attribute;
  };
  Scanning remaining_scans() {
    Scanning scanning;
    for (const auto& [shape, counts] : usage_.scans) {
      if (is_selective(counts) && is_served(shape)) continue;
      scanning.records += counts.read;
      for (const AttributeId attribute : shape.read) scanning.by_attribute[attribute] += counts.read;
    }
    return scanning;
  }

  std::uint64_t reached_singly() const {
    return usage_.lookups + recurring_changes_ + usage_.realm_walks.read + sum_of(usage_.set_walks).read +
           sum_of(usage_.searches).read;
  }

  void rejoin_segments() {
    const std::uint64_t scanned = remaining_scans().records;
    if (reached_singly() < least_records || scanned >= reached_singly()) return;
    propose(fmt::format("keep each record in one piece, since {} were reached singly and {} scanned", reached_singly(),
                        scanned),
            [&] {
              stored().transformations.transposed = false;
              stored().transformations.segments.clear();
            });
  }

  void segment_for_narrow_scans() {
    Scanning scanning = remaining_scans();
    const Attributes anchored = schema::anchored_attributes(advice_.dictionary, relation_);
    Attributes cold;
    double whole = 0;
    double wanted = 0;
    double in_cold = 0;
    for (const schema::Attribute& attribute : relation_.attributes) {
      const auto bytes = static_cast<double>(sampled_bytes(attribute.id));
      const std::uint64_t read = scanning.by_attribute[attribute.id];
      whole += bytes;
      wanted += bytes * static_cast<double>(read) / std::max(static_cast<double>(scanning.records), 1.0);
      if (read * selective > scanning.records || attribute.is_hidden() ||
          std::ranges::count(anchored, attribute.id) > 0)
        continue;
      cold.push_back(attribute.id);
      in_cold += bytes;
    }
    const std::uint64_t singly = reached_singly();
    if (scanning.records < 2 * records_ || 3 * wanted > whole) return;
    const std::string reason =
        fmt::format("scans read {} records for {:.0f}% of their bytes, and {} were reached singly", scanning.records,
                    100 * wanted / whole, singly);
    if (scanning.records > page_cost * singly * relation_.attributes.size()) {
      propose("TRANSPOSE it, since " + reason, [&] { stored().transformations.transposed = true; });
    } else if (scanning.records > page_cost * singly && 2 * in_cold > whole) {
      propose(fmt::format("keep {} in a SEGMENT apart, since {}", names_of(cold), reason),
              [&] { stored().transformations.segments = {cold}; });
    }
  }

  const Table& table_;
  const schema::Relation& relation_;
  const RelationUsage& usage_;
  Advice& advice_;
  std::uint64_t records_;
  std::shared_ptr<const Statistics> statistics_;
  std::uint64_t recurring_changes_;  ///< Those beyond what loading it took.
};

/// A hashed record that is in one piece should take two pages at most to find.
bool has_drifted(const SchemaVersion& schema_version, const Table& table) {
  constexpr double most_accesses = 2.5;
  const schema::RelationBinding& binding = table.stored.binding;
  const bool is_plain = binding.is_placed_by_identifier() && binding.storage->surrogates.home_slots != 1U &&
                        table.stored.side_stores.empty() &&
                        serialize(binding.storage->transformations) == serialize(schema::Transformations());
  const StorageFigures figures = measure(schema_version, table);
  const auto latch = table.read_latch();
  return (is_plain && figures.accesses_per_lookup > most_accesses) || table.stored.store->wants_reorganising();
}

}  // namespace

Advice advise(Session& session) {
  Advice advice{*session.schema_version().dictionary()};
  Usage usage = session.database().usage().total();
  for (const auto& [id, table] : session.schema_version().tables()) {
    if (table.size() < least_records) continue;
    RelationAdvisor(table, usage[id], advice).advise();
    if (has_drifted(session.schema_version(), table)) advice.drifted.push_back(table.stored.relation().name);
  }
  return advice;
}

}  // namespace preci::core
