#pragma once

#include <memory>

#include "storage/contract/linkset.h"

namespace preci::layout {

/// A set kept as an inverted list: an index whose keys are the owner's key followed by the member's order bytes.
class IndexedLinkset final : public storage::Linkset {
 public:
  explicit IndexedLinkset(std::unique_ptr<storage::Index> index) : index_(std::move(index)) {}

  void scan(std::string_view owner, const KeyRange& range, Direction direction, MemberVisitor visit) override;
  bool serves_prefixes() const override { return true; }
  bool connect(const storage::Link& link) override { return index_->insert(link.owner + link.order, {link.member}); }
  bool disconnect(const storage::Link& link) override { return index_->erase(link.owner + link.order); }
  void load(FunctionRef<bool(storage::Link&)> next, const storage::Workspace&) override;

  void save(storage::ImageWriter& writer) const override { index_->save(writer); }
  void restore(storage::ImageReader& saved) override { index_->restore(saved); }
  std::uint64_t size() const override { return index_->size(); }
  std::string verify() override { return index_->verify(); }
  storage::Derivation derive() const override { return {"inverted lists", {index_->derive()}}; }

  storage::Index& index() { return *index_; }

 private:
  std::unique_ptr<storage::Index> index_;
};

}  // namespace preci::layout
