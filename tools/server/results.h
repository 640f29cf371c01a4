#pragma once

#include "interfaces/environment.h"
#include "tools/server/wire.h"

namespace preci::server {

using Columns = std::vector<interfaces::ResultColumn>;

/// `is_binary` has one for each column, or is empty for all in text.
Reply describe_rows(std::span<const interfaces::ResultColumn> columns, const std::vector<bool>& is_binary = {},
                    std::int16_t column_number = 0);

/// Turns what interpreters say into messages.
///
/// A statement's summary is held back until something else is said, or until take_summary(). So the last of a query
/// can wait for its commit, and a commit that fails is never reported as done.
class Results final : public interfaces::Output {
 public:
  explicit Results(Wire& wire) : wire_(wire) {}

  /// How a portal wants its rows. It has described them already.
  struct Binding {
    const std::optional<Columns>& columns;
    const std::vector<bool>& is_binary;
    storage::Spool* spool = nullptr;  ///< Takes the messages in place of the wire.
  };
  /// Begins a simple query, or with a binding a portal's run.
  void start(const interfaces::Settings& settings, const Binding* binding = nullptr);
  /// Nothing if no statement has been run.
  std::optional<std::string> take_summary();
  /// Before an error is reported: sends the summary of the last statement that succeeded.
  void send_summary();

  void begin_result(std::span<const interfaces::ResultColumn> columns) override;
  void add_rows(const Batch& rows) override;
  void end_result(std::string_view command) override;
  void display(std::string_view line) override;
  void completed(std::string_view summary) override;
  void notice(std::string_view text) override;
  void warning(std::string_view text) override;
  void copy_out(interfaces::CopyShape shape, FunctionRef<void(Bytes)> produce) override;
  void copy_in(interfaces::CopyShape shape, Bytes consume) override;

 private:
  void open(std::span<const interfaces::ResultColumn> columns, std::int16_t column_number);
  void send_row(FunctionRef<Value(std::size_t)> value_of);
  void begin_copy(char type, interfaces::CopyShape shape);

  Wire& wire_;
  const interfaces::Settings* settings_ = nullptr;
  const Binding* binding_ = nullptr;
  Columns columns_;
  std::uint64_t rows_ = 0;
  bool is_displaying_ = false;
  std::optional<std::string> summary_;
};

}  // namespace preci::server
