#pragma once

#include "layout/transformations/transformations.h"
#include "storage/access/direct_file.h"

namespace preci::layout {

/// For the members of one set, the effective key that their owner had when they joined it. It is a hint, which the
/// reader must test: within a transaction an owner may go and another take its key, or come after its members.
class ParentPointers final : public storage::Structure {
 public:
  explicit ParentPointers(const Site& site) : pointers_(site.pager, site.area, site.label) {}

  std::optional<EffectiveKey> find(EffectiveKey member) {
    storage::DirectFile::Finder finder(pointers_, storage::Use::data);
    const std::string_view owner = finder.find(member);
    return owner.empty() ? std::nullopt : std::optional(deserialize<EffectiveKey>(owner));
  }
  void set(EffectiveKey member, std::optional<EffectiveKey> owner) {
    if (owner) return pointers_.put(member, serialize(*owner));
    if (find(member)) pointers_.erase(member);
  }

  void save(storage::ImageWriter& writer) const override { pointers_.save(writer); }
  void restore(storage::ImageReader& saved) override { pointers_.restore(saved); }
  std::uint64_t size() const override { return pointers_.size(); }
  std::string verify() override {
    pointers_.verify();
    return std::to_string(size()) + " pointers";
  }
  Derivation derive() const override { return pointers_.derive("parent pointers"); }

 private:
  storage::DirectFile pointers_;
};

}  // namespace preci::layout
