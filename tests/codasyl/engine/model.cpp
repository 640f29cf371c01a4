#include "tests/codasyl/engine/model.h"

#include <algorithm>
#include <climits>
#include <utility>

#include <fmt/core.h>

namespace preci::testing::network {
namespace {

constexpr Status end_of_set{2100, 7};
constexpr Status not_found{2400, 26};
constexpr Status no_currency{3100, 6};
constexpr Status no_set_currency{3100, 25};
constexpr Status no_current_record{3200, 13};
constexpr Status duplicate{5100, 5};
constexpr Status permanent{8200, 15};
constexpr Status not_member{8300, 22};

std::string realm_of(char type) {
  return type <= 'B' ? "EAST" : "WEST";
}

bool is_sorted(std::size_t set) {
  return set_rules()[set].order >= Order::sorted_first;
}

}  // namespace

const MemberRule* SetRule::member(char type) const {
  const auto found = std::ranges::find(members, type, &MemberRule::type);
  return found == members.end() ? nullptr : &*found;
}

const std::vector<SetRule>& set_rules() {
  static const std::vector<SetRule> rules{
      {"A-A", 'A', Order::last, 0, {{'A', false, Rule::optional}}},
      {"A-B", 'A', Order::sorted_last, -1, {{'B', true, Rule::optional}}},
      {"A-U", 'A', Order::sorted_unique, 1, {{'B', false, Rule::optional}}},
      {"ALL-B", 'S', Order::sorted_first, 1, {{'B', true, Rule::optional}}},
      {"B-C", 'B', Order::next, 0, {{'C', true, Rule::mandatory}, {'D', false, Rule::optional}}},
      {"C-D", 'C', Order::first, 0, {{'D', false, Rule::mandatory}}},
      {"A-D", 'A', Order::prior, 0, {{'D', true, Rule::fixed}}},
  };
  return rules;
}

std::string Model::describe(int record) const {
  const Record& found = data_.records.at(record);
  if (found.type == 'D') return fmt::format("D (d_key)=({})", found.key);
  return fmt::format("{} ({}_id)=({})", found.type, static_cast<char>(found.type - 'A' + 'a'), found.id);
}

std::string Model::currency() const {
  std::string text = run_unit_ != 0 ? "run unit " + describe(run_unit_) + '\n' : "";
  const auto add = [&](const char* kind, const std::string& name) {
    const auto found = indicators_.find(name);
    if (found != indicators_.end() && found->second != 0)
      text += fmt::format("{} {} {}\n", kind, name, describe(found->second));
  };
  for (const char* type : {"A", "B", "C", "D"}) add("record", type);
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const auto [record, as_member, owner] = sets_[set];
    const std::string place = record == system                      ? "the system"
                              : record != 0                         ? describe(record)
                              : owner == system                     ? "a gap"
                              : owner == 0                          ? ""
                              : data_.records.at(owner).type == 'C' ? "a gap, under C"
                                                                    : "a gap, under " + describe(owner);
    if (!place.empty()) text += fmt::format("set {} {}\n", set_rules()[set].name, place);
  }
  for (const char* realm : {"EAST", "WEST"}) add("realm", realm);
  return text;
}

int Model::occurrence(std::size_t set, bool as_member) const {
  const SetCurrency& currency = sets_[set];
  if (set_rules()[set].owner == 'S') return system;
  if (currency.record == 0) return currency.gap_owner;
  const Record& record = data_.records.at(currency.record);
  if (record.type == set_rules()[set].owner && (!as_member || set_rules()[set].member(record.type) == nullptr))
    return currency.record;
  return record.owners.contains(set) ? record.owners.at(set) : 0;
}

std::ptrdiff_t Model::position(std::size_t set, int owner) {
  const SetCurrency& currency = sets_[set];
  if (!currency.as_member && currency.gap_owner == 0) return -1;
  const List& entries = list(set, owner);
  return std::ranges::find(entries, currency.record, &Entry::record) - entries.begin();
}

void Model::set_currency(std::size_t set, SetCurrency currency) {
  if (sets_[set].gap_owner != 0)
    std::erase_if(list(set, sets_[set].gap_owner), [](const Entry& entry) { return entry.record == 0; });
  sets_[set] = currency;
}

