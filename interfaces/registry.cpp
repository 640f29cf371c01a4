#include "interfaces/registry.h"

#include <algorithm>

namespace preci::interfaces {
namespace {

const Interface* find(const Registry& registry, FunctionRef<bool(const Interface&)> wanted) {
  const auto found = std::ranges::find_if(registry.all(), [&](const auto& interface) { return wanted(*interface); });
  return found == registry.all().end() ? nullptr : found->get();
}

}  // namespace

void Registry::add(std::unique_ptr<Interface> interface) {
  const Interface::Description added = interface->describe();
  if (added.built_for != contract_version) {
    throw Error(sqlstate::not_supported,
                "interface \"{}\" was built for version {} of the contract, and this is version {}", added.name,
                added.built_for, contract_version);
  }
  const auto clashes = [&](const Interface& other) {
    return other.describe().name == added.name || other.describe().extension == added.extension;
  };
  if (find(*this, clashes) != nullptr) {
    throw Error(sqlstate::duplicate_object, "there is already an interface \"{}\", or one for {} files", added.name,
                added.extension);
  }
  interfaces_.push_back(std::move(interface));
}

const Interface& Registry::named(std::string_view name) const {
  const Interface* found = find(*this, [&](const Interface& interface) { return interface.describe().name == name; });
  if (found == nullptr) throw Error(sqlstate::unknown_object, "there is no interface \"{}\"", name);
  return *found;
}

const Interface* Registry::for_extension(std::string_view extension) const {
  return find(*this, [&](const Interface& interface) { return interface.describe().extension == extension; });
}

const Interface* Registry::for_subschema(const SourceText& source) const {
  return find(*this, [&](const Interface& interface) {
    return interface.subschema_language() != nullptr && interface.subschema_language()->recognises(source);
  });
}

}  // namespace preci::interfaces
