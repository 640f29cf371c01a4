#include "storage/pager.h"

#include <algorithm>
#include <set>

#include "base/error.h"
#include "storage/segment.h"

namespace preci::storage {
namespace {

constexpr std::string_view area_prefix = "area.";

/// Files are numbered, so that no name from a schema ever becomes part of a path.
std::string file_name(std::uint32_t number) {
  return fmt::format("{}{}", area_prefix, number);
}

bool is_area_file(std::string_view name) {
  return name.starts_with(area_prefix) && name.find_first_not_of("0123456789", area_prefix.size()) == name.npos;
}

}  // namespace

Area& Pager::area(const AreaSpec& spec) {
  auto found = areas_.find({spec.name, spec.unit});
  if (found == areas_.end()) {
    require_writable();
    const std::uint32_t number = next_file_number_++;
    folder_unsynced_ = true;
    auto area = std::make_unique<Area>(folder_.create(file_name(number)), spec.unit * block_bytes);
    area->write_mark();
    found = areas_.emplace(AreaName{spec.name, spec.unit}, OpenArea{number, std::move(area)}).first;
  }
  found->second.area->reserve(spec.initial_pages);
  return *found->second.area;
}

std::map<const Area*, std::uint32_t> Pager::areas_in_use() const {
  std::map<const Area*, std::uint32_t> initial_pages;
  for (const Segment* segment : segments_) {
    std::uint32_t& pages = initial_pages[&segment->area_];
    pages = std::max(pages, segment->initial_area_pages_);
  }
  return initial_pages;
}

void Pager::restore(Reader& saved) {
  std::set<std::string> files;
  saved(next_file_number_);
  for (auto left = saved.unsigned_number(); left > 0; --left) {
    AreaName name;
    std::uint32_t number = 0;
    saved(name.first, name.second, number);
    areas_[name] = {number, std::make_unique<Area>(folder_.open(file_name(number)), name.second * block_bytes)};
    files.insert(file_name(number));
  }
  for (const std::string& name : folder_.list()) {
    if (is_area_file(name) && !files.contains(name)) folder_.remove(name);
  }
}

void Pager::flush() {
  for (Segment* segment : segments_) segment->flush();
  for (auto& [name, open] : areas_) open.area->sync();
  if (std::exchange(folder_unsynced_, false)) folder_.sync();
}

void Pager::save(Writer& writer) const {
  const auto in_use = areas_in_use();
  writer(next_file_number_, in_use.size());
  for (const auto& [name, open] : areas_) {
    if (in_use.contains(open.area.get())) writer(name, open.file_number);
  }
}

void Pager::finish_checkpoint() {
  for (Segment* segment : segments_) segment->mark_checkpointed();
  const auto in_use = areas_in_use();
  for (auto next = areas_.begin(); next != areas_.end();) {
    const auto entry = next++;
    Area& area = *entry->second.area;
    if (const auto used = in_use.find(&area); used != in_use.end()) {
      area.release_retired();
      area.shrink_to(used->second);
    } else {
      folder_.remove(file_name(entry->second.file_number));
      areas_.erase(entry);
    }
  }
}

void Pager::halt(std::string cause) {
  if (!is_halted()) halt_cause_ = std::move(cause);
}

void Pager::require_writable() const {
  if (!is_halted()) return;
  throw Error(sqlstate::io_error, "the database stopped after a failure: {}", halt_cause_)
      .hint("Open it again. Committed work is safe.");
}

}  // namespace preci::storage
