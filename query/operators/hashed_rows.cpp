#include "query/operators/hashed_rows.h"

#include "query/operators/operators.h"

namespace preci::query {

void HashedRows::add(const Batch& batch, KeyTable::Keys keys) {
  Selection numbers;
  keys_.add(keys, batch.rows, numbers);
  chains_.resize(keys_.size());
  const bool has_nulls = std::ranges::any_of(keys, &Column::has_nulls);
  next_.resize(rows_.rows + batch.rows, no_row);
  for (std::size_t row = 0; row < batch.rows; ++row) {
    if (has_nulls && any_null(keys, row)) continue;
    Chain& chain = chains_[numbers[row]];
    const auto added = static_cast<std::uint32_t>(rows_.rows + row);
    (chain.first == no_row ? chain.first : next_[chain.last]) = added;
    chain.last = added;
  }
  for (const Column& column : batch.columns) {
    for (std::size_t row = 0; column.text_bytes() > longest_text_ && row < batch.rows; ++row)
      longest_text_ = std::max(longest_text_, column.get<std::string_view>(row).size());
  }
  rows_.append_from(batch, select_all(batch.rows));
}

void HashedRows::seek(KeyTable::Keys keys, std::size_t left_rows) {
  keys_.find(keys, left_rows, matches_);
  for (std::uint32_t& match : matches_) match = match == KeyTable::absent ? no_row : chains_[match].first;
}

}  // namespace preci::query
