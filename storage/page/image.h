#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/support/archive.h"

// An image is the state of some structures at one moment: the bytes that they wrote, and the page maps of their
// segments.

namespace preci::storage {

class Segment;

/// Where a page lies in its area's file. Place 0 holds the file's mark, and so stands for "nowhere".
using Place = std::uint32_t;

struct SavedPage {
  Place place = 0;
  std::uint64_t checksum = 0;

  void write_to(Writer& writer) const {
    writer(place);
    if (place != 0) writer.raw(bytes_of(checksum));
  }
  void read_from(Reader& reader) {
    reader(place);
    if (place != 0) checksum = load<std::uint64_t>(reader.raw(sizeof checksum).data());
  }
};

struct PageMap {
  std::uint32_t area_file = 0;
  std::vector<SavedPage> pages;

  static void stored_fields(auto& self, auto& archive) { archive(self.area_file, self.pages); }
};

struct ImageWriter : Writer {
  using Writer::Writer;

  std::vector<Segment*> segments;  ///< Those that were saved, in order.
};

struct ImageReader : Reader {
  ImageReader(std::string_view bytes, std::vector<PageMap> page_maps, FormatVersion version = current_format)
      : Reader(bytes, version), maps(std::move(page_maps)) {}

  std::vector<PageMap> maps;
  std::size_t maps_taken = 0;
};

}  // namespace preci::storage
