#pragma once

#include "codasyl/cobol/data_entry.h"
#include "schema/dictionary/subschema.h"

// A subschema as it is written, in its own language or in the DDL. Names are canonical, and not yet resolved.

namespace preci::codasyl {

/// Each item, and whether it descends.
using SortKey = std::vector<std::pair<Name, bool>>;

struct AliasEntry {
  enum class Kind : std::uint8_t { item, set, record };

  Kind kind = Kind::item;
  Name original;
  std::optional<Name> record;
  Name name;
};

struct RealmEntry {
  Name name;
  std::optional<std::vector<Name>> records;
  bool is_area = false;  ///< Then it has just the records that the schema puts there.
  schema::Restrictions restrictions;
  std::string default_usage;
};

struct SetEntry {
  Name name;
  schema::LocalSet clauses;
  std::vector<Name> owner_items;  ///< These two are for selection by value.
  std::vector<Name> member_items;
  SortKey sort_key;
};

struct RecordEntry {
  Name name;
  std::vector<DataEntry> items;
  std::vector<Name> elements;  ///< In place of items.
  std::vector<std::pair<Name, SortKey>> keys;
  schema::Restrictions restrictions;
};

struct SubschemaText {
  std::optional<Name> name;
  std::optional<Name> schema;
  std::vector<AliasEntry> aliases;
  std::vector<RealmEntry> realms;
  bool all_sets = false;
  std::vector<SetEntry> sets;
  std::vector<RecordEntry> records;
};

/// Takes the divisions of a subschema, up to the first word that is none of theirs.
SubschemaText read_subschema(WordReader& words);
/// Each takes one more clause, if one comes next.
bool read_clause(WordReader& words, RealmEntry& entry);
bool read_clause(WordReader& words, SetEntry& entry);
bool read_clause(WordReader& words, RecordEntry& entry);

inline constexpr std::string_view insertion_words[] = {"AUTOMATIC", "MANUAL"};
inline constexpr std::string_view retention_words[] = {"OPTIONAL", "MANDATORY", "FIXED"};
schema::Insertion read_insertion(WordReader& words);
schema::Retention read_retention(WordReader& words);

/// Takes items, with ASCENDING or DESCENDING before them or after. Unless they are in brackets, they end at any of the
/// words that begin clauses.
SortKey read_sort_key(WordReader& words);

schema::Subschema compile_subschema(const SubschemaText& text, const schema::GlobalSchema& global);

}  // namespace preci::codasyl
