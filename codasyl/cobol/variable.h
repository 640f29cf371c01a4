#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>

#include "base/values/cast.h"
#include "codasyl/cobol/data_layout.h"

namespace preci::codasyl {

class RecordArea;

inline constexpr Type text_type{TypeId::text};
inline constexpr Type numeric_type{TypeId::numeric};

/// What an identifier in a program stands for. Its texts are valid UTF-8, with other bytes escaped.
class Variable {
 public:
  virtual ~Variable() = default;

  std::string name;
  Type type;              ///< Text for a group.
  std::size_t width = 0;  ///< 0 if it has no limit.
  bool is_group = false;
  bool is_justified = false;
  const DataEntry* condition = nullptr;  ///< If it was named by one of its 88s.
  RecordArea* area = nullptr;            ///< Null outside the records.

  bool is_numeric() const { return type.family() == Family::number; }

  /// A numeric item whose bytes are no number gives them as text.
  virtual TypedValue get() const = 0;
  /// The same, as what a search asks for. In a key that is bytes, LOW-VALUES are no padding.
  virtual TypedValue as_key(bool /*is_bytes*/) const { return get(); }
  /// As DISPLAY shows it.
  virtual std::string show() const = 0;
  /// What it gives to a text or a group, by MOVE.
  virtual TypedValue as_text(bool for_group) const = 0;
  /// Its part of its area.
  virtual Spans spans() const = 0;

  /// As MOVE does. Surplus decimals are dropped, and so is the end of a text that is too long for working storage;
  /// anything else that does not fit is an error.
  virtual void set(const TypedValue& source, bool rounded) = 0;
  /// Takes a group's text, or a figurative constant's, just as it is.
  virtual void overwrite(std::string_view text) { set({Value(text), text_type}, false); }
  virtual void initialize() = 0;
  /// Makes it as if the program had never touched it, so that STORE takes the default.
  virtual void forget() { initialize(); }
};
using VariablePointer = std::shared_ptr<Variable>;

/// As MOVE does. To a text, a number gives the digits with which it is written.
void move_literal(const Literal& literal, Variable& target);

/// `source` as a value of `type`, with surplus decimals rounded or dropped.
Value fitted(const TypedValue& source, Type type, bool rounded, CastMode mode);

/// An identifier's subscripts and range, compiled.
struct VariableAccess {
  std::vector<std::function<std::int64_t()>> subscripts;
  std::vector<std::function<std::int64_t()>> range;
};

/// The names of variables.
class VariableNames {
 public:
  /// A name hides those of a later rank, which can still be reached with OF.
  enum class Rank : std::uint8_t { own, item, record, special_register };

  struct Definition {
    Rank rank = Rank::own;
    std::vector<std::string> groups;  ///< Those that it is in, the innermost first.
    const RecordArea* area = nullptr;
    std::function<VariablePointer(VariableAccess)> make;
    bool is_elementary = false;  ///< Only for an item that is bytes.
  };

  void add(const std::string& name, Definition definition) { definitions_.emplace(name, std::move(definition)); }
  /// Its names then count only where no other fits.
  void put_last(const RecordArea& area) { last_.insert(&area); }
  /// The first of this name and rank, if any.
  const Definition* find(const std::string& name, Rank rank) const;
  bool has(const std::string& name) const { return definitions_.contains(name); }
  /// Refuses an unknown or ambiguous name. One in `preferred` comes before any other.
  const Definition& resolve(const Name& name, std::span<const Name> qualifiers, const RecordArea* preferred) const;

 private:
  std::multimap<std::string, Definition> definitions_;
  std::set<const RecordArea*> last_;
};

}  // namespace preci::codasyl
