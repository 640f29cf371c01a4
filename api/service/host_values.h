#pragma once

#include "api/service/linkage.h"

// Values between a program's variables and its statements.

namespace preci::api {

/// A list of variables, as they stand among what a program passes.
class HostValues {
 public:
  explicit HostValues(const std::vector<HostVariable>& variables);

  std::size_t size() const { return slots_.size(); }
  /// With the indicators.
  std::size_t passed() const { return passed_; }
  /// A text has none: it is read as whatever the statement wants.
  std::vector<Type> declared_types() const;

  Row read(std::span<const std::string> passed, std::span<const Type> wanted) const;
  /// Returns whether a text was cut.
  bool write(const Row& row, std::span<const interfaces::ResultColumn> columns, std::span<std::string> passed) const;
  /// Refuses variables that are too many or too few, or cannot hold such values.
  void require_room(std::span<const interfaces::ResultColumn> columns) const;

 private:
  struct PassedVariable {
    const HostVariable& variable;
    std::size_t place;
    codasyl::HostCodec codec;
    std::optional<codasyl::HostCodec> indicator;
  };

  std::vector<PassedVariable> slots_;
  std::size_t passed_ = 0;
};

/// These fill an SQLDA. The second returns whether a text was cut.
void write_description(const HostFormat& texts, std::span<const interfaces::ResultColumn> columns,
                       std::string& descriptor);
bool write_described_row(const HostFormat& texts, const Row& row, std::span<const interfaces::ResultColumn> columns,
                         std::string& descriptor);

/// A text that a program has made, with $1, $2 and so on in place of its question marks.
std::string with_numbered_parameters(std::string_view text);

}  // namespace preci::api
