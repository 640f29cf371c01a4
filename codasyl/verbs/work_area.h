#pragma once

#include <set>

#include "codasyl/verbs/record_area.h"

namespace preci::codasyl {

/// All of a program's variables: its records, its working storage and the special registers.
class WorkArea {
 public:
  explicit WorkArea(const Network& network);
  WorkArea(const WorkArea&) = delete;
  WorkArea& operator=(const WorkArea&) = delete;

  const VariableNames& names() const { return names_; }
  VariableNames& names() { return names_; }
  RecordArea& area(const RecordView& record) const { return *areas_[record.number]; }
  VariablePointer special_register(const std::string& name) const;

  /// Adds a record of working storage, with its first values.
  void declare(std::vector<DataEntry> entries);

  /// The registers that some statement has named. Only these need to be kept up to date.
  std::set<std::string> used_registers;

 private:
  void add_storage(std::vector<DataEntry> entries, VariableNames::Rank rank);

  VariableNames names_;
  std::vector<std::unique_ptr<RecordArea>> areas_;
  std::deque<DataLayout> layouts_;
  std::deque<std::string> storage_;
  std::map<std::string, std::string*> storage_by_name_;  ///< For REDEFINES at level 01.
};

}  // namespace preci::codasyl
