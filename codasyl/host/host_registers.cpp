#include "codasyl/host/host_registers.h"

#include "base/support/bytes.h"

namespace preci::codasyl {
namespace {

using RegisterBlock = VerbLinkage::RegisterBlock;

constexpr std::size_t control_bytes = 216;
constexpr std::size_t key_offset = 8;

void put(std::string& bytes, std::size_t offset, std::size_t width, std::string text) {
  text.resize(width, ' ');
  bytes.replace(offset, width, text);
}

/// The names of a record type and its realm, or blanks.
std::pair<std::string, std::string> register_names_of(const Network& network, const RecordView* record) {
  if (record == nullptr) return {};
  return {cobol_word(record->name), cobol_word(network.realms()[record->realm].name)};
}

std::string name_of(const SetView* set) {
  return set != nullptr ? cobol_word(set->name) : "";
}

void write_control(std::size_t width, const Network& network, const VerbResult& result, std::string& bytes) {
  constexpr std::size_t names = 16;
  put(bytes, 8, 4, error_status(result.verb.kind, result.outcome));
  if (result.key)
    HostCodec({.kind = HostFormat::Kind::binary, .usual_bytes = 4, .is_big_endian = true})
        .write({Value(*result.key), {TypeId::bigint}}, std::span(bytes).subspan(12, 4));
  if (result.reached != nullptr) {
    const auto [record, area] = register_names_of(network, result.reached);
    put(bytes, names, width, record);
    put(bytes, names + width, width, area);
  }
  if (result.outcome == VerbOutcome::success) return;
  // The wide block has a filler after AREA-NAME.
  const std::size_t errors = names + (width == 16 ? 2 : 3) * width;
  const auto [record, area] = register_names_of(network, result.verb.record);
  put(bytes, errors, width, name_of(result.verb.set));
  put(bytes, errors + width, width, record);
  put(bytes, errors + 2 * width, width, area);
}

}  // namespace

void require_block(RegisterBlock block, std::string_view bytes) {
  const std::size_t least = block >= RegisterBlock::registers ? VerbLinkage::register_bytes : control_bytes;
  if (bytes.size() < least)
    throw Error(sqlstate::type_mismatch, "the program's control block has {} bytes, and needs {}", bytes.size(), least);
}

std::optional<std::int64_t> key_register(RegisterBlock block, std::string_view bytes) {
  return block >= RegisterBlock::registers ? std::optional(load<std::int32_t>(bytes.data() + key_offset))
                                           : std::nullopt;
}

void write_registers(RegisterBlock block, const Network& network, const VerbResult& result, std::string& bytes) {
  if (block < RegisterBlock::registers)
    return write_control(block == RegisterBlock::subschema_control ? 16 : 18, network, result, bytes);
  constexpr std::size_t names = 12;
  constexpr std::size_t width = 32;
  const VerbOutcome outcome = result.outcome;
  const auto [record, realm] =
      register_names_of(network, outcome == VerbOutcome::success ? result.reached : result.verb.record);
  put(bytes, 0, 7, db_status(result.verb.kind, outcome));
  put(bytes, 7, 1, outcome == VerbOutcome::success ? "Y" : outcome == VerbOutcome::answer_is_no ? "N" : "");
  put(bytes, names, width, record);
  if (outcome != VerbOutcome::success) put(bytes, names + width, width, name_of(result.verb.set));
  put(bytes, names + 2 * width, width, realm);
  put(bytes, names + 3 * width, 4, error_status(result.verb.kind, outcome));
}

}  // namespace preci::codasyl
