#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

// A network database with the schema of yard.ddl, as plain lists in memory. It shares no code with the product.

namespace preci::testing::network {

enum class Order : std::uint8_t { first, last, next, prior, sorted_first, sorted_last, sorted_unique };
enum class Rule : std::uint8_t { optional, mandatory, fixed };

struct MemberRule {
  char type;
  bool is_automatic;
  Rule retention;
};

struct SetRule {
  std::string name;
  char owner;  ///< 'S' for the system.
  Order order;
  int direction;  ///< Of the sort key.
  std::vector<MemberRule> members;

  const MemberRule* member(char type) const;
};

const std::vector<SetRule>& set_rules();

/// The two codes of a status, without those of the verb.
struct Status {
  int codasyl = 0;
  int idms = 0;

  bool is_ok() const { return codasyl == 0 && idms == 0; }
};

/// The indicators that a verb leaves alone: "REALM", "RECORD", and sets' names.
using Retained = std::set<std::string>;

/// Records are named by numbers from 1, and sets by their place in set_rules().
class Model {
 public:
  struct Record {
    char type = 0;
    int id = 0;
    int key = 0;
    int arrival = 0;  ///< When it got its key.
    std::map<std::size_t, int> owners;
  };

  explicit Model(bool is_idms) : is_idms_(is_idms) {}

  const std::map<int, Record>& records() const { return data_.records; }
  int current() const { return run_unit_; }
  /// As DISPLAY CURRENCY gives it, but with single blanks, and no gaps outside sets.
  std::string currency() const;

  Status find(int record, const Retained& retained);
  Status find_calc(char type, int value, const Retained& retained);
  Status find_duplicate(int key_in_area);
  Status find_current(const std::string& indicator, const Retained& retained);
  Status find_owner(std::size_t set, const Retained& retained);
  /// `type` is 0 for any. A negative count goes backwards.
  Status walk(std::size_t set, char type, int count, bool from_current, const Retained& retained);
  Status find_using(std::size_t set, int key);
  /// Nothing if there is no current occurrence.
  std::optional<bool> is_empty(std::size_t set) const;

  Status store(char type, int id, int key, const Retained& retained);
  Status modify(char type, int id, int key);
  Status connect(char type, std::size_t set);
  Status disconnect(char type, std::size_t set);
  Status reconnect(char type, std::size_t set);
  /// `cascade` is "", "PERMANENT", "SELECTIVE" or "ALL".
  Status erase(char type, const std::string& cascade);
  void commit(bool keeps_currency);
  void roll_back();

 private:
  static constexpr int system = -1;

  /// With no record it is the gap, which only the set's current occurrence has.
  struct Entry {
    int record = 0;
    std::pair<int, int> rank;  ///< In a sorted set.
  };
  using List = std::vector<Entry>;
  struct Data {
    std::map<int, Record> records;
    std::map<std::pair<std::size_t, int>, List> lists;
  };
  struct SetCurrency {
    int record = 0;
    bool as_member = false;
    int gap_owner = 0;
  };

  std::string describe(int record) const;
  List& list(std::size_t set, int owner) { return data_.lists[{set, owner}]; }
  /// 0 if there is none.
  int occurrence(std::size_t set, bool as_member) const;
  /// Where the set's currency is in that list; -1 at the owner.
  std::ptrdiff_t position(std::size_t set, int owner);
  void set_currency(std::size_t set, SetCurrency currency);
  void make_current(int record, const Retained& retained, std::optional<std::size_t> via = {});
  void clear_currency();
  Status need(int record, char type, Status if_missing) const;
  bool collides(std::size_t set, int owner, int record, int key);
  void link(std::size_t set, int owner, int record);
  void unlink(std::size_t set, int record, bool leaves_gap);
  Status relink(int record, std::size_t set, bool moves_all);
  void remove(int record, const std::string& cascade, std::set<int>& doomed);

  bool is_idms_;
  Data data_;
  Data committed_;
  int clock_ = 0;
  int run_unit_ = 0;
  std::map<std::string, int> indicators_;  ///< Of the record types and realms.
  std::array<SetCurrency, 7> sets_;
};

}  // namespace preci::testing::network
