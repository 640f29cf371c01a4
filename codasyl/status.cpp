#include "codasyl/status.h"

#include "base/error.h"

namespace preci::codasyl {

std::string status_code(VerbCode verb, Outcome outcome) {
  return outcome == Outcome::success ? "0000000"
                                     : fmt::format("{:02}{:05}", static_cast<int>(verb), static_cast<int>(outcome));
}

std::string_view describe(Outcome outcome) {
  switch (outcome) {
    case Outcome::success: return "success";
    case Outcome::end_of_set: return "end of set or realm";
    case Outcome::no_owner: return "set selection found no owner";
    case Outcome::not_found: return "no such record";
    case Outcome::no_currency: return "the set, realm or record type has no current record";
    case Outcome::no_current_record: return "the run unit has no current record";
    case Outcome::wrong_record_type: return "the current record is of another type";
    case Outcome::duplicate: return "duplicate key";
    case Outcome::has_members: return "the record owns members";
    case Outcome::already_member: return "the record is already a member of the set";
    case Outcome::permanent_member: return "the membership is mandatory or fixed";
    case Outcome::not_member: return "the record is not a member of the set";
    case Outcome::not_ready: return "the realm is not ready; READY must come first";
    case Outcome::wrong_usage_mode: return "the realm is ready for retrieval only; use READY USAGE-MODE IS UPDATE";
    case Outcome::already_ready: return "the realm is already ready";
  }
  PRECI_UNREACHABLE();
}

bool is_misuse(Outcome outcome) {
  return (outcome >= Outcome::no_currency && outcome <= Outcome::wrong_record_type) || outcome >= Outcome::not_ready;
}

}  // namespace preci::codasyl
