#pragma once

#include "codasyl/engine/status.h"

namespace preci::codasyl {

/// All that differs between the dialects. Each rule says what IDMS does, and CODASYL 1978 does not.
struct Dialect {
  std::string_view status_register;
  std::string (*status_code)(VerbKind, VerbOutcome);

  /// Running off a set makes its owner current of the run unit, its type, its realm and that set.
  bool end_moves_to_owner = false;
  /// In `FIND r WITHIN set USING`, the set must be sorted, the item holds its key, and CURRENT searches on from the
  /// current of set. A miss leaves a gap at the key.
  bool searches_by_sort_key = false;
  /// NEXT and PRIOR need a current of set even where the system is the owner.
  bool singular_needs_currency = false;
  /// FIND DUPLICATE follows the current of record type, whose key must still be in the record area.
  bool duplicate_follows_type = false;
  /// CONNECT and DISCONNECT act on the current of record type, and make it current of everything.
  bool links_current_of_type = false;
  /// ERASE clears the currency of each record type and owned set involved, and it and DISCONNECT leave a gap in the
  /// record's sets, even where another record was current.
  bool vacates_all = false;
  /// An update needs the sets that it touches in the subschema, and their owners' realms ready for update. STORE needs
  /// a current occurrence of the VIA set.
  bool needs_all_sets = false;
  /// ACCEPT gives -1 for no currency, and succeeds.
  bool accepts_null_key = false;
  /// `IF set MEMBER` is an exception for a record that cannot be one, and then takes ELSE even under NOT.
  bool tests_member_type = false;
  /// COMMIT keeps the currency and the keep lists, and READY may not be repeated after it.
  bool commit_keeps_currency = false;
  /// ROLLBACK ends the run unit, unless it says CONTINUE.
  bool roll_back_finishes = false;
};

inline constexpr Dialect codasyl_1978{"DB-STATUS", db_status};

inline constexpr Dialect idms{
    .status_register = "ERROR-STATUS",
    .status_code = error_status,
    .end_moves_to_owner = true,
    .searches_by_sort_key = true,
    .singular_needs_currency = true,
    .duplicate_follows_type = true,
    .links_current_of_type = true,
    .vacates_all = true,
    .needs_all_sets = true,
    .accepts_null_key = true,
    .tests_member_type = true,
    .commit_keeps_currency = true,
    .roll_back_finishes = true,
};

}  // namespace preci::codasyl
