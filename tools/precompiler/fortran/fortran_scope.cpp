#include "tools/precompiler/fortran/fortran_scope.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

using HostKind = HostFormat::Kind;

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// `*8`, `*(*)` or `(KIND=8)`.
std::string_view take_selector(std::string_view& text) {
  const bool has_star = take(text, "*");
  const std::size_t end = text.starts_with('(') ? bracket_end(text, 0)
                          : has_star            ? std::min(text.find_first_not_of("0123456789"), text.size())
                                                : 0;
  return std::exchange(text, text.substr(end)).substr(0, end);
}

}  // namespace

std::optional<FortranScope::DeclaredType> take_type(std::string_view& text) {
  using DeclaredType = FortranScope::DeclaredType;
  if (take(text, "DOUBLEPRECISION")) return DeclaredType({HostKind::floating, 8});
  if (take(text, "DOUBLECOMPLEX")) return DeclaredType();
  if (take(text, "BYTE")) return DeclaredType({HostKind::binary, 1});
  for (const std::string_view other : {"COMPLEX", "TYPE(", "CLASS("}) {
    if (text.starts_with(other)) {
      text.remove_prefix(other.size() - (other.ends_with('(') ? 1 : 0));
      take_selector(text);
      return DeclaredType();
    }
  }
  constexpr std::pair<std::string_view, HostKind> words[] = {{"INTEGER", HostKind::binary},
                                                             {"REAL", HostKind::floating},
                                                             {"LOGICAL", HostKind::truth},
                                                             {"CHARACTER", HostKind::padded}};
  for (const auto& [word, kind] : words) {
    if (!take(text, word)) continue;
    // A kind that is given by name is taken for the widest.
    const bool is_short = is_among(take_selector(text), {"", "1", "2", "4", "(1)", "(2)", "(4)", "(KIND=1)", "(KIND=2)",
                                                         "(KIND=4)", "(INT32)", "(REAL32)"});
    return DeclaredType({kind, is_short ? 4U : 8U});
  }
  return std::nullopt;
}

bool is_assignment(std::string_view statement) {
  std::size_t at = word_end(statement, 0);
  while (at > 0 && at < statement.size() && (statement[at] == '(' || statement[at] == '%'))
    at = statement[at] == '(' ? bracket_end(statement, at) : word_end(statement, at + 1);
  return at > 0 && statement.substr(at).starts_with('=') && !statement.substr(at).starts_with("==");
}

std::vector<std::string_view> split_list(std::string_view list) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  for (std::size_t at = 0; at < list.size();) {
    if (list[at] == ',') {
      parts.push_back(list.substr(start, at - start));
      start = at + 1;
    }
    at = list[at] == '(' || list[at] == '[' ? bracket_end(list, at) : at + 1;
  }
  parts.push_back(list.substr(start));
  return parts;
}

FortranScope::FortranScope(const FortranScope* host) : host_(host) {
  for (char letter = 'A'; letter <= 'Z'; ++letter)
    implicit_[letter - 'A'] = HostFormat{letter >= 'I' && letter <= 'N' ? HostKind::binary : HostKind::floating, 4};
  if (host != nullptr) {
    implicit_ = host->implicit_;
    has_unknown_names_ = host->has_unknown_names_;
  }
}

void FortranScope::use(const FortranScope* module) {
  if (module != nullptr) modules_.push_back(module);
  has_unknown_names_ |= module == nullptr || module->has_unknown_names_;
}

void FortranScope::rename(const FortranScope& module, std::string_view list) {
  for (std::string_view entry : split_list(list)) {
    take(entry, "ONLY:");
    const std::size_t arrow = entry.find("=>");
    const DeclaredType* type = arrow != entry.npos ? module.type_of(std::string(entry.substr(arrow + 2))) : nullptr;
    if (type != nullptr) types_[std::string(entry.substr(0, arrow))] = *type;
  }
}

void FortranScope::add_names(std::string_view list) {
  for (std::size_t at = 0, end = 0; at < list.size(); at = std::max(end, at + 1)) {
    end = word_end(list, at);
    if (end > at) names_.emplace(list.substr(at, end - at));
  }
}

void FortranScope::read_implicit(std::string_view rules) {
  if (rules.starts_with("NONE")) return implicit_.fill(std::nullopt);
  for (const std::string_view rule : split_list(rules)) {
    const std::size_t open = rule.rfind('(');
    std::string_view words = rule.substr(0, open);
    const auto type = take_type(words);
    for (const std::string_view range : type&& open != rule.npos
                                            ? split_list(rule.substr(open + 1, rule.size() - open - 2))
                                            : std::vector<std::string_view>()) {
      for (char letter = range.empty() ? '\0' : range.front(); letter >= 'A' && letter <= std::min(range.back(), 'Z');
           ++letter)
        implicit_[letter - 'A'] = *type;
    }
  }
}

void FortranScope::read(std::string_view statement) {
  if (is_assignment(statement)) return;
  if (take(statement, "IMPLICIT")) return read_implicit(statement);
  if (statement.starts_with("ENDTYPE")) is_in_type_ = false;
  if (statement.starts_with("TYPE") && !statement.starts_with("TYPE(") && !statement.starts_with("TYPEIS("))
    is_in_type_ = true;
  for (const std::string_view word : {"COMMON", "DIMENSION", "EXTERNAL", "INTRINSIC", "PARAMETER"}) {
    if (take(statement, word)) return add_names(statement);
  }
  const std::optional<DeclaredType> type = take_type(statement);
  if (!type) return;
  if (const std::size_t colons = statement.find("::"); colons != statement.npos) statement.remove_prefix(colons + 2);
  for (const std::string_view entity : split_list(statement)) {
    if (!entity.empty() && is_letter(entity.front()))
      (is_in_type_ ? components_ : types_)[std::string(entity.substr(0, word_end(entity, 0)))] = *type;
  }
}

bool FortranScope::declares(const std::string& name) const {
  return names_.contains(name) || types_.contains(name) || (host_ != nullptr && host_->declares(name)) ||
         std::ranges::any_of(modules_, [&](const FortranScope* module) { return module->declares(name); });
}

const FortranScope::DeclaredType* FortranScope::type_of(const std::string& name) const {
  if (types_.contains(name)) return &types_.at(name);
  if (names_.contains(name)) return nullptr;
  for (const FortranScope* module : modules_) {
    if (const DeclaredType* type = module->type_of(name)) return type;
  }
  return host_ != nullptr ? host_->type_of(name) : nullptr;
}

const FortranScope::DeclaredType* FortranScope::component(const std::string& name) const {
  if (components_.contains(name)) return &components_.at(name);
  for (const FortranScope* module : modules_) {
    if (const DeclaredType* type = module->component(name)) return type;
  }
  return host_ != nullptr ? host_->component(name) : nullptr;
}

FortranScope::DeclaredType FortranScope::implicit_type(const std::string& name) const {
  return is_letter(name.front()) && (!has_unknown_names_ || names_.contains(name)) ? implicit_[name.front() - 'A']
                                                                                   : std::nullopt;
}

}  // namespace preci::precompiler
