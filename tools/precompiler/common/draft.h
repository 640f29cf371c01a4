#pragma once

#include <deque>
#include <set>

#include "api/service/linkage.h"
#include "tools/precompiler/common/listing.h"
#include "tools/precompiler/common/precompiler.h"

namespace preci::precompiler {

using api::HostFormat;
using api::Linkage;

/// One of the program's variables, as a statement names it.
struct ProgramVariable {
  std::string name;
  HostFormat format;
  std::string passing;  ///< The code that passes it to the library.
};

/// A subschema, with its names at hand.
struct Subschema : codasyl::SubschemaDescription {
  std::string name;

  /// These take a word of the program. The first gives null if there is no such record.
  const codasyl::RecordDescription* record(std::string_view word) const;
  bool has_set(std::string_view word) const;
  /// Whether it is a record's, a set's or a realm's.
  bool has_name(std::string_view word) const;
};

/// How deeply included files and copybooks may be nested.
inline constexpr std::size_t deepest_inclusion = 50;
/// Refuses a file that is included more deeply than that.
void check_inclusion_depth(const SourceFile& file, std::size_t depth);

/// The access module and the translation of one source file, in the making.
class Draft {
 public:
  struct DraftOptions {
    api::Port& database;
    interfaces::Output& output;
    std::vector<std::string> folders;  ///< Of copybooks and included files, after that of the source.
    std::string subschema;             ///< For SQL and the algebra.
    std::string name;                  ///< Empty to take the program's own.
  };

  explicit Draft(DraftOptions setting) : setting_(std::move(setting)) {}

  Listing listing;
  /// The tables that the program itself creates, alters or drops, in lower case.
  std::set<std::string> own_tables;

  /// The result lasts as long as the draft.
  const SourceFile& keep(SourceFile file) { return files_.emplace_back(std::move(file)); }
  /// Looks for the name with each of the extensions, in either letter case. Nothing if there is no such file.
  std::optional<SourceText> read_included(const std::string& name, std::initializer_list<std::string_view> extensions,
                                          const SourceFile& from, TextOffset offset) const;
  const Subschema& subschema(const std::string& name, const std::string& schema, const SourceFile& file,
                             TextOffset offset);
  void warn(const SourceFile& file, TextOffset offset, std::string_view text) const;

  /// It counts only if the program has no name yet.
  void propose_name(std::string_view name);
  const std::string& name() const { return setting_.name; }

  /// With no subschema, it has that of the setting. The result is its number.
  std::uint32_t add(std::string_view language, Excerpt text, Linkage linkage, const std::string& subschema = {});
  Linkage& linkage(std::uint32_t section) { return sections_[section].linkage; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(sections_.size()); }
  /// Once all are added: the text by which the program names its module.
  std::string finish();

  /// Has the database check the sections. Both throw Errors.
  void check() const;
  void store() const;

 private:
  api::Compilation define(bool stores) const;
  Error error_of(const api::Diagnostic& diagnostic) const;
  void raise(const api::Compilation& compilation) const;

  DraftOptions setting_;
  std::deque<SourceFile> files_;
  std::deque<Subschema> subschemas_;
  std::vector<api::DraftSection> sections_;
  std::vector<Excerpt> texts_;
};

/// Refuses a file that cannot be read, or is too large for a program.
SourceText read_source(const std::string& path);

}  // namespace preci::precompiler
