#pragma once

#include <set>

#include "tools/transfer/values/cell_converter.h"
#include "tools/transfer/values/column_map.h"
#include "tools/transfer/values/number_survey.h"
#include "tools/transfer/values/time_survey.h"

namespace preci::transfer {

/// One column of a file. It is shown all its cells, then settled, and then turns them into values.
class ColumnProfile {
 public:
  /// If the entry has no type, it infers one. The options must outlive it.
  ColumnProfile(const ColumnMap::MappedColumn& entry, const TransferOptions& options);

  void observe(const InputCell& cell, std::uint64_t line);
  /// First for each field.
  void testify(FileEvidence& file);
  /// Chooses its type and its spelling. Refuses a column that could be read in two ways.
  void settle(const FileEvidence& file, const std::string& file_name);

  const std::string& heading() const { return heading_; }
  Type type() const { return conversion_.type; }
  bool is_empty() const { return !has_values_ && !missing_; }
  /// What it has chosen, if that is worth telling.
  const std::string& remark() const { return remark_; }
  /// The option that says what it has settled, for a file of only some of the rows; or nothing.
  std::string_view option() const { return option_; }

  Value value(const InputCell& cell) const { return conversion_.value(cell); }

 private:
  bool is_only_text() const { return !may_be_truth_ && !may_be_time_ && !may_be_number_ && !may_be_date_; }
  void become_text(std::string remark);
  bool has_only_floating_words() const;
  std::optional<Ambiguity> settle_number(const FileEvidence& file);
  std::optional<Ambiguity> settle_date(const FileEvidence& file);
  std::optional<Ambiguity> settle_time(const FileEvidence& file);
  std::optional<Ambiguity> doubt_of_words() const;
  std::string type_option(std::string_view type) const;

  std::string heading_;
  std::string handle_;
  bool infers_;
  const TransferOptions& options_;
  CellConverter conversion_;

  bool has_values_ = false;
  bool has_bare_values_ = false;
  bool has_empty_text_ = false;
  ExampleCell guarded_text_;  ///< A text that may have one.
  ExampleCell missing_;       ///< A word that may stand for no value; and all such.
  std::set<std::string, std::less<>> missing_words_;
  std::string remark_;
  std::string_view option_;

  bool may_be_truth_;
  bool may_be_time_;
  bool may_be_number_;
  bool may_be_date_;
  HeadingTopic topic_;
  NumberSurvey numbers_;
  DateSurvey dates_;
  ClockSurvey times_;
};

}  // namespace preci::transfer
