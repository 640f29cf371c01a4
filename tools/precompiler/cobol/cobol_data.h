#pragma once

#include <deque>
#include <map>

#include "codasyl/cobol/data_entry.h"
#include "tools/precompiler/cobol/cobol_scanner.h"
#include "tools/precompiler/common/host_language.h"

namespace preci::precompiler {

/// The data items of a COBOL program. Their entries are read leniently, and their clauses are judged only when a
/// statement names them, so a program may have any that GnuCOBOL takes.
class CobolData final : public HostLanguage {
 public:
  struct DataItem {
    codasyl::DataEntry entry;  ///< With the USAGE and the SIGN that it takes from its groups.
    const DataItem* parent = nullptr;
    std::vector<const DataItem*> parts;
    bool is_stored = false;  ///< Whether it is in a record of the subschema.

    /// In upper case. Empty for FILLER.
    const std::string& name() const { return entry.name.text; }
    /// In the program's own notation. Empty if it has none.
    std::string_view picture() const { return entry.picture ? std::string_view(entry.picture->text) : ""; }
  };

  /// An item, as a statement names it.
  struct Reference {
    const DataItem* item = nullptr;
    std::string written;
    std::string brackets;
  };

  /// From the level number to the full stop, which it leaves. The result lasts until the next call.
  const DataItem& read_entry(CobolScanner& words, bool is_stored);
  void clear();
  bool has(const std::string& name) const { return by_name_.contains(name); }
  bool has_several(const std::string& name) const { return by_name_.count(name) > 1; }

  /// Reads a name with its qualifiers and brackets, and moves past it. Nothing if no item has the name.
  std::optional<Reference> reference(const Excerpt& text, std::size_t& at) const;
  /// A group is then one value.
  ProgramVariable whole(const Reference& named, const Excerpt& text, std::size_t at) const;
  /// With no size, its own.
  static std::string passing(std::string_view expression, std::uint32_t size = 0);

  std::vector<ProgramVariable> variable(const Excerpt& text, std::size_t& at, VariableUse use) override;
  ProgramVariable literal(std::string_view text) override;
  bool has_hyphens() const override { return true; }

  /// The entries that literal() needs.
  std::string literals;
  codasyl::Notation notation;

 private:
  void add_elements(const Reference& named, const Excerpt& text, std::size_t at,
                    std::vector<ProgramVariable>& operands) const;

  std::deque<DataItem> items_;
  DataItem condition_;  ///< The latest of level 88 or 78.
  std::vector<DataItem*> open_;
  std::multimap<std::string, const DataItem*> by_name_;
  std::size_t literal_count_ = 0;
};

}  // namespace preci::precompiler
