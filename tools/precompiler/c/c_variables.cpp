// The variables that a statement in C or C++ names.

#include <algorithm>
#include <charconv>

#include "base/support/text.h"
#include "tools/precompiler/c/c_scopes.h"

namespace preci::precompiler {
namespace {

using CKind = CType::Kind;

constexpr std::size_t most_c_elements = 2000;

std::string passing(std::string_view address, std::string_view size) {
  return fmt::format("preci_host_pass((void*)({}), (int)({}));", address, size);
}

std::string passing(const std::string& expression) {
  return passing('&' + expression, fmt::format("sizeof({})", expression));
}

/// The compiler refuses it if a macro or a header has made the number other than it seemed.
std::string checking(const std::string& expression, const HostFormat& format) {
  return fmt::format("(void)sizeof(char[(__builtin_classify_type({}) == 8) == {} ? 1 : -1]); ", expression,
                     format.kind == HostFormat::Kind::floating ? 1 : 0);
}

const CType* member_of(const CType& type, std::string_view name) {
  if (!type.members) return nullptr;
  const auto found = std::ranges::find(*type.members, name, &CType::Members::value_type::first);
  return found != type.members->end() ? &found->second : nullptr;
}

}  // namespace

std::vector<ProgramVariable> CScopes::variable(const Excerpt& text, std::size_t& at, VariableUse use) {
  const std::string_view source = text.text;
  const std::size_t start = at;
  const auto written = [&] { return std::string(source.substr(start, at - start)); };
  at = word_end(source, at);
  if (find(written()) == nullptr) {
    std::vector<std::string> names;
    for (const CScope& scope : scopes_) {
      for (const auto& [name, type] : scope.variables) names.push_back(name);
    }
    const std::string nearest = suggest(written(), names);
    fail_undeclared(
        text, start, written(),
        nearest.empty() ? "It must be declared in this source, or in a file that EXEC SQL INCLUDE names." : nearest);
  }
  CType type = *find(written());
  while (source.substr(at).starts_with('[') || source.substr(at).starts_with("->") ||
         (source.substr(at).starts_with('.') && word_end(source, at + 1) > at + 1)) {
    if (source[at] != '.' && !type.levels.empty()) type.levels.erase(type.levels.begin());
    if (source[at] == '[') {
      at = bracket_end(source, at);
      continue;
    }
    const std::size_t name = at + (source[at] == '.' ? 1 : 2);
    at = word_end(source, name);
    const CType* member = member_of(type, source.substr(name, at - name));
    if (member == nullptr) fail_undeclared(text, start, written(), "");
    const bool is_constant = type.is_constant;
    type = CType(*member);
    type.is_constant |= is_constant;
  }
  std::vector<ProgramVariable> operands;
  add_operands(written(), std::move(type), use, text, start, operands);
  return operands;
}

void CScopes::add_operands(const std::string& expression, CType type, VariableUse use, const Excerpt& text,
                           std::size_t at, std::vector<ProgramVariable>& operands) const {
  const auto refuse = [&](std::string_view reason) { fail_unusable(text, at, expression, reason); };
  const bool is_written = use == VariableUse::output || use == VariableUse::descriptor;
  const HostFormat terminated{HostFormat::Kind::terminated};
  if (is_written && type.is_constant) refuse("is constant");
  if (operands.size() > most_c_elements || expression.size() > most_c_elements) refuse("has too many parts");
  if (type.kind == CKind::character && type.levels.size() == 1) {
    const std::optional<std::string>& bound = type.levels.front();
    if (!bound && is_written) refuse("is a pointer, so its room is not known; use an array");
    const std::string size = !bound           ? fmt::format("__builtin_strlen((const char*){}) + 1", expression)
                             : bound->empty() ? fmt::format("sizeof({})", expression)
                                              : *bound;
    return operands.push_back({expression, terminated, passing(expression, size)});
  }
  if (!type.levels.empty()) {
    const std::optional<std::string> bound = type.levels.front();
    type.levels.erase(type.levels.begin());
    std::size_t count = 1;
    if (bound && (bound->empty() || std::from_chars(bound->data(), bound->data() + bound->size(), count).ptr !=
                                        bound->data() + bound->size()))
      refuse("is an array, and needs a subscript");
    for (std::size_t i = 0; i < count; ++i)
      add_operands(fmt::format("{}[{}]", expression, i), type, use, text, at, operands);
    return;
  }
  if ((type.kind == CKind::descriptor) != (use == VariableUse::descriptor))
    refuse(use == VariableUse::descriptor ? "must be an SQLDA" : "is an SQLDA, and needs DESCRIPTOR before it");
  switch (type.kind) {
    case CKind::character: return operands.push_back({expression, {}, passing(expression)});
    case CKind::number:
      return operands.push_back({expression, type.format, checking(expression, type.format) + passing(expression)});
    case CKind::varying:
      return operands.push_back(
          {expression, {.kind = HostFormat::Kind::varying, .usual_bytes = 2, .is_signed = false}, passing(expression)});
    case CKind::descriptor: return operands.push_back({expression, terminated, passing(expression)});
    case CKind::string:
      if (is_written) refuse("is a std::string, which can only be read; use an array of char");
      return operands.push_back({expression, terminated, passing(expression + ".c_str()", expression + ".size() + 1")});
    case CKind::structure:
      for (auto [name, member] : *type.members) {
        member.is_constant |= type.is_constant;
        add_operands(expression + '.' + name, std::move(member), use, text, at, operands);
      }
      if (type.members->empty()) {
        refuse("has no members");
      }
      return;
    case CKind::unknown: refuse("is of a type that a statement cannot use");
  }
}

ProgramVariable CScopes::literal(std::string_view text) {
  return {"a literal", {HostFormat::Kind::terminated}, passing(c_literal(text), std::to_string(text.size() + 1))};
}

}  // namespace preci::precompiler
