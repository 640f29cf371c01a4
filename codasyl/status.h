#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace preci::codasyl {

/// The first two digits of DB-STATUS.
enum class VerbCode : std::uint8_t {
  accept = 1,
  connect = 2,
  disconnect = 3,
  erase = 4,
  find = 5,
  finish = 6,
  get = 8,
  modify = 11,
  ready = 13,
  store = 15,
};

/// The other five.
enum class Outcome : std::uint32_t {
  success = 0,
  end_of_set = 2100,
  no_owner = 2300,
  not_found = 2400,
  no_currency = 3100,
  no_current_record = 3200,
  wrong_record_type = 3300,
  duplicate = 5100,
  has_members = 7200,
  already_member = 8100,
  permanent_member = 8200,
  not_member = 8300,
  not_ready = 9100,
  wrong_usage_mode = 9200,
  already_ready = 9300,
};

/// The seven digits.
std::string status_code(VerbCode verb, Outcome outcome);
std::string_view describe(Outcome outcome);
/// Whether the outcome more likely shows a mistake in the program than a fact about the data.
bool is_misuse(Outcome outcome);

}  // namespace preci::codasyl
