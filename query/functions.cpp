#include "query/functions.h"

#include <optional>

#include "base/error.h"
#include "base/names.h"
#include "base/text.h"

namespace preci::query {
namespace {

const std::vector<Function>& library() {
  static const std::vector<Function> functions = [] {
    std::vector<Function> all;
    add_number_functions(all);
    add_text_functions(all);
    add_time_functions(all);
    return all;
  }();
  return functions;
}

/// Nothing if the argument does not convert unasked. Mixed with another number, a real is computed in double precision.
std::optional<int> conversion_cost(Type argument, TypeId parameter) {
  if (argument.id == parameter) return 0;
  if (argument.id == TypeId::unknown) return parameter == TypeId::text ? 0 : 1;
  if (argument.family() != Type{parameter}.family() || argument.id > parameter || parameter == TypeId::real)
    return std::nullopt;
  return static_cast<int>(parameter) - static_cast<int>(argument.id);
}

std::optional<int> total_cost(const Function& function, std::span<const Type> arguments) {
  if (function.parameters.size() != arguments.size()) return std::nullopt;
  int total = 0;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const auto cost = conversion_cost(arguments[i], function.parameters[i]);
    if (!cost) return std::nullopt;
    total += *cost;
  }
  return total;
}

[[noreturn]] void fail_unresolved(std::string_view name, std::span<const Type> arguments) {
  std::vector<std::string> types;
  for (const Type type : arguments) types.push_back(type.unlimited().name());
  if (!is_letter(name.front()) && name.size() <= 2) {
    throw Error(sqlstate::unknown_function, "operator {} does not exist for {}", name, join(types, " and "));
  }
  std::vector<std::string> names{"count", "sum", "avg", "min", "max", "coalesce"};
  for (const Function& function : library()) names.emplace_back(function.name);
  const bool is_known = std::ranges::count(names, name) > 0;
  throw Error(sqlstate::unknown_function, "function {}({}) does not exist", name, join(types, ", "))
      .hint(is_known ? "" : suggest(name, names));
}

}  // namespace

const Function& resolve_function(std::string_view name, std::span<const Type> arguments) {
  const Function* best = nullptr;
  int least = 0;
  for (const Function& function : library()) {
    const auto cost = function.name == name ? total_cost(function, arguments) : std::nullopt;
    if (!cost || (best != nullptr && *cost >= least)) continue;
    best = &function;
    least = *cost;
  }
  if (best == nullptr) fail_unresolved(name, arguments);
  return *best;
}

}  // namespace preci::query
