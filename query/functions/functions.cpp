#include "query/functions/functions.h"

#include <algorithm>
#include <optional>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/text/names.h"

namespace preci::query {
namespace {

/// In order of name.
const std::vector<Function>& library() {
  static const std::vector<Function> functions = [] {
    std::vector<Function> all;
    for (const auto add :
         {add_number_functions, add_maths_functions, add_text_functions, add_pattern_functions, add_bytes_functions,
          add_time_functions, add_field_functions, add_number_formats, add_time_formats, add_session_functions}) {
      add(all);
    }
    std::ranges::stable_sort(all, {}, &Function::name);
    return all;
  }();
  return functions;
}

bool is_operator(std::string_view name) {
  return !is_letter(name.front());
}

bool is_preferred(TypeId type) {
  return type == TypeId::double_precision || type == TypeId::text || type == TypeId::timestamp_with_zone ||
         type == TypeId::interval;
}

/// Nothing if the argument does not convert unasked. Mixed with another number, a real is computed in double precision.
std::optional<int> conversion_cost(Type argument, TypeId parameter) {
  constexpr int inexact = 10'000;
  constexpr int unpreferred = 100;
  if (argument.id == parameter) return 0;
  const int cost = inexact + (is_preferred(parameter) ? 0 : unpreferred);
  if (argument.id == TypeId::unknown) return parameter == TypeId::text ? 0 : cost;
  if (argument.family() != Type{parameter}.family() || argument.id > parameter || parameter == TypeId::real)
    return std::nullopt;
  return cost + static_cast<int>(parameter) - static_cast<int>(argument.id);
}

std::optional<int> total_cost(const Function& function, std::span<const Type> arguments) {
  if (function.parameters.size() != arguments.size()) return std::nullopt;
  // An operator takes an untyped literal to be like its other operand, if it can.
  if (is_operator(function.name) && arguments.size() == 2 && function.parameters[0] == function.parameters[1] &&
      std::minmax(arguments[0].id, arguments[1].id) == std::minmax(TypeId::unknown, function.parameters[0])) {
    return -1;
  }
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
  if (is_operator(name)) {
    throw Error(sqlstate::unknown_function, "operator {} does not exist for {}", name, base::join(types, " and "));
  }
  std::vector<std::string> names{"count", "sum", "avg", "min", "max", "coalesce"};
  for (const Function& function : library()) names.emplace_back(function.name);
  const bool is_known = std::ranges::count(names, name) > 0;
  throw Error(sqlstate::unknown_function, "function {}({}) does not exist", name, base::join(types, ", "))
      .hint(is_known ? "" : suggest(name, names));
}

}  // namespace

void check_text_size(std::size_t bytes) {
  if (bytes > max_text_bytes)
    throw Error(sqlstate::limit_exceeded, "a text value may have at most {} bytes", max_text_bytes);
}

const Function& resolve_function(std::string_view name, std::span<const Type> arguments) {
  const Function* best = nullptr;
  int least = 0;
  for (const Function& function : std::ranges::equal_range(library(), name, {}, &Function::name)) {
    const auto cost = total_cost(function, arguments);
    if (!cost || (best != nullptr && *cost >= least)) continue;
    best = &function;
    least = *cost;
  }
  if (best == nullptr) fail_unresolved(name, arguments);
  return *best;
}

}  // namespace preci::query
