#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace preci::schema {

// Permanent identifiers. They outlive renaming, and one that was committed is never given out again. All kinds are
// numbered together.
enum class RelationId : std::uint32_t {};
enum class AttributeId : std::uint32_t {};
enum class KeyId : std::uint32_t {};
enum class SetId : std::uint32_t {};
enum class ViewId : std::uint32_t {};
enum class SequenceId : std::uint32_t {};
enum class ObjectId : std::uint32_t {};  ///< Of a thing of any kind.

/// Temporary things are numbered apart, and after all others, since each session numbers its own.
inline constexpr std::uint32_t last_shared_id = 1U << 31;

template <class Id>
ObjectId object_id(Id id) {
  return ObjectId{static_cast<std::uint32_t>(id)};
}
inline bool is_temporary(ObjectId id) {
  return id > ObjectId{last_shared_id};
}

/// What the name of a relation, view or sequence meant when a stored expression was written.
struct BoundName {
  struct BoundColumn {
    std::string name;
    AttributeId attribute{};  ///< Not for a view's.
    bool is_used = false;

    static void stored_fields(auto& self, auto& archive) { archive(self.name, self.attribute, self.is_used); }
  };

  std::string written;
  ObjectId object{};
  std::vector<BoundColumn> columns;

  static void stored_fields(auto& self, auto& archive) { archive(self.written, self.object, self.columns); }
};

/// A rule, default or view, as text that only its interface understands. Its names keep the meanings that they had,
/// whatever is renamed or added later, and its times are read in the zone in which they were written.
struct StoredExpression {
  std::string interface;
  std::string text;
  std::string time_zone;
  std::vector<BoundName> bound_names;

  bool uses(ObjectId wanted) const;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.interface, self.text, self.time_zone, self.bound_names);
  }
};

}  // namespace preci::schema
