#pragma once

#include "codasyl/ddl/subschema_text.h"

// What a text of DDL says, whichever dialect it is in.

namespace preci::codasyl {

enum class Duplicates : std::uint8_t { not_allowed, first, last };

struct DdlKey {
  Name name;
  SortKey parts;
  std::optional<Duplicates> duplicates;
};

struct DdlRecord {
  Name name;
  std::optional<Name> area;
  std::optional<DdlKey> calc;
  std::optional<Name> via;
  std::vector<DdlKey> keys;  ///< One with no name only forbids duplicates.
  std::vector<DataEntry> entries;
  std::map<std::size_t, Literal> defaults;           ///< By the entry's number.
  std::optional<Name> shares;                        ///< The record whose structure it has.
  std::vector<std::pair<std::size_t, Name>> copies;  ///< Records whose elements go before the entry of that number.
};

struct DdlMember {
  Name record;
  schema::Membership membership;
  DdlKey key;
  std::vector<SortKey> unique_items;
  std::vector<std::pair<Name, Name>> structural;  ///< Each item, with the owner's that it must equal.
};

struct DdlSet {
  Name name;
  std::optional<Name> owner;               ///< Empty text for the system.
  std::optional<schema::Arrival> arrival;  ///< By identifier stands for SORTED.
  DdlKey key;                              ///< For members that give none.
  std::vector<DdlMember> members;
};

struct DdlSchema {
  std::optional<Name> name;
  std::optional<Collation> collation;
  std::vector<Name> areas;
  std::vector<DdlRecord> records;
  std::vector<DdlSet> sets;
};

struct DdlText {
  DdlSchema schema;
  std::vector<Name> deleted_subschemas;
  std::vector<SubschemaText> subschemas;
  std::vector<std::string> notices;
};

/// The text is in free form.
DdlText parse_ddl(std::string_view text);

/// The clauses that mean nothing here. It takes them, and keeps count for one notice.
class IdleClauses {
 public:
  /// Takes one of the phrases, or one that may come anywhere.
  bool skip(WordReader& words, std::span<const std::string_view> phrases = {});
  void note(const std::string& clause);
  /// For one that could have changed results.
  void warn(std::string notice);
  std::vector<std::string> notices() const;

 private:
  std::vector<std::string> clauses_;
  std::vector<std::string> warnings_;
};

// ddl_clauses.cpp. Each takes one more clause, or element, if one comes next.

bool read_clause(WordReader& words, DdlRecord& record, IdleClauses& idle);
bool read_clause(WordReader& words, DdlSet& set, IdleClauses& idle);
bool read_element(WordReader& words, DdlRecord& record, IdleClauses& idle);
/// Takes all that come next, for the last element.
void read_element_clauses(WordReader& words, DdlRecord& record, IdleClauses& idle);

}  // namespace preci::codasyl
