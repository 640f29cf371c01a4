#include "hashtree/geometry.h"

#include <algorithm>

namespace preci::hashtree {

Geometry Geometry::for_keys(std::string_view first, std::string_view last, std::size_t longest,
                            const Parameters& parameters, std::size_t page_bytes) {
  Geometry geometry{std::string(first.substr(0, common_prefix_size(first, last)))};
  geometry.key_bytes = std::max<std::size_t>(longest - geometry.prefix.size(), parameters.key_bytes);
  const auto narrowed = [&](std::uint32_t width, std::size_t bytes) {
    return std::clamp<std::size_t>((bytes - slot_header_bytes) / geometry.entry_bytes(), 1, width);
  };
  const std::size_t room = page_bytes - page_header_bytes;
  const std::size_t home_room = std::max(room * (100 - parameters.local_percent) / 100, geometry.slot_bytes(2));
  geometry.home_width = narrowed(parameters.home_width, home_room);
  geometry.home_slots = home_room / geometry.slot_bytes(geometry.home_width);

  const std::size_t local_room = room - geometry.home_slots * geometry.slot_bytes(geometry.home_width);
  const bool has_local = parameters.local_percent > 0 && local_room >= geometry.slot_bytes(1);
  geometry.overflow_width = narrowed(parameters.overflow_width, has_local ? local_room : room);
  geometry.local_slots = has_local ? local_room / geometry.slot_bytes(geometry.overflow_width) : 0;
  geometry.global_slots = room / geometry.slot_bytes(geometry.overflow_width);
  return geometry;
}

}  // namespace preci::hashtree
