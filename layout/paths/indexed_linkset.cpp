#include "layout/paths/indexed_linkset.h"

#include "layout/paths/linksets.h"

namespace preci::layout {

void IndexedLinkset::scan(std::string_view owner, const KeyRange& range, Direction direction, MemberVisitor visit) {
  index_->scan(keys_of(owner, range), direction, [&](std::string_view key, storage::IndexEntry entry) {
    return visit(key.substr(owner.size()), entry.record);
  });
}

void IndexedLinkset::load(FunctionRef<bool(storage::Link&)> next, const storage::Workspace&) {
  storage::Link link;
  index_->load([&](std::string& key, storage::IndexEntry& entry) {
    if (!next(link)) return false;
    key.assign(link.owner).append(link.order);
    entry = {link.member};
    return true;
  });
}

}  // namespace preci::layout
