#include "codasyl/engine/status.h"

#include <algorithm>

namespace preci::codasyl {
namespace {

struct VerbCodes {
  VerbKind verb;
  int codasyl;
  int idms;
};

struct OutcomeCodes {
  VerbOutcome outcome;
  int codasyl;
  int idms;
  std::string_view meaning;
};

constexpr VerbCodes verbs[] = {
    {VerbKind::accept, 1, 15}, {VerbKind::bind, 13, 14},      {VerbKind::commit, 6, 18},
    {VerbKind::connect, 2, 7}, {VerbKind::disconnect, 3, 11}, {VerbKind::erase, 4, 2},
    {VerbKind::find, 5, 3},    {VerbKind::finish, 6, 1},      {VerbKind::free, 7, 6},
    {VerbKind::get, 8, 5},     {VerbKind::keep, 10, 6},       {VerbKind::modify, 11, 8},
    {VerbKind::ready, 13, 9},  {VerbKind::return_key, 5, 17}, {VerbKind::roll_back, 6, 19},
    {VerbKind::store, 15, 12}, {VerbKind::test, 9, 16},
};

constexpr OutcomeCodes outcomes[] = {
    {VerbOutcome::success, 0, 0, "success"},
    {VerbOutcome::answer_is_no, 0, 1, "the set is not empty, or the record is not a member"},
    {VerbOutcome::end_of_set, 2100, 7, "end of set or realm"},
    {VerbOutcome::no_owner, 2300, 26, "set selection found no owner"},
    {VerbOutcome::not_found, 2400, 26, "no such record"},
    {VerbOutcome::wrong_realm, 4100, 2, "the database key is of another realm"},
    {VerbOutcome::duplicate, 5100, 5, "duplicate key"},
    {VerbOutcome::has_members, 7200, 30, "the record owns members"},
    {VerbOutcome::already_member, 8100, 16, "the record is already a member of the set"},
    {VerbOutcome::automatic_member, 8100, 14, "the record is always a member of the set"},
    {VerbOutcome::permanent_member, 8200, 15, "the membership is mandatory or fixed"},
    {VerbOutcome::not_member, 8300, 22, "the record is not a member of the set"},
    {VerbOutcome::no_currency, 3100, 6, "the set, realm or record type has no current record"},
    {VerbOutcome::no_set_currency, 3100, 25, "a set that the record is to join has no current occurrence"},
    {VerbOutcome::no_current_record, 3200, 13, "the run unit has no current record"},
    {VerbOutcome::wrong_record_type, 3300, 20, "the current record is of another type"},
    {VerbOutcome::not_member_type, 3300, 8, "the current record is of a type that cannot be a member"},
    {VerbOutcome::key_changed, 2400, 32, "the key in the record area is not that of the current record"},
    {VerbOutcome::not_ready, 9100, 1, "the realm is not ready; READY must come first"},
    {VerbOutcome::not_bound, 9100, 77, "the run unit has not begun; READY must come first"},
    {VerbOutcome::bound_twice, 9300, 77, "the run unit is already bound"},
    {VerbOutcome::wrong_database, 9600, 70, "DBNAME names another database"},
    {VerbOutcome::record_not_bound, 9100, 18, "the record has not been bound"},
    {VerbOutcome::wrong_usage_mode, 9200, 9, "the realm is ready for retrieval only; use READY USAGE-MODE IS UPDATE"},
    {VerbOutcome::other_usage_mode, 9200, 21, "another realm that the verb changes is not ready for update"},
    {VerbOutcome::already_ready, 9300, 28, "the realm is already ready"},
    {VerbOutcome::forbidden, 9400, 10, "the subschema does not allow it"},
    {VerbOutcome::set_missing, 9400, 33, "the subschema lacks a set that the verb needs"},
    {VerbOutcome::wrong_format, 9500, 31, "this form of the verb does not suit the record or set"},
    {VerbOutcome::invalid_item, 5200, 55, "a value does not fit its item"},
    {VerbOutcome::bad_count, 5200, 4, "an OCCURS DEPENDING count is out of range"},
    {VerbOutcome::locked, 90100, 66, "another transaction has locked it"},
    {VerbOutcome::deadlock, 90100, 29, "deadlock; the run unit is rolled back and ended"},
};

const VerbCodes& codes_of(VerbKind verb) {
  const auto* const codes = std::ranges::find(verbs, verb, &VerbCodes::verb);
  PRECI_ASSERT(codes != std::end(verbs));
  return *codes;
}
const OutcomeCodes& codes_of(VerbOutcome outcome) {
  const auto* const codes = std::ranges::find(outcomes, outcome, &OutcomeCodes::outcome);
  PRECI_ASSERT(codes != std::end(outcomes));
  return *codes;
}

}  // namespace

std::string db_status(VerbKind verb, VerbOutcome outcome) {
  const int code = codes_of(outcome).codasyl;
  return code == 0 ? "0000000" : fmt::format("{:02}{:05}", codes_of(verb).codasyl, code);
}

std::string error_status(VerbKind verb, VerbOutcome outcome) {
  const int code = codes_of(outcome).idms;
  return code == 0 ? "0000" : fmt::format("{:02}{:02}", codes_of(verb).idms, code);
}

std::string_view describe(VerbOutcome outcome) {
  return codes_of(outcome).meaning;
}

std::optional<VerbOutcome> outcome_of(const Error& error) {
  const SqlState state = error.state();
  if (state == sqlstate::deadlock) return VerbOutcome::deadlock;
  if (state == sqlstate::lock_not_available) return VerbOutcome::locked;
  if (state == sqlstate::subscript_error) return VerbOutcome::bad_count;
  if (std::string_view(state.code).starts_with("22") || state == sqlstate::not_null_violation ||
      state == sqlstate::check_violation)
    return VerbOutcome::invalid_item;
  return std::nullopt;
}

}  // namespace preci::codasyl
