#include "api/service/host_status.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::api {
namespace {

/// The numbers are DB2's, since those are what programs test for. The first that fits counts.
constexpr std::pair<std::string_view, std::int32_t> codes[] = {
    {"00", 0},       {"01", 0},       {"02", 100},     {"08", -923},    {"21", -811},    {"22001", -404},
    {"22002", -305}, {"22003", -304}, {"22007", -180}, {"22008", -181}, {"22012", -802}, {"22", -302},
    {"23502", -407}, {"23503", -530}, {"23505", -803}, {"23", -545},    {"24", -508},    {"26", -518},
    {"28", -922},    {"34", -501},    {"3D", -923},    {"40", -911},    {"42501", -551}, {"42601", -104},
    {"42703", -206}, {"42704", -204}, {"42804", -408}, {"42P01", -204}, {"42P02", -313}, {"42P03", -502},
    {"42P07", -601}, {"53", -904},    {"55006", -923}, {"55P03", -913}, {"57014", -952}, {"", -901}};

std::size_t put_status(std::span<char> field, std::string_view text, char padding) {
  const std::size_t size = clip_to_bytes(text, field.size() - (padding == '\0' ? 1 : 0)).size();
  std::ranges::fill(field, padding);
  return text.copy(field.data(), size);
}

}  // namespace

HostStatus HostStatus::of(const SectionReply& reply, char padding) {
  constexpr std::int32_t standard_size = 136;
  HostStatus status{.size = standard_size};
  put_status(status.identifier, "SQLCA", padding);
  status.code =
      std::ranges::find_if(codes, [&](const auto& entry) { return reply.state.starts_with(entry.first); })->second;
  status.short_message_size = static_cast<std::int16_t>(put_status(status.short_message, reply.message, padding));
  put_status(status.product, "PRECI", padding);
  status.counts[2] = static_cast<std::int32_t>(std::min<std::int64_t>(reply.rows, INT32_MAX));
  put_status(status.warnings, reply.state == "01004" ? "WW" : reply.state.starts_with("01") ? "W" : "", ' ');
  put_status(status.state, reply.state, ' ');
  put_status(status.message, reply.message, padding);
  return status;
}

}  // namespace preci::api