void Model::make_current(int record, const Retained& retained, std::optional<std::size_t> via) {
  const Record& found = data_.records.at(record);
  run_unit_ = record;
  if (!retained.contains("RECORD")) indicators_[{found.type}] = record;
  if (!retained.contains("REALM")) indicators_[realm_of(found.type)] = record;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const bool owns = set_rules()[set].owner == found.type;
    const bool keeps_role = sets_[set].record == record && sets_[set].as_member;
    const bool as_member = found.owners.contains(set) && (!owns || set == via || keeps_role);
    if ((owns || as_member) && !retained.contains(set_rules()[set].name)) set_currency(set, {record, as_member});
  }
}

void Model::clear_currency() {
  run_unit_ = 0;
  indicators_.clear();
  for (std::size_t set = 0; set < sets_.size(); ++set) set_currency(set, {});
}

void Model::commit(bool keeps_currency) {
  if (!keeps_currency) clear_currency();
  committed_ = data_;
  for (auto& [name, entries] : committed_.lists)
    std::erase_if(entries, [](const Entry& entry) { return entry.record == 0; });
}

void Model::roll_back() {
  clear_currency();
  data_ = committed_;
}

Status Model::find(int record, const Retained& retained) {
  if (!data_.records.contains(record)) return not_found;
  make_current(record, retained);
  return {};
}

Status Model::find_calc(char type, int value, const Retained& retained) {
  int newest = 0;
  for (const auto& [number, record] : data_.records) {
    const bool matches = record.type == type && (type == 'D' ? record.key : record.id) == value;
    if (matches && (newest == 0 || record.arrival > data_.records.at(newest).arrival)) newest = number;
  }
  return find(newest, retained);
}

Status Model::need(int record, char type, Status if_missing) const {
  return record == 0 ? if_missing : data_.records.at(record).type != type ? Status{3300, 20} : Status();
}

Status Model::find_duplicate(int key_in_area) {
  const int from = is_idms_ ? indicators_["D"] : run_unit_;
  if (const Status status = need(from, 'D', is_idms_ ? no_currency : no_current_record); !status.is_ok()) return status;
  const Record& last = data_.records.at(from);
  if (is_idms_ && last.key != key_in_area) return {0, 32};
  int next = 0;
  for (const auto& [number, record] : data_.records) {
    const bool is_older = record.type == 'D' && record.key == last.key && record.arrival < last.arrival;
    if (is_older && (next == 0 || record.arrival > data_.records.at(next).arrival)) next = number;
  }
  return find(next, {});
}

Status Model::find_current(const std::string& indicator, const Retained& retained) {
  const auto set = std::ranges::find(set_rules(), indicator, &SetRule::name);
  const int record = set != set_rules().end() ? sets_[set - set_rules().begin()].record : indicators_[indicator];
  return record > 0 ? find(record, retained) : no_currency;
}

Status Model::find_owner(std::size_t set, const Retained& retained) {
  if (sets_[set].record == 0 && sets_[set].gap_owner == 0) return no_currency;
  return find(occurrence(set, true), retained);
}

Status Model::walk(std::size_t set, char type, int count, bool from_current, const Retained& retained) {
  const int owner = occurrence(set, from_current && sets_[set].as_member);
  const bool is_placed = sets_[set].record != 0 || sets_[set].gap_owner != 0;
  if (owner == 0 || (is_idms_ && from_current && !is_placed)) return no_currency;
  const List entries = list(set, owner);
  const int step = count > 0 ? 1 : -1;
  std::ptrdiff_t at = from_current ? position(set, owner) : -1;
  if (at == -1 && step < 0) at = std::ssize(entries);
  for (at += step; at >= 0 && at < std::ssize(entries); at += step) {
    const int record = entries[at].record;
    if (record != 0 && (type == 0 || data_.records.at(record).type == type) && (count -= step) == 0) {
      make_current(record, retained, set);
      return Status();
    }
  }
  if (!is_idms_) return end_of_set;
  Retained others = retained;
  for (const SetRule& rule : set_rules()) others.insert(rule.name);
  if (owner != system) make_current(owner, others);
  if (!retained.contains(set_rules()[set].name)) set_currency(set, {owner});
  return end_of_set;
}

