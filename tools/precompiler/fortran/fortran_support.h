#pragma once

#include <map>

#include "tools/precompiler/common/draft.h"

namespace preci::precompiler {

/// The module that a translated FORTRAN source begins with. It has the status, the registers and the records, in COMMON
/// so that all of a program's sources share them; and the procedures that call the library. All its own names begin
/// with PRECI_, and a unit gets other names for them by USE.
class FortranSupport {
 public:
  struct SharedVariable {
    std::string own_name;
    HostFormat format;
    std::string item;  ///< As a verb names it, if it is a record's.
  };

  FortranSupport();

  /// By the names that programs have for them.
  std::map<std::string, SharedVariable> status;
  std::map<std::string, SharedVariable> navigation;

  /// Returns the layouts that it has given the records.
  std::vector<codasyl::HostRecord> add_records(const Subschema& subschema);
  /// One statement a line. `binding` is the section that binds the records.
  std::string text(const std::string& name, const std::string& module, std::optional<std::uint32_t> binding) const;

  static std::string passing(const HostFormat& format, std::string_view expression);

 private:
  struct CommonVariable {
    std::string name;
    HostFormat format;
    std::uint32_t bytes = 0;
    std::vector<std::uint32_t> occurs;
  };

  /// Returns the statement that passes the block.
  std::string add_block(const std::string& name, const std::vector<CommonVariable>& variables);
  codasyl::HostRecord add_record(const Subschema& subschema, codasyl::HostRecord record,
                                 const std::map<std::string, std::size_t>& uses);

  std::string declarations_;
  std::string passing_records_;
  std::string passing_registers_;
  std::string passing_descriptor_;
  std::size_t items_ = 0;
};

}  // namespace preci::precompiler
