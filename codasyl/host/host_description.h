#pragma once

#include "codasyl/host/host_format.h"

// A subschema as a precompiler needs it, and its records as a compiled program holds them.

namespace preci::codasyl {

class Network;
struct RecordView;

/// An elementary item, with all its occurrences.
struct HostItem {
  std::string name;
  std::vector<std::string> groups;    ///< The innermost first.
  std::vector<std::uint32_t> occurs;  ///< The outermost first. In the program the first subscript runs fastest.
  Type type;
  /// Its place in the program's record, and the bytes of one occurrence.
  std::uint32_t offset = 0;
  std::uint32_t size = 0;
  HostFormat format;

  static void fields(auto& self, auto& archive) {
    archive(self.name, self.groups, self.occurs, self.type, self.offset, self.size, self.format);
  }
};

struct HostRecord {
  std::string name;
  std::uint32_t size = 0;
  /// If it is not 0, the program has the very bytes of a described record, whose layout has this hash; and then an
  /// item only gives the notation of its edited numbers. Otherwise it has these items.
  std::uint64_t fingerprint = 0;
  std::vector<HostItem> items;

  static void fields(auto& self, auto& archive) { archive(self.name, self.size, self.fingerprint, self.items); }
};

struct RecordDescription {
  HostRecord record;                 ///< As COBOL holds it; but it has its items in any case.
  std::vector<std::string> entries;  ///< In GnuCOBOL's words. Each begins with a level of two digits.
  bool varies = false;               ///< Whether it has OCCURS DEPENDING.

  static void fields(auto& self, auto& archive) { archive(self.record, self.entries, self.varies); }
};

struct SubschemaDescription {
  std::vector<RecordDescription> records;
  std::vector<std::string> sets;
  std::vector<std::string> realms;

  static void fields(auto& self, auto& archive) { archive(self.records, self.sets, self.realms); }
};

SubschemaDescription describe_subschema(const Network& network);
/// 0 for a record that has no description.
std::uint64_t fingerprint_of(const RecordView& record);

/// The PICTURE and USAGE that a program has for an item whose subschema gives it none.
std::string usual_clauses(Type type);
/// A canonical name as a word of COBOL. A character that no word can have becomes X.
std::string cobol_word(std::string_view name);
/// The characters that a program has for a value which it holds as text.
std::uint32_t text_width(Type type);

}  // namespace preci::codasyl
