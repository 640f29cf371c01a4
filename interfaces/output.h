#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/support/error.h"
#include "base/support/function_ref.h"
#include "base/values/batch.h"

namespace preci::inline base {
class SourceStream;
}

namespace preci::interfaces {

struct ResultColumn {
  std::string name;
  Type type;

  bool operator==(const ResultColumn&) const = default;
};

/// What a stream of COPY data holds.
struct CopyShape {
  std::size_t columns = 0;
  bool is_binary = false;
};

/// Where an interpreter sends what it has to say. The tool that runs it decides how each kind is shown.
class Output {
 public:
  virtual ~Output() = default;

  /// The script that is being run, if it may hold COPY's data.
  SourceStream* script = nullptr;

  /// A table. If its statement fails part of the way, end_result() does not come. `command` is such as "SELECT".
  virtual void begin_result(std::span<const ResultColumn> columns) = 0;
  virtual void add_rows(const Batch& rows) = 0;
  virtual void end_result(std::string_view command) = 0;

  /// A line that a program prints.
  virtual void display(std::string_view line) = 0;
  /// What a statement without a result did, such as "INSERT 0 3".
  virtual void completed(std::string_view summary) = 0;
  virtual void notice(std::string_view text) = 0;
  virtual void warning(std::string_view text) = 0;

  /// COPY's data. `produce` is called once, with the function to give each row's bytes to. `consume` is given the
  /// user's bytes in pieces of any size.
  using Bytes = FunctionRef<void(std::string_view)>;
  virtual void copy_out(CopyShape shape, FunctionRef<void(Bytes)> produce) = 0;
  virtual void copy_in(CopyShape shape, Bytes consume) = 0;
  /// The next line that the user has for a program, without its end; nothing if there are no more.
  virtual std::optional<std::string> read_line() {
    throw Error(sqlstate::not_supported, "a program cannot read its user's input over this connection");
  }
};

}  // namespace preci::interfaces