Status Model::find_using(std::size_t set, int key) {
  const int owner = occurrence(set, false);
  if (owner == 0) return no_currency;
  for (const Entry& entry : List(list(set, owner))) {
    if (entry.record != 0 && data_.records.at(entry.record).key == key) return find(entry.record, {});
  }
  if (!is_idms_) return not_found;
  set_currency(set, {.gap_owner = owner});
  const Entry gap{0, {key * set_rules()[set].direction, INT_MIN}};
  List& entries = list(set, owner);
  entries.insert(std::ranges::lower_bound(entries, gap.rank, {}, &Entry::rank), gap);
  return not_found;
}

std::optional<bool> Model::is_empty(std::size_t set) const {
  const int owner = occurrence(set, false);
  if (owner == 0) return std::nullopt;
  const auto found = data_.lists.find({set, owner});
  return found == data_.lists.end() ||
         std::ranges::count(found->second, 0, &Entry::record) == std::ssize(found->second);
}

bool Model::collides(std::size_t set, int owner, int record, int key) {
  return set_rules()[set].order == Order::sorted_unique &&
         std::ranges::any_of(list(set, owner), [&](const Entry& entry) {
           return entry.record != 0 && entry.record != record && data_.records.at(entry.record).key == key;
         });
}

void Model::link(std::size_t set, int owner, int record) {
  const SetRule& rule = set_rules()[set];
  Record& member = data_.records.at(record);
  List& entries = list(set, owner);
  ++clock_;
  const Entry entry{record, {member.key * rule.direction, rule.order == Order::sorted_first ? -clock_ : clock_}};
  std::ptrdiff_t at = rule.order == Order::first ? 0 : std::ssize(entries);
  if (is_sorted(set)) at = std::ranges::lower_bound(entries, entry.rank, {}, &Entry::rank) - entries.begin();
  if (rule.order == Order::next) at = position(set, owner) + 1;
  if (rule.order == Order::prior && position(set, owner) >= 0) at = position(set, owner);
  entries.insert(entries.begin() + at, entry);
  member.owners[set] = owner;
}

void Model::unlink(std::size_t set, int record, bool leaves_gap) {
  const int owner = data_.records.at(record).owners.extract(set).mapped();
  leaves_gap |= sets_[set].record == record && sets_[set].as_member;
  if (leaves_gap) set_currency(set, {.gap_owner = owner});
  List& entries = list(set, owner);
  const auto entry = std::ranges::find(entries, record, &Entry::record);
  if (leaves_gap) {
    entry->record = 0;
  } else {
    entries.erase(entry);
  }
}

Status Model::store(char type, int id, int key, const Retained& retained) {
  std::map<std::size_t, int> owners;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const MemberRule* member = set_rules()[set].member(type);
    if (member != nullptr && member->is_automatic && (owners[set] = occurrence(set, true)) == 0) return no_set_currency;
  }
  const auto has_id = [&](const auto& other) { return other.second.type == type && other.second.id == id; };
  if (type <= 'B' && std::ranges::any_of(data_.records, has_id)) return duplicate;
  const int record = ++clock_;
  data_.records[record] = {type, id, key, record};
  for (const auto& [set, owner] : owners) link(set, owner, record);
  make_current(record, retained);
  return {};
}

Status Model::modify(char type, int id, int key) {
  if (const Status status = need(run_unit_, type, no_current_record); !status.is_ok()) return status;
  Record& record = data_.records.at(run_unit_);
  const auto has_id = [&](const auto& other) {
    return other.first != run_unit_ && other.second.type == type && other.second.id == id;
  };
  const auto is_taken = [&](const auto& place) { return collides(place.first, place.second, run_unit_, key); };
  if ((type <= 'B' && std::ranges::any_of(data_.records, has_id)) || std::ranges::any_of(record.owners, is_taken))
    return duplicate;
  record.id = id;
  if (std::exchange(record.key, key) != key) {
    record.arrival = ++clock_;
    for (const auto& [set, owner] : std::map(record.owners)) {
      if (is_sorted(set)) {
        unlink(set, run_unit_, false);
        link(set, owner, run_unit_);
      }
    }
  }
  make_current(run_unit_, {});
  return {};
}

