#pragma once

#include "tests/support/memory_file_system.h"

namespace preci::testing {

/// Runs a seeded workload on a disk in memory, makes the disk fail at each of its changes in turn, and examines what
/// restart then makes of it. Three users interleave transactions, save points, two-phase commits, changes of schema,
/// restructuring, private and temporary relations, and checkpoints with work going on in the middle.
///
/// After a failure during one step, the database must be as the undisturbed run was just before that step or just after
/// it; after it, if the step was acknowledged. And the verifier must find nothing. Half of the restarts have another
/// version of zstd.
class CrashSimulator {
 public:
  explicit CrashSimulator(std::uint64_t seed);

  /// As MemoryFileSystem::forgets_sync.
  std::function<bool(const std::string&)> forgets_sync;

  /// Each stops at the first fault. Some of the restarts have their own power cut at each of their changes.
  void cut_power_everywhere();
  void fail_everywhere(SqlState error);

  /// How many failures were examined, and what was wrong after the last; empty if nothing.
  std::uint64_t points() const { return points_; }
  const std::string& fault() const { return fault_; }

  struct Step {
    std::size_t user = 0;
    std::string text;
    bool is_storage_schema = false;
    /// If not zero, the step is a checkpoint, and so many of the following ones run between its cut and its writing.
    std::size_t overlap = 0;
  };

 private:
  class Run;
  using States = std::vector<std::string>;

  /// What may be found after a failure when so many steps have been acknowledged.
  States allowed(std::size_t acknowledged, bool has_one_in_flight) const;
  void examine(MemoryFileSystem& disk, const States& allowed, bool cuts_restart, const std::string& where);
  void examine_and_go_on(MemoryFileSystem& disk, const States& allowed, const std::string& where);

  std::uint64_t seed_;
  std::mt19937_64 random_;
  std::vector<Step> steps_;
  States states_;  ///< Before the first step, and after each.
  std::uint64_t points_ = 0;
  std::string fault_;
};

}  // namespace preci::testing
