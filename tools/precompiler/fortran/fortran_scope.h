#pragma once

#include <array>
#include <map>

#include "tools/precompiler/common/host_language.h"

namespace preci::precompiler {

/// The names that one unit of a FORTRAN program declares. All its texts are squeezed (fortran_lines.h).
class FortranScope {
 public:
  /// Nothing for a type that no statement can use.
  using DeclaredType = std::optional<HostFormat>;

  /// A unit that is contained in another sees the names of that.
  explicit FortranScope(const FortranScope* host);

  /// The module's scope must outlive this. With none, it is not in this source, so any name might be its.
  void use(const FortranScope* module);
  /// Takes the rest of such a USE, for the names that it gives with =>.
  void rename(const FortranScope& module, std::string_view list);
  /// Takes any statement, and notes what it declares.
  void read(std::string_view statement);
  /// Gives them no type, but says that they are the unit's own.
  void add_names(std::string_view list);

  bool declares(const std::string& name) const;
  /// Null if it has only an implicit type, or none.
  const DeclaredType* type_of(const std::string& name) const;
  const DeclaredType* component(const std::string& name) const;
  /// Nothing where there are no implicit types, or they cannot be relied on.
  DeclaredType implicit_type(const std::string& name) const;

 private:
  void read_implicit(std::string_view rules);

  const FortranScope* host_;
  std::vector<const FortranScope*> modules_;
  bool has_unknown_names_ = false;
  std::map<std::string, DeclaredType> types_;
  std::map<std::string, DeclaredType> components_;  ///< Of all its derived types.
  std::set<std::string> names_;
  std::array<DeclaredType, 26> implicit_;
  bool is_in_type_ = false;
};

/// Reads a type at the start of `text`, and takes it off. Nothing if there is none.
std::optional<FortranScope::DeclaredType> take_type(std::string_view& text);
bool is_assignment(std::string_view statement);
/// The parts between the commas that are not in brackets.
std::vector<std::string_view> split_list(std::string_view list);

}  // namespace preci::precompiler
