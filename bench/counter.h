#pragma once

#include <benchmark/benchmark.h>

#include "api/client/connection.h"
#include "bench/workload.h"

namespace preci::bench {

/// A session on a new database, which only counts the rows of its results, and the lines that it displays.
class Counter final : public interfaces::Output {
 public:
  explicit Counter(std::size_t pool_bytes = core::Options().pool_bytes)
      : database_(folder_.path(), {.if_missing = storage::IfMissing::create, .pool_bytes = pool_bytes}) {}

  api::Connection& connection() { return connection_; }
  const ScratchFolder& folder() const { return folder_; }

  std::uint64_t run(std::string text) {
    rows_ = 0;
    connection_.run({"bench", std::move(text)});
    return rows_;
  }

  void define(std::string_view extension, std::string text) {
    connection_.define(extension, {"bench", std::move(text)});
  }

  void begin_result(std::span<const interfaces::ResultColumn>) override {}
  void add_rows(const Batch& rows) override { rows_ += rows.rows; }
  void end_result(std::string_view) override {}
  void display(std::string_view) override { ++rows_; }
  void completed(std::string_view) override {}
  void notice(std::string_view) override {}
  void warning(std::string_view) override {}
  void copy_out(interfaces::CopyShape, FunctionRef<void(Bytes)>) override {}
  void copy_in(interfaces::CopyShape, Bytes) override {}

 private:
  ScratchFolder folder_;
  core::Database database_;
  api::Connection connection_{database_, api::built_in_interfaces(), *this};
  std::uint64_t rows_ = 0;
};

inline void once(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);
}

}  // namespace preci::bench
