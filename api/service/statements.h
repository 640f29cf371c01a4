#pragma once

#include "api/client/call.h"
#include "interfaces/registry.h"
#include "storage/work/spool.h"

namespace preci::api {

/// Runs a program's texts, and keeps their results until they are fetched. It has interpreters of its own, on the
/// session of its host, to which it passes notices and warnings.
class Statements final : private interfaces::Output {
 public:
  static constexpr std::size_t most_open = 10'000;

  explicit Statements(interfaces::Environment& host);
  ~Statements() override;

  void run(const Call& call);
  void prepare(const Call& call, Handle handle, Answer& answer);
  void execute(const Call& call, Answer& answer);
  void fetch(const Call& call, Answer& answer);
  void close(Handle handle) { open_.erase(handle); }

 private:
  struct Open {
    std::unique_ptr<interfaces::Prepared> prepared;
    Columns columns;                       ///< As the program knows them.
    std::optional<storage::Spool> unsent;  ///< A list of rows for each fetch.
    storage::Spool::Position position = 0;
  };

  /// What a statement has given so far.
  struct Capture {
    Open& statement;
    std::vector<Row>& rows;  ///< The first `used` follow the ones in the spool. The rest are spare.
    std::size_t used = 0;
    bool has_result = false;
    std::optional<Columns> new_columns;  ///< If they are not the statement's.
    std::size_t bytes = 0;
    std::int64_t count = 0;
  };

  interfaces::Interpreter& interpreter(const std::string& language);
  Open& opened(Handle handle);
  void keep(FunctionRef<void(Row&)> fill);

  void begin_result(std::span<const interfaces::ResultColumn> columns) override;
  void add_rows(const Batch& rows) override;
  void end_result(std::string_view) override {}
  void display(std::string_view line) override;
  void completed(std::string_view summary) override;
  void notice(std::string_view text) override { host_.notice(text); }
  void warning(std::string_view text) override { host_.warning(text); }
  void copy_out(interfaces::CopyShape shape, FunctionRef<void(Bytes)> produce) override;
  void copy_in(interfaces::CopyShape shape, Bytes consume) override;

  interfaces::Output& host_;
  interfaces::Environment environment_;
  std::map<std::string, std::unique_ptr<interfaces::Interpreter>> interpreters_;
  std::map<Handle, Open> open_;
  Capture* capture_ = nullptr;  ///< With none, results are dropped.
};

}  // namespace preci::api
