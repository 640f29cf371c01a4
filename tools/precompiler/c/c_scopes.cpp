#include "tools/precompiler/c/c_scopes.h"

#include <algorithm>
#include <ranges>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

using CKind = CType::Kind;
using Tokens = std::span<const CToken>;

CType number(HostFormat::Kind kind, std::uint32_t bytes, bool is_signed = true) {
  return {CKind::number, {kind, bytes, is_signed}};
}

/// One that has a name of one word, and needs no declaration.
std::optional<CType> known_type(std::string_view word) {
  if (is_among(word, {"VARCHAR", "varchar"})) return CType{CKind::varying};
  if (word == "SQLDA") return CType{CKind::descriptor};
  if (word == "string") return CType{CKind::string};
  if (is_among(word, {"bool", "_Bool"})) return number(HostFormat::Kind::truth, 1);
  if (is_among(word, {"size_t", "ssize_t", "ptrdiff_t", "time_t"}))
    return number(HostFormat::Kind::binary, 8, word != "size_t");
  for (const std::uint32_t bytes : {1U, 2U, 4U, 8U}) {
    if (word.substr(word.starts_with('u') ? 1 : 0) == fmt::format("int{}_t", 8 * bytes))
      return number(HostFormat::Kind::binary, bytes, !word.starts_with('u'));
  }
  return std::nullopt;
}

CType plain_type(const std::set<std::string_view>& words) {
  if (words.contains("char")) return {CKind::character};
  if (words.contains("double") && words.contains("long")) return {};
  if (words.contains("float") || words.contains("double"))
    return number(HostFormat::Kind::floating, words.contains("float") ? 4 : 8);
  return number(HostFormat::Kind::binary,
                words.contains("long")    ? 8
                : words.contains("short") ? 2
                                          : 4,
                !words.contains("unsigned"));
}

/// The place after the bracket that closes the one at `at`.
std::size_t closed(Tokens tokens, std::size_t at) {
  for (std::size_t depth = 0; tokens[at].kind != CToken::Kind::end && !tokens[at].is_embedded();) {
    const std::string_view sign = tokens[at++].text;
    if (is_among(sign, {"(", "[", "{"})) ++depth;
    if (is_among(sign, {")", "]", "}"}) && --depth == 0) break;
  }
  return at;
}

/// Stops early at an embedded statement, as in the body of a lambda.
std::size_t initializer_end(Tokens tokens, std::size_t at) {
  while (tokens[at].kind != CToken::Kind::end && !tokens[at].is_embedded() &&
         !is_among(tokens[at].text, {",", ";", ")", "}"})) {
    const std::size_t next = is_among(tokens[at].text, {"(", "[", "{"}) ? closed(tokens, at) : at + 1;
    if (tokens[next].is_embedded()) break;
    at = next;
  }
  return at;
}

}  // namespace

const CType* CScopes::find(const std::string& name) const {
  if (pending_.contains(name)) return &pending_.at(name);
  for (const CScope& scope : std::views::reverse(scopes_)) {
    if (scope.variables.contains(name)) return &scope.variables.at(name);
  }
  return nullptr;
}

const CType* CScopes::find_type(const std::string& name) const {
  for (const CScope& scope : std::views::reverse(scopes_)) {
    if (scope.types.contains(name)) return &scope.types.at(name);
  }
  return nullptr;
}

void CScopes::open_scope(CScope scope) {
  if (brackets_ > 0) scope.outer_pending = pending_;
  scope.variables = std::exchange(pending_, {});
  scope.outer_brackets = std::exchange(brackets_, 0);
  scopes_.push_back(std::move(scope));
}

