#pragma once

#include <memory>

#include "base/support/function_ref.h"
#include "interfaces/output.h"

namespace preci::cli {

enum class OutputFormat : std::uint8_t { table, csv, json };

/// Turns one result into text, as its rows arrive. Each call appends what is ready to `text`.
class ResultWriter {
 public:
  virtual ~ResultWriter() = default;

  virtual void add_rows(const Batch& rows, std::string& text) = 0;
  virtual void finish(std::string& text) = 0;
};

std::unique_ptr<ResultWriter> begin_result(OutputFormat format, std::span<const interfaces::ResultColumn> columns,
                                           std::string& text);

}  // namespace preci::cli
