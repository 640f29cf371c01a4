#pragma once

#include "interfaces/interface.h"

namespace preci::interfaces {

/// $1, $2 and so on, for a language in which each stands as a quoted text would, or as NULL. Its parser asks for them,
/// so a value is never read as part of the text.
class Placeholders {
 public:
  /// For a text that is being prepared. Each is NULL.
  Placeholders() = default;
  Placeholders(std::span<const Type> types, std::span<const Value> values) : types_(types), values_(values) {}

  static bool is_one(std::string_view word);
  /// 0 if it is too great.
  static std::size_t number(std::string_view word);
  /// Nothing for NULL.
  std::optional<std::string> take(std::string_view word);
  /// The highest number that has been taken.
  std::size_t count() const { return count_; }

 private:
  std::span<const Type> types_;
  std::span<const Value> values_;
  std::size_t count_ = 0;
};

/// A text that is given to `run` each time. It has the parameters that were `found` in it, which are texts unless their
/// types are `declared`.
std::unique_ptr<Prepared> prepare_with(SourceText source, const Placeholders& found, std::vector<Type> declared,
                                       std::optional<std::vector<ResultColumn>> columns,
                                       std::function<void(const SourceText&, Placeholders&)> run);

}  // namespace preci::interfaces
