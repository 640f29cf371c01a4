#include "api/service/load_order.h"

#include <algorithm>

#include "base/support/archive.h"
#include "base/values/key.h"

namespace preci::api {

LoadOrder::LoadOrder(const storage::Workspace& workspace, std::vector<const schema::SetBinding*> sets)
    : workspace_(workspace), payloads_(workspace) {
  std::ranges::stable_partition(sets, [](const schema::SetBinding* set) { return set->set->membership.is_via; });
  for (const schema::SetBinding* set : sets) {
    if (set->order.fractional_key) sets_.emplace_back(workspace, *set);
  }
}

void LoadOrder::add(const Row& row, std::string_view payload) {
  for (Chains& chains : sets_) {
    const schema::SetBinding& set = chains.set;
    if (!set.has_member(row)) continue;
    const std::string owner = set.member_columns.encode(row);
    const std::string sort_key = set.order.encode_prefix(schema::project(row, set.order.key.columns));
    chains.members.add(owner + set.order.encode(row), serialize(payloads_.size(), owner.size() + sort_key.size()));
  }
  payloads_.add("", payload);
}

std::vector<std::size_t> LoadOrder::link(Chains& chains) const {
  std::vector<std::size_t> members;
  std::string chain;
  chains.next.assign(payloads_.size(), none);
  while (chains.members.next()) {
    Reader entry(chains.members.payload());
    const auto record = entry.take<std::size_t>();
    const std::string_view own_chain = chains.members.key().substr(0, entry.take<std::size_t>());
    if (!members.empty() && own_chain == chain) chains.next[members.back()] = record;
    chain = own_chain;
    members.push_back(record);
  }
  return members;
}

// A topological sort. When all that are left wait for each other, the earliest of them in the first set goes next.
std::vector<std::size_t> LoadOrder::places() {
  const std::size_t count = payloads_.size();
  std::vector<std::size_t> turns = link(sets_.front());
  for (std::size_t i = 1; i < sets_.size(); ++i) link(sets_[i]);
  for (std::size_t record = 0; record < count; ++record) turns.push_back(record);
  std::vector<std::uint32_t> awaited(count);
  for (const Chains& chains : sets_) {
    for (const std::size_t next : chains.next) {
      if (next != none) ++awaited[next];
    }
  }
  std::vector<std::size_t> places(count, none);
  std::size_t placed = 0;
  std::vector<std::size_t> ready;
  const auto place_from = [&](std::size_t first) {
    for (ready.push_back(first); !ready.empty();) {
      const std::size_t record = ready.back();
      ready.pop_back();
      if (places[record] != none) continue;
      places[record] = placed++;
      for (const Chains& chains : sets_) {
        const std::size_t next = chains.next[record];
        if (next != none && --awaited[next] == 0) ready.push_back(next);
      }
    }
  };
  for (const std::size_t record : turns) {
    if (awaited[record] == 0) place_from(record);
  }
  for (const std::size_t record : turns) place_from(record);
  return places;
}

std::vector<std::string> LoadOrder::drain(FunctionRef<void(std::string_view)> take) {
  if (sets_.empty()) {
    while (payloads_.next()) take(payloads_.payload());
    return {};
  }
  const std::vector<std::size_t> place_of = places();
  storage::Sorter ordered(workspace_);
  for (std::size_t record = 0; payloads_.next(); ++record) {
    std::string key;
    append_key(key, static_cast<std::int64_t>(place_of[record]));
    ordered.add(key, payloads_.payload());
  }
  while (ordered.next()) take(ordered.payload());
  std::vector<std::string> disordered;
  for (const Chains& chains : sets_) {
    bool is_kept = true;
    for (std::size_t record = 0; record < place_of.size(); ++record)
      is_kept &= chains.next[record] == none || place_of[record] < place_of[chains.next[record]];
    if (!is_kept) disordered.push_back(chains.set.set->name);
  }
  return disordered;
}

}  // namespace preci::api
