#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/support/error.h"

namespace preci::codasyl {

enum class VerbKind : std::uint8_t {
  accept,
  bind,
  commit,
  connect,
  disconnect,
  erase,
  find,
  finish,
  free,
  get,
  keep,
  modify,
  ready,
  return_key,
  roll_back,
  store,
  test,
};

enum class VerbOutcome : std::uint8_t {
  // Facts about the data.
  success,
  answer_is_no,
  end_of_set,
  no_owner,
  not_found,
  wrong_realm,
  duplicate,
  has_members,
  already_member,
  automatic_member,
  permanent_member,
  not_member,
  // Likely mistakes in the program.
  no_currency,
  no_set_currency,
  no_current_record,
  wrong_record_type,
  not_member_type,
  key_changed,
  not_ready,
  not_bound,
  bound_twice,
  wrong_database,
  record_not_bound,
  wrong_usage_mode,
  other_usage_mode,
  already_ready,
  forbidden,
  set_missing,
  wrong_format,
  // Errors, unless the program has said that it deals with them.
  invalid_item,
  bad_count,
  locked,
  deadlock,
};

/// DB-STATUS, of seven digits; and IDMS's ERROR-STATUS, of four.
std::string db_status(VerbKind verb, VerbOutcome outcome);
std::string error_status(VerbKind verb, VerbOutcome outcome);
std::string_view describe(VerbOutcome outcome);

inline bool is_misuse(VerbOutcome outcome) {
  return outcome >= VerbOutcome::no_currency;
}
/// What an error is to a program that deals with errors; nothing if it ends even that.
std::optional<VerbOutcome> outcome_of(const Error& error);

}  // namespace preci::codasyl
