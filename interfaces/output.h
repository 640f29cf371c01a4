#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/batch.h"

namespace preci::interfaces {

struct ResultColumn {
  std::string name;
  Type type;
};

/// Where an interpreter sends what it has to say. The tool that runs it decides how each kind is shown.
class Output {
 public:
  virtual ~Output() = default;

  /// A table. If its statement fails part of the way, end_result() does not come.
  virtual void begin_result(std::span<const ResultColumn> columns) = 0;
  virtual void add_rows(const Batch& rows) = 0;
  virtual void end_result() = 0;

  /// A line that a program prints.
  virtual void display(std::string_view line) = 0;
  /// What a statement without a result did, such as "INSERT 0 3". It comes after any commit.
  virtual void completed(std::string_view summary) = 0;
  virtual void notice(std::string_view text) = 0;
  virtual void warning(std::string_view text) = 0;
};

}  // namespace preci::interfaces
