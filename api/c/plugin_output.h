#pragma once

#include "api/c/handles.h"

/// Passes a plug-in's answers on to its user.
struct preci_output {
  /// Refuses while a text is only being described.
  preci::interfaces::Output& user() const;
  void begin_result(preci::api::Columns columns);
  void add_row();
  /// Ends the open result, if there is one. One that has failed gives its rows, but no end.
  void finish(bool has_failed = false);

  std::shared_ptr<preci::api::Link> link;
  preci::interfaces::Output* target;  ///< Null while a text is only being described.
  std::optional<preci::api::Columns> described;
  std::optional<preci_row> row;
  preci::Batch rows;
};
