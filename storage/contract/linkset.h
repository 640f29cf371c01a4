#pragma once

#include <string_view>

#include "storage/contract/index.h"
#include "storage/work/sorter.h"

namespace preci::storage {

/// One member's place in a set.
struct Link {
  std::string owner;  ///< The bytes of the owner's key. No owner's is a prefix of another's.
  std::string order;  ///< Bytes that order the member within its occurrence, and differ for each.
  EffectiveKey member{};

  bool operator==(const Link&) const = default;
};

/// The occurrences of one set type. Owners are known by key, so an owner's relation can be reorganised on its own,
/// and within a statement a member can be linked before its owner exists.
class Linkset : public Structure {
 public:
  using MemberVisitor = FunctionRef<bool(std::string_view order, EffectiveKey member)>;

  /// Visits the members of one occurrence whose order bytes lie in `range`, until `visit` returns false.
  virtual void scan(std::string_view owner, const KeyRange& range, Direction direction, MemberVisitor visit) = 0;

  /// Whether scan() also takes just the first parts of an owner's key, at no more cost. It then visits the members of
  /// all such
  /// owners, and the other parts come before their order bytes.
  virtual bool serves_prefixes() const { return false; }
  /// Each returns false, and changes nothing, if the link is already present (connect) or absent (disconnect).
  virtual bool connect(const Link& link) = 0;
  virtual bool disconnect(const Link& link) = 0;

  /// Fills a linkset that has never been used, from links in ascending order.
  virtual void load(FunctionRef<bool(Link&)> next, const Workspace& workspace) = 0;
};

}  // namespace preci::storage
