#include "layout/indexed_linkset.h"

namespace preci::layout {

void IndexedLinkset::scan(std::string_view owner, const KeyRange& range, Direction direction, MemberVisitor visit) {
  const std::string prefix(owner);
  const KeyRange keys{prefix + range.low, range.high ? prefix + *range.high : prefix_successor(prefix)};
  index_->scan(keys, direction, [&](std::string_view key, storage::IndexEntry entry) {
    return visit(key.substr(owner.size()), entry.record);
  });
}

void IndexedLinkset::load(FunctionRef<bool(storage::Link&)> next) {
  storage::Link link;
  index_->load([&](std::string& key, storage::IndexEntry& entry) {
    if (!next(link)) return false;
    key.assign(link.owner).append(link.order);
    entry = {link.member};
    return true;
  });
}

}  // namespace preci::layout