/// Puts a record in the set's current occurrence, taking it out of any other first.
Status Model::relink(int record, std::size_t set, bool moves_all) {
  const int owner = occurrence(set, sets_[set].as_member);
  if (owner == 0) return no_set_currency;
  const auto& owners = data_.records.at(record).owners;
  const bool is_fixed = set_rules()[set].member(data_.records.at(record).type)->retention == Rule::fixed;
  if (owners.contains(set) && owners.at(set) != owner && is_fixed) return permanent;
  if (collides(set, owner, record, data_.records.at(record).key)) return duplicate;
  if (owners.contains(set)) unlink(set, record, false);
  link(set, owner, record);
  if (moves_all) make_current(record, {});
  set_currency(set, {record, true});
  return {};
}

Status Model::connect(char type, std::size_t set) {
  const int record = is_idms_ ? indicators_[{type}] : run_unit_;
  if (const Status status = need(record, type, is_idms_ ? no_currency : no_current_record); !status.is_ok())
    return status;
  const MemberRule& rule = *set_rules()[set].member(type);
  if (rule.is_automatic && rule.retention != Rule::optional) return {8100, 14};
  return data_.records.at(record).owners.contains(set) ? Status{8100, 16} : relink(record, set, is_idms_);
}

Status Model::reconnect(char type, std::size_t set) {
  if (const Status status = need(run_unit_, type, no_current_record); !status.is_ok()) return status;
  return data_.records.at(run_unit_).owners.contains(set) ? relink(run_unit_, set, false) : not_member;
}

Status Model::disconnect(char type, std::size_t set) {
  const int record = is_idms_ ? indicators_[{type}] : run_unit_;
  if (const Status status = need(record, type, is_idms_ ? no_currency : no_current_record); !status.is_ok())
    return status;
  if (!data_.records.at(record).owners.contains(set)) return not_member;
  if (set_rules()[set].member(type)->retention != Rule::optional) return permanent;
  unlink(set, record, is_idms_);
  if (is_idms_) make_current(record, {set_rules()[set].name});
  return {};
}

void Model::remove(int record, const std::string& cascade, std::set<int>& doomed) {
  if (!doomed.insert(record).second) return;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    for (const Entry& entry : List(list(set, record))) {
      if (entry.record == 0 || doomed.contains(entry.record)) continue;
      const Record& member = data_.records.at(entry.record);
      const bool goes = cascade == "ALL" || set_rules()[set].member(member.type)->retention != Rule::optional ||
                        (cascade == "SELECTIVE" && member.owners.size() == 1);
      if (goes) {
        remove(entry.record, cascade, doomed);
      } else {
        unlink(set, entry.record, false);
      }
    }
  }
}

Status Model::erase(char type, const std::string& cascade) {
  if (const Status status = need(run_unit_, type, no_current_record); !status.is_ok()) return status;
  const int first = run_unit_;
  const auto is_member = [&](const auto& other) {
    return other.first != first &&
           std::ranges::any_of(other.second.owners, [&](const auto& place) { return place.second == first; });
  };
  if (cascade.empty() && std::ranges::any_of(data_.records, is_member)) return {7200, 30};
  const std::map<std::size_t, int> left = data_.records.at(first).owners;
  for (const auto& [set, owner] : left) unlink(set, first, is_idms_);
  std::set<int> doomed;
  remove(first, cascade, doomed);
  std::set<char> types;
  for (const int record : doomed) {
    for (const auto& [set, owner] : std::map(data_.records.at(record).owners)) unlink(set, record, false);
    types.insert(data_.records.extract(record).mapped().type);
  }
  run_unit_ = 0;
  for (auto& [name, record] : indicators_) {
    if (doomed.contains(record) || (is_idms_ && name.size() == 1 && types.contains(name[0]))) record = 0;
  }
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const bool is_involved = is_idms_ && types.contains(set_rules()[set].owner) && !left.contains(set);
    if (doomed.contains(sets_[set].record) || doomed.contains(sets_[set].gap_owner) || is_involved)
      set_currency(set, {});
  }
  return {};
}

}  // namespace preci::testing::network
