#pragma once

#include "interfaces/interface.h"

namespace preci::interfaces {

/// The interfaces that a program offers.
class Registry {
 public:
  /// Refuses one that was built for another version of the contract, or whose name or extension is taken.
  void add(std::unique_ptr<Interface> interface);

  const std::vector<std::unique_ptr<Interface>>& all() const { return interfaces_; }
  /// Refuses an unknown name.
  const Interface& named(std::string_view name) const;
  const Interface* for_extension(std::string_view extension) const;
  /// The first whose subschema language recognises the text.
  const Interface* for_subschema(const SourceText& source) const;

 private:
  std::vector<std::unique_ptr<Interface>> interfaces_;
};

}  // namespace preci::interfaces
