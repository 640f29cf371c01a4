#pragma once

#include <map>
#include <memory>

#include "tools/precompiler/c/c_tokens.h"
#include "tools/precompiler/common/host_language.h"

namespace preci::precompiler {

struct CType {
  enum class Kind : std::uint8_t { unknown, character, number, varying, string, descriptor, structure };
  using Members = std::vector<std::pair<std::string, CType>>;

  Kind kind = Kind::unknown;
  HostFormat format;  ///< Of a number.
  std::shared_ptr<Members> members;
  bool is_constant = false;
  /// From the outermost in: an array's bound as it is written, or nothing for a pointer.
  std::vector<std::optional<std::string>> levels;
};

/// Follows the declarations of a C or C++ text, in so far as they are of the types that statements can use. It knows no
/// macros and no headers.
class CScopes final : public HostLanguage {
 public:
  /// The place of a VARCHAR declaration, and what is to stand there.
  struct Rewriting {
    std::size_t first = 0;
    std::size_t end = 0;
    std::string text;
  };

  explicit CScopes(bool is_cpp) : is_cpp_(is_cpp), scopes_(1) {}

  /// Takes the token at `at`, or a whole declaration that begins there, and moves past it.
  std::optional<Rewriting> read(std::span<const CToken> tokens, std::size_t& at);
  /// Null if it is not declared here.
  const CType* find(const std::string& name) const;

  std::vector<ProgramVariable> variable(const Excerpt& text, std::size_t& at, VariableUse use) override;
  ProgramVariable literal(std::string_view text) override;

 private:
  struct CScope {
    std::map<std::string, CType> variables;
    std::map<std::string, CType> types;
    /// If it is the body of a structure: its type, and whether that is being given a name.
    std::optional<CType> structure;
    bool is_typedef = false;
    std::size_t outer_brackets = 0;
    std::map<std::string, CType> outer_pending;
  };

  // c_scopes.cpp
  const CType* find_type(const std::string& name) const;
  std::optional<CType> read_specifiers(std::span<const CToken> tokens, std::size_t& at, bool& is_typedef);
  std::optional<CType> read_structure(std::span<const CToken> tokens, std::size_t& at, bool is_typedef);
  /// Returns the names that it has declared.
  std::vector<std::string> read_declarators(std::span<const CToken> tokens, std::size_t& at, const CType& base,
                                            bool is_typedef);
  void follow(std::span<const CToken> tokens, std::size_t& at);
  void open_scope(CScope scope);
  /// In C++ a method sees the members that are declared after it.
  void look_ahead(std::span<const CToken> tokens, std::size_t at);
  /// For a method that is defined outside its class.
  void enter_class(const std::string& name);

  // c_variables.cpp
  void add_operands(const std::string& expression, CType type, VariableUse use, const Excerpt& text, std::size_t at,
                    std::vector<ProgramVariable>& operands) const;

  bool is_cpp_;
  bool is_looking_ahead_ = false;
  std::vector<CScope> scopes_;
  /// Those in brackets, as a function's parameters are. They belong to the block that comes next.
  std::map<std::string, CType> pending_;
  std::size_t brackets_ = 0;
};

}  // namespace preci::precompiler
