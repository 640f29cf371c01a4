#include "base/support/hash.h"
#include "layout/paths/linksets.h"
#include "storage/access/btree.h"
#include "storage/access/direct_file.h"

namespace preci::layout {
namespace {

using storage::Link;
using Pointer = std::optional<EffectiveKey>;

/// The pointers lie in a file of their own, under their member's effective key, as a segment of its record would.
///
/// A plain chain must be walked from its head to find any place in it. So besides each first member, about one in
/// sixteen is a signpost, chosen by a hash of its order bytes, and is entered in a tree.
class PointerChains final : public storage::Linkset {
 public:
  explicit PointerChains(const Site& site)
      : signposts_(site.pager, site.area, site.label, {}), nodes_(site.pager, site.area, site.label) {}

  void scan(std::string_view owner, const KeyRange& range, Direction direction, MemberVisitor visit) override {
    const bool forward = direction == Direction::forward;
    const Gap gap = gap_before(owner, forward ? range.low : range.high);
    for (Pointer at = forward ? gap.next : gap.prior; at;) {
      const Node node = read(*at);
      if (!range.contains(node.order) || !visit(node.order, *at)) return;
      at = forward ? node.next : node.prior;
    }
  }

  bool connect(const Link& link) override {
    const Gap gap = gap_before(link.owner, link.order);
    const std::string following = gap.next ? read(*gap.next).order : "";
    if (gap.next && following == link.order) return false;
    nodes_.put(link.member, serialize(Node{gap.prior, gap.next, link.order}));
    point(gap.prior, &Node::next, link.member);
    point(gap.next, &Node::prior, link.member);
    if (!gap.prior || is_chosen(link.order)) signposts_.insert(link.owner + link.order, {link.member});
    if (!gap.prior && gap.next && !is_chosen(following)) signposts_.erase(link.owner + following);
    return true;
  }

  bool disconnect(const Link& link) override {
    if (storage::DirectFile::Finder(nodes_, storage::Use::data).find(link.member).empty()) return false;
    const Node node = read(link.member);
    if (node.order != link.order) return false;
    nodes_.erase(link.member);
    point(node.prior, &Node::next, node.next);
    point(node.next, &Node::prior, node.prior);
    signposts_.erase(link.owner + link.order);
    if (!node.prior && node.next) signposts_.insert(link.owner + read(*node.next).order, {*node.next});
    return true;
  }

  void load(FunctionRef<bool(Link&)> next, const Workspace& workspace) override {
    storage::Sorter by_member(workspace);
    Link link;
    Pointer prior;
    for (bool has_link = next(link); has_link;) {
      const Link current = link;
      has_link = next(link);
      const bool goes_on = has_link && link.owner == current.owner;
      if (!prior || is_chosen(current.order)) signposts_.insert(current.owner + current.order, {current.member});
      by_member.add(sort_key(current.member),
                    serialize(Node{prior, goes_on ? Pointer(link.member) : Pointer(), current.order}));
      prior = goes_on ? Pointer(current.member) : Pointer();
    }
    while (by_member.next()) nodes_.put(from_sort_key(by_member.key()), by_member.payload());
  }

  void save(storage::ImageWriter& writer) const override {
    signposts_.save(writer);
    nodes_.save(writer);
  }
  void restore(storage::ImageReader& saved) override {
    signposts_.restore(saved);
    nodes_.restore(saved);
  }
  std::uint64_t size() const override { return nodes_.size(); }

  std::string verify() override {
    signposts_.verify();
    nodes_.verify();
    std::uint64_t signposts = 0;
    nodes_.for_each([&](EffectiveKey member, std::string_view bytes) {
      const auto node = deserialize<Node>(bytes);
      signposts += !node.prior || is_chosen(node.order) ? 1 : 0;
      const Node after = node.next ? read(*node.next) : Node{};
      nodes_.require(!node.next || (after.prior == member && after.order > node.order), "a chain is broken");
    });
    nodes_.require(signposts == signposts_.size(), "it has the wrong number of signposts");
    return fmt::format("pointer chains, {} members, {} signposts", size(), signposts);
  }
  Derivation derive() const override {
    return {"pointer chains", {signposts_.derive(), nodes_.derive("next and prior pointers")}};
  }

 private:
  struct Node {
    Pointer prior;
    Pointer next;
    std::string order;

    static void fields(auto& self, auto& archive) { archive(self.prior, self.next, self.order); }
  };
  struct Gap {
    Pointer prior;
    Pointer next;
  };

  static bool is_chosen(std::string_view order) { return hash_bytes(order) % 16 == 0; }

  Node read(EffectiveKey member) {
    return deserialize<Node>(storage::DirectFile::Finder(nodes_, storage::Use::data).require(member));
  }

  void point(Pointer from, Pointer Node::* pointer, Pointer to) {
    if (!from) return;
    Node node = read(*from);
    node.*pointer = to;
    nodes_.put(*from, serialize(node));
  }

  /// The members on either side of the place just before these order bytes; with none, of the chain's end.
  Gap gap_before(std::string_view owner, const std::optional<std::string>& order) {
    auto signpost = order == "" ? std::nullopt : first_in(signposts_, keys_of(owner, {"", order}), Direction::backward);
    if (!signpost) signpost = first_in(signposts_, keys_of(owner, {}), Direction::forward);
    Gap gap{{}, signpost ? Pointer(signpost->second) : Pointer()};
    storage::DirectFile::Finder finder(nodes_, storage::Use::data);
    while (gap.next) {
      const auto node = deserialize<Node>(finder.require(*gap.next));
      if (order && node.order >= *order) break;
      gap = {gap.next, node.next};
    }
    return gap;
  }

  storage::BTree signposts_;
  storage::DirectFile nodes_;
};

}  // namespace

std::shared_ptr<storage::Linkset> make_pointer_chains(const Site& site) {
  return std::make_shared<PointerChains>(site);
}

}  // namespace preci::layout
