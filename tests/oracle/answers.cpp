#include "tests/oracle/answers.h"

namespace preci::testing {

VariedSession::VariedSession(const Variation& variation) : variation_(variation), db_(variation.options()) {
  connection_.emplace(db_.database(), api::built_in_interfaces(), static_cast<Transcript&>(*this));
  if (!variation.optimizes) (*this)("set optimizer = off");
}

std::string VariedSession::operator()(const std::string& statement) {
  answer_.clear();
  try {
    connection_->run({"test", statement});
  } catch (const Error& error) {
    connection_->session().fail();
    return std::string(error.state().code);
  }
  if (columns_.empty() && !connection_->session().in_transaction()) variation_.impose(db_.database());
  columns_.clear();
  return answer_;
}

std::string VariedSession::faults() {
  connection_.reset();
  db_.open();
  return db_.faults();
}

void VariedSession::begin_result(std::span<const interfaces::ResultColumn> columns) {
  columns_.assign(columns.begin(), columns.end());
}

void VariedSession::add_rows(const Batch& rows) {
  for (std::size_t row = 0; row < rows.rows; ++row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      answer_ += rows.columns[i].is_null(row) ? "NULL" : format_value(rows.columns[i].value(row), columns_[i].type);
      answer_ += i + 1 < columns_.size() ? '|' : ';';
    }
  }
}

}  // namespace preci::testing
