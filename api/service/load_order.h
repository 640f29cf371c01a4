#pragma once

#include <deque>

#include "schema/binding/binder.h"
#include "storage/work/sorter.h"

namespace preci::api {

/// Puts the records of one relation in an order in which loading them, each last in its sets, gives those sets the
/// order that they have now. If the sets contradict each other, the VIA set has its way, or else the first.
///
/// It takes a few numbers of memory for each record, and spills all else.
class LoadOrder {
 public:
  /// Of the sets, only those count whose order depends on that of insertion. They must outlive this.
  LoadOrder(const storage::Workspace& workspace, std::vector<const schema::SetBinding*> sets);

  /// `payload` is what is wanted back for the row.
  void add(const Row& row, std::string_view payload);
  /// Gives the payloads in order, and returns the names of the sets whose order that does not keep.
  std::vector<std::string> drain(FunctionRef<void(std::string_view)> take);

 private:
  static constexpr std::size_t none = SIZE_MAX;

  /// One set. Records are numbered as they were added.
  struct Chains {
    Chains(const storage::Workspace& workspace, const schema::SetBinding& binding) : set(binding), members(workspace) {}

    const schema::SetBinding& set;
    storage::Sorter members;
    /// For each record, the one that must be loaded after it: the next with the same owner and sort key.
    std::vector<std::size_t> next;
  };

  /// Fills `next`, and returns the members in the set's order.
  std::vector<std::size_t> link(Chains& chains) const;
  /// The place of each record.
  std::vector<std::size_t> places();

  const storage::Workspace& workspace_;
  std::deque<Chains> sets_;
  storage::Sorter payloads_;
};

}  // namespace preci::api