void CScopes::look_ahead(Tokens tokens, std::size_t at) {
  if (!is_cpp_ || std::exchange(is_looking_ahead_, true)) return;
  const std::size_t depth = scopes_.size();
  while (tokens[at].kind != CToken::Kind::end && (tokens[at].text != "}" || scopes_.size() > depth)) {
    if (tokens[at].is_embedded()) {
      ++at;
    } else {
      read(tokens, at);
    }
  }
  scopes_.resize(depth);
  scopes_.back().structure->members->clear();
  pending_.clear();
  brackets_ = 0;
  is_looking_ahead_ = false;
}

void CScopes::enter_class(const std::string& name) {
  const CType* type = find_type(name);
  if (type == nullptr || !type->members) return;
  for (const auto& [member, declared] : *type->members) pending_.try_emplace(member, declared);
}

/// Nothing if it has a body, which has then been opened.
std::optional<CType> CScopes::read_structure(Tokens tokens, std::size_t& at, bool is_typedef) {
  const std::string tag(tokens[++at].kind == CToken::Kind::word ? tokens[at++].text : "");
  if (tokens[at].text == "final") ++at;
  const bool has_bases = is_cpp_ && tokens[at].text == ":" && tokens[at + 1].text != ":";
  while (has_bases && tokens[at].kind != CToken::Kind::end && !tokens[at].is_embedded() &&
         !is_among(tokens[at].text, {"{", ";"}))
    enter_class(std::string(tokens[at++].text));
  if (tokens[at].text != "{") return find_type("struct " + tag) != nullptr ? *find_type("struct " + tag) : CType();
  const CType type{.kind = CKind::structure, .members = std::make_shared<CType::Members>()};
  scopes_.back().types["struct " + tag] = type;
  if (is_cpp_ && !tag.empty()) scopes_.back().types[tag] = type;
  open_scope({.structure = type, .is_typedef = is_typedef});
  look_ahead(tokens, ++at);
  return std::nullopt;
}

std::optional<CType> CScopes::read_specifiers(Tokens tokens, std::size_t& at, bool& is_typedef) {
  std::optional<CType> type;
  std::set<std::string_view> plain;
  bool is_constant = false;
  while (tokens[at].kind == CToken::Kind::word) {
    const std::string word(tokens[at].text);
    const bool is_first = !type && plain.empty();
    if (is_first && is_among(word, {"struct", "class"})) {
      type = read_structure(tokens, at, is_typedef);
      if (!type) return std::nullopt;
      continue;
    }
    if (word == "std" && tokens[at + 1].text == ":" && tokens[at + 2].text == ":") {
      at += 2;
    } else if (is_among(word, {"char", "short", "int", "long", "signed", "unsigned", "float", "double"})) {
      plain.insert(tokens[at].text);
    } else if (is_among(word, {"const", "constexpr", "typedef", "static", "extern", "register", "volatile", "inline",
                               "thread_local", "_Thread_local"})) {
      is_constant |= word.starts_with("const");
      is_typedef |= word == "typedef";
    } else if (!is_first || is_among(word, {"return", "else", "goto", "case", "do", "new", "delete", "throw", "sizeof",
                                            "namespace", "using"})) {
      break;
    } else if (const CType* declared = find_type(word)) {
      type = *declared;
    } else if (const std::optional<CType> known = known_type(word)) {
      type = known;
    } else {
      // Two names in a row declare something, which may hide a variable that is known.
      if (tokens[at + 1].kind != CToken::Kind::word) break;
      type.emplace();
    }
    ++at;
  }
  if (!plain.empty()) type = plain_type(plain);
  if (type) type->is_constant |= is_constant;
  return type;
}

