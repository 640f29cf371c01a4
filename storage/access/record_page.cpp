#include "storage/access/record_page.h"

#include <string>
#include <vector>

#include "base/support/error.h"

namespace preci::storage {

std::size_t RecordPage::free_bytes() const {
  return page_.size() - entry_offset(end()) - header().body_bytes;
}

std::size_t RecordPage::owned_bytes(std::uint32_t position) const {
  return kind(position) == Kind::empty ? 0 : std::max(body(position).size(), min_body_bytes);
}

bool RecordPage::has_room(std::uint32_t position, std::size_t body_bytes) const {
  const std::size_t new_positions = position < end() ? 0 : position + 1 - end();
  const std::size_t needed = new_positions * position_bytes + std::max(body_bytes, min_body_bytes);
  return body_bytes <= size_mask && needed <= free_bytes() + owned_bytes(position);
}

void RecordPage::put(std::uint32_t position, Kind kind, std::uint8_t tag, std::string_view body) {
  PRECI_ASSERT(kind != Kind::empty && has_room(position, body.size()));
  const std::size_t size = std::max(body.size(), min_body_bytes);
  const std::uint32_t positions = std::max(end(), position + 1);
  std::size_t depth = size <= owned_bytes(position) ? entry(position).depth : 0;
  vacate(position);
  if (depth == 0) {
    if (entry_offset(positions) + header().depth + size > page_.size()) close_gaps();
    depth = header().depth + size;
  }
  char* bytes = page_.edit();
  std::fill(bytes + entry_offset(end()), bytes + entry_offset(positions), 0);
  body.copy(bytes + page_.size() - depth, body.size());
  const auto size_and_kind = static_cast<std::uint16_t>(body.size() | static_cast<unsigned>(kind) << size_bits);
  store(bytes + entry_offset(position), Entry{static_cast<std::uint16_t>(depth), size_and_kind, tag});
  store(bytes + start_,
        PageHeader{static_cast<std::uint16_t>(positions), std::max(header().depth, static_cast<std::uint16_t>(depth)),
                   static_cast<std::uint16_t>(header().body_bytes + size)});
}

void RecordPage::vacate(std::uint32_t position) {
  if (kind(position) == Kind::empty) return;
  PageHeader changed = header();
  changed.body_bytes -= owned_bytes(position);
  store(page_.edit() + entry_offset(position), Entry{});
  store(page_.edit() + start_, changed);
}

void RecordPage::clear(std::uint32_t position) {
  vacate(position);
  PageHeader changed = header();
  while (changed.positions > 0 && kind(changed.positions - 1) == Kind::empty) --changed.positions;
  store(page_.edit() + start_, changed);
}

void RecordPage::close_gaps() {
  const std::string before(page_.data(), page_.size());
  char* bytes = page_.edit();
  PageHeader changed = header();
  changed.depth = 0;
  for (std::uint32_t position = 0; position < end(); ++position) {
    const std::size_t size = owned_bytes(position);
    if (size == 0) continue;
    Entry moved = entry(position);
    changed.depth += size;
    before.copy(bytes + page_.size() - changed.depth, size, page_.size() - moved.depth);
    moved.depth = changed.depth;
    store(bytes + entry_offset(position), moved);
  }
  store(bytes + start_, changed);
}

bool RecordPage::is_consistent() const {
  if (entry_offset(end()) + header().depth > page_.size()) return false;
  std::vector<std::pair<std::size_t, std::size_t>> bodies;
  for (std::uint32_t position = 0; position < end(); ++position) {
    if (kind(position) != Kind::empty) bodies.emplace_back(std::size_t{entry(position).depth}, owned_bytes(position));
  }
  std::ranges::sort(bodies);
  std::size_t reached = 0;
  std::size_t total = 0;
  for (const auto& [depth, size] : bodies) {
    if (depth < reached + size) return false;
    reached = depth;
    total += size;
  }
  return reached <= header().depth && total == header().body_bytes;
}

}  // namespace preci::storage
