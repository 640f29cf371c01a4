#include "base/support/error.h"
#include "layout/paths/linksets.h"
#include "storage/access/btree.h"
#include "storage/access/direct_file.h"

namespace preci::layout {
namespace {

using storage::Link;

/// A piece has at least one member, and is no larger than this if it has more.
constexpr std::size_t most_piece_bytes = 384;

/// In a piece, a member is how many of its order bytes it shares with the one before, the rest of them, and the
/// difference between their effective keys. A directory finds pieces by their owner and first member.
class PointerArrays final : public storage::Linkset {
 public:
  explicit PointerArrays(const Site& site)
      : directory_(site.pager, site.area, site.label, {}), pieces_(site.pager, site.area, site.label) {}

  void scan(std::string_view owner, const KeyRange& range, Direction direction, MemberVisitor visit) override {
    KeyRange keys = keys_of(owner, range);
    if (const auto first = piece_at_or_before(owner, range.low)) keys.low = first->first;
    directory_.scan(keys, direction, [&](std::string_view, storage::IndexEntry entry) {
      Members members = read(entry.record);
      if (direction == Direction::backward) std::ranges::reverse(members);
      return std::ranges::all_of(members, [&](const Member& member) {
        return !range.contains(member.order) || visit(member.order, member.record);
      });
    });
  }

  bool connect(const Link& link) override {
    auto piece = piece_at_or_before(link.owner, link.order);
    if (!piece) piece = first_in(directory_, keys_of(link.owner, {}), Direction::forward);
    Members members = piece ? read(piece->second) : Members();
    const auto place = std::ranges::lower_bound(members, link.order, {}, &Member::order);
    if (place != members.end() && place->order == link.order) return false;
    members.insert(place, {link.order, link.member});
    rewrite(link.owner, piece, members);
    ++size_;
    return true;
  }

  bool disconnect(const Link& link) override {
    const auto piece = piece_at_or_before(link.owner, link.order);
    Members members = piece ? read(piece->second) : Members();
    if (std::erase_if(members, [&](const Member& member) { return member.order == link.order; }) == 0) return false;
    rewrite(link.owner, piece, members);
    --size_;
    return true;
  }

  void load(FunctionRef<bool(Link&)> next, const Workspace&) override {
    constexpr std::size_t together = 256;
    std::string owner;
    Members members;
    for (Link link; next(link); ++size_) {
      if (link.owner != owner || members.size() == together) add_pieces(owner, std::exchange(members, {}));
      owner = link.owner;
      members.push_back({link.order, link.member});
    }
    add_pieces(owner, members);
  }

  void save(storage::ImageWriter& writer) const override {
    directory_.save(writer);
    pieces_.save(writer);
    writer(size_, next_piece_);
  }
  void restore(storage::ImageReader& saved) override {
    directory_.restore(saved);
    pieces_.restore(saved);
    saved(size_, next_piece_);
  }
  std::uint64_t size() const override { return size_; }

  std::string verify() override {
    directory_.verify();
    pieces_.verify();
    std::uint64_t links = 0;
    directory_.scan({}, Direction::forward, [&](std::string_view key, storage::IndexEntry entry) {
      const Members members = read(entry.record);
      pieces_.require(key.ends_with(members.front().order) && std::ranges::is_sorted(members, {}, &Member::order),
                      "an array is out of order");
      links += members.size();
      return true;
    });
    pieces_.require(links == size_ && directory_.size() == pieces_.size(), "its totals are wrong");
    return fmt::format("pointer arrays, {} members in {} pieces", size_, pieces_.size());
  }
  Derivation derive() const override { return {"pointer arrays", {directory_.derive(), pieces_.derive("arrays")}}; }

 private:
  struct Member {
    std::string order;
    EffectiveKey record;
  };
  using Members = std::vector<Member>;
  /// Its key in the directory, and its own.
  using Piece = std::optional<std::pair<std::string, EffectiveKey>>;

  Piece piece_at_or_before(std::string_view owner, const std::string& order) {
    return first_in(directory_, keys_of(owner, {"", order + '\0'}), Direction::backward);
  }

  Members read(EffectiveKey piece) {
    storage::DirectFile::Finder finder(pieces_, storage::Use::favoured);
    Members members;
    Member member{};
    for (Reader reader(finder.require(piece)); !reader.at_end(); members.push_back(member)) {
      member.order.resize(reader.unsigned_number());
      member.order += reader.text();
      member.record = EffectiveKey{storage::number_of(member.record) + reader.signed_number()};
    }
    return members;
  }

  static std::string encode(std::span<const Member> members) {
    std::string bytes;
    Writer writer(bytes);
    const Member start{};
    for (const Member* last = &start; const Member& member : members) {
      const std::size_t shared = common_prefix_size(last->order, member.order);
      writer(shared, std::string_view(member.order).substr(shared),
             static_cast<std::int64_t>(member.record) - static_cast<std::int64_t>(last->record));
      last = &member;
    }
    return bytes;
  }

  /// The first takes the key that is given, if one is.
  void add_pieces(const std::string& owner, std::span<const Member> members, std::optional<EffectiveKey> key = {}) {
    if (members.empty()) return;
    const std::string bytes = encode(members);
    if (bytes.size() > most_piece_bytes && members.size() > 1) {
      add_pieces(owner, members.first(members.size() / 2), key);
      return add_pieces(owner, members.subspan(members.size() / 2));
    }
    if (!key) key = EffectiveKey{next_piece_++};
    pieces_.put(*key, bytes);
    directory_.insert(owner + members.front().order, {*key});
  }

  void rewrite(const std::string& owner, const Piece& piece, const Members& members) {
    if (!piece) return add_pieces(owner, members);
    if (members.empty() || piece->first != owner + members.front().order) directory_.erase(piece->first);
    if (members.empty()) {
      pieces_.erase(piece->second);
    } else {
      add_pieces(owner, members, piece->second);
    }
  }

  storage::BTree directory_;
  storage::DirectFile pieces_;
  std::uint64_t size_ = 0;
  std::uint64_t next_piece_ = 0;
};

}  // namespace

std::shared_ptr<storage::Linkset> make_pointer_arrays(const Site& site) {
  return std::make_shared<PointerArrays>(site);
}

}  // namespace preci::layout