std::vector<std::string> CScopes::read_declarators(Tokens tokens, std::size_t& at, const CType& base, bool is_typedef) {
  std::vector<std::string> names;
  do {
    CType type = base;
    for (at += names.empty() ? 0 : 1; is_among(tokens[at].text, {"*", "&", "const", "restrict", "__restrict"}); ++at) {
      if (tokens[at].text == "*") type.levels.insert(type.levels.begin(), std::nullopt);
    }
    if (tokens[at].kind != CToken::Kind::word) break;
    const std::string& name = names.emplace_back(tokens[at++].text);
    for (std::ptrdiff_t level = 0; tokens[at].text == "["; ++level) {
      const std::size_t open = std::exchange(at, closed(tokens, at));
      std::string bound;
      for (std::size_t i = open + 1; i + 1 < at; ++i)
        bound.append(tokens[i].text).append(tokens[i].to < tokens[i + 1].from ? " " : "");
      // A parameter's array is a pointer, but its bound still says how much room there is.
      type.levels.insert(type.levels.begin() + level,
                         bound.empty() && tokens[at].text != "=" ? std::nullopt : std::optional(bound));
    }
    if ((tokens[at].text == "(" && type.kind != CKind::string) ||
        (tokens[at].text == ":" && tokens[at + 1].text == ":"))
      break;
    CScope& scope = scopes_.back();
    (is_typedef ? scope.types : brackets_ > 0 ? pending_ : scope.variables)[name] = type;
    if (scope.structure && !is_typedef && brackets_ == 0) scope.structure->members->emplace_back(name, type);
    const bool is_lambda = tokens[at].text == "=" && tokens[at + 1].text == "[";
    if (is_among(tokens[at].text, {"=", "{"}) && !is_lambda) at = initializer_end(tokens, at);
  } while (tokens[at].text == "," && (brackets_ == 0 || (tokens[at + 1].kind == CToken::Kind::word &&
                                                         is_among(tokens[at + 2].text, {"=", ";"}))));
  return names;
}

void CScopes::follow(Tokens tokens, std::size_t& at) {
  const std::string_view sign = tokens[at++].text;
  if (sign == ":" && tokens[at].text == ":" && at > 1 && brackets_ == 0 && tokens[at + 1].kind != CToken::Kind::end &&
      is_among(tokens[at + 2].text, {"(", tokens[at - 2].text}))
    enter_class(std::string(tokens[at - 2].text));
  if (sign == "(") ++brackets_;
  if (sign == ")" && brackets_ > 0) --brackets_;
  if (sign == ";" && brackets_ == 0) pending_.clear();
  if (sign == "{") open_scope({});
  if (sign != "}" || scopes_.size() == 1) return;
  const CScope ended = std::move(scopes_.back());
  scopes_.pop_back();
  brackets_ = ended.outer_brackets;
  pending_ = ended.outer_pending;
  if (ended.structure) read_declarators(tokens, at, *ended.structure, ended.is_typedef);
}

std::optional<CScopes::Rewriting> CScopes::read(Tokens tokens, std::size_t& at) {
  const std::size_t first = at;
  const bool may_declare =
      at == 0 || tokens[at - 1].is_embedded() || is_among(tokens[at - 1].text, {";", "{", "}", "(", ",", ":"});
  bool is_typedef = false;
  const std::optional<CType> type = may_declare ? read_specifiers(tokens, at, is_typedef) : std::nullopt;
  const std::size_t declarators = at;
  const std::vector<std::string> names =
      type ? read_declarators(tokens, at, *type, is_typedef) : std::vector<std::string>();
  if (at == first) follow(tokens, at);
  if (names.empty() || !known_type(tokens[declarators - 1].text) || type->kind != CKind::varying) return std::nullopt;
  std::vector<std::string> parts;
  for (const std::string& name : names) {
    CType& declared = (is_typedef ? scopes_.back().types : brackets_ > 0 ? pending_ : scopes_.back().variables)[name];
    if (declared.levels.size() != 1 || !declared.levels.front()) return std::nullopt;
    parts.push_back(
        fmt::format("struct {{ unsigned short len; char arr[({} + 1) / 2 * 2]; }} {}", *declared.levels.front(), name));
    declared.levels.clear();
  }
  return Rewriting{declarators - 1, at, join(parts, "; ")};
}

}  // namespace preci::precompiler
