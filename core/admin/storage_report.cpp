#include "core/admin/storage_report.h"

#include <numeric>
#include <random>

namespace preci::core {
namespace {

using layout::Part;
using storage::Derivation;

constexpr std::size_t sampled_lookups = 200;
/// What a record or an entry takes besides its values, and the room that a load leaves free.
constexpr double overhead_bytes = 12;
constexpr double slack = 1.2;

double share(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

double accesses_per_lookup(const Table& table) {
  std::mt19937_64 random(sampled_lookups);
  std::uint64_t pages = 0;
  std::size_t lookups = 0;
  Row row;
  for (std::size_t tries = 0; lookups < sampled_lookups && tries < 100 * sampled_lookups; ++tries) {
    const auto latch = table.read_latch();
    if (table.stored.store->size() == 0) break;
    const auto record = table.stored.store->pick(random());
    if (!record || !table.stored.store->fetch(*record, row)) continue;
    const Row identifier = schema::project(row, table.stored.binding.keys.front().columns);
    const storage::PageTally tally;
    table.stored.find(0, identifier, &row);
    pages += tally.pages();
    ++lookups;
  }
  return share(pages, lookups);
}

std::vector<std::size_t> columns_of(const Part& part) {
  if (part.kind == Part::linkset) return part.set->link_columns();
  if (part.kind == Part::primary_index || part.kind == Part::secondary_index)
    return part.relation->binding.keys[part.number].columns;
  std::vector<std::size_t> all(part.kind == Part::store ? part.relation->held_columns() : 0);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// What the part's records or entries take, unencoded.
std::uint64_t plain_bytes(const Part& part, const Table& table) {
  const auto statistics = statistics_of(table, SampleSize::if_stale);
  std::uint64_t sampled = 0;
  for (const std::size_t column : columns_of(part)) {
    for (std::size_t row = 0; row < statistics->sample.rows; ++row) {
      const Value value = statistics->sample.columns[column].value(row);
      sampled += make_key({&value, 1}).size();
    }
  }
  return static_cast<std::uint64_t>(slack * (share(sampled, statistics->sample.rows) + overhead_bytes) *
                                    static_cast<double>(table.size()));
}

Derivation derive(const SchemaVersion& schema_version, const Part& part) {
  const auto latch = schema_version.table(*part.relation).read_latch();
  return schema_version.layout().structure(part).derive();
}

std::map<std::string, const Part*> parts_by_label(const layout::Layout& layout) {
  std::map<std::string, const Part*> parts;
  for (const Part& part : layout.parts()) parts[part.label()] = &part;
  return parts;
}

layout::DictionaryPointer shared_part(schema::Dictionary dictionary) {
  dictionary.take_temporary();
  return std::make_shared<schema::Dictionary>(std::move(dictionary));
}

std::string step_for(const Part& part, const Part* original, std::uint64_t records) {
  const bool has_records = part.kind == Part::store || part.kind == Part::side_store;
  if (!has_records) return "build " + part.label();
  if (original == nullptr)
    return fmt::format(
        "reorganise {}: {}", part.label(),
        records == 1 ? "1 record gets a new surrogate" : fmt::format("{} records get new surrogates", records));
  const bool splits_slots = part.kind == Part::store && part.relation->binding.file == schema::BaseFile::hashed &&
                            part.relation->data_area().unit < original->relation->data_area().unit;
  return fmt::format("copy {} to new pages: all keep their surrogates{}", part.label(),
                     splits_slots ? ", so a slot may span pages, which slows lookups until they are reorganised" : "");
}

/// What a hashed file reserves, however few its records.
std::uint64_t reserved_bytes(const Part& part) {
  const schema::RelationBinding& binding = part.relation->binding;
  const schema::SurrogateRow& row = binding.storage->surrogates;
  if (part.kind != Part::store) return 0;
  const std::uint64_t page = std::uint64_t{part.relation->data_area().unit} * storage::block_bytes;
  const std::uint64_t slot = row.home_width ? std::min(page, *row.home_width * binding.records.typical_bytes) : page;
  return slot * row.home_slots.value_or(0) + slot / 2 * row.overflow_slots.value_or(0);
}

const storage::AreaSpec& area_of(const Part& part) {
  if (part.set != nullptr) return part.set->binding.storage.area;
  if (part.kind == Part::primary_index) return part.relation->binding.storage->primary_index_area;
  return part.kind == Part::secondary_index ? part.relation->binding.storage->key_area : part.relation->data_area();
}

}  // namespace

Derivation derivation_of(const SchemaVersion& schema_version, const Table& table) {
  const auto latch = table.read_latch();
  Derivation whole{fmt::format("relation \"{}\", {} records", table.stored.relation().name, table.stored.store->size()),
                   {{"records", {table.stored.store->derive()}}}};
  for (std::size_t key = 0; key < table.stored.indexes.size(); ++key) {
    whole.parts.push_back(
        {key == 0 ? "primary index" : fmt::format("index \"{}\"", table.stored.binding.keys[key].name),
         {table.stored.indexes[key]->derive()}});
  }
  for (const layout::StoredSet* set : table.stored.member_of) {
    Derivation links{fmt::format("set \"{}\"{}", set->binding.set->name, set->linkset ? "" : ", by value alone")};
    for (const Part& part : schema_version.layout().parts()) {
      if (part.set == set) links.parts.push_back(schema_version.layout().structure(part).derive());
    }
    whole.parts.push_back(std::move(links));
  }
  return whole;
}

StorageFigures measure(const SchemaVersion& schema_version, const Table& table) {
  const Derivation whole = derivation_of(schema_version, table);
  StorageFigures figures{
      .records = table.size(), .bytes = whole.bytes(), .accesses_per_lookup = accesses_per_lookup(table)};
  std::uint64_t counted = 0;
  std::uint64_t used = 0;
  std::uint64_t overflowed = 0;
  whole.parts.front().for_each_file([&](const Derivation::File& file) {
    figures.data_pages += file.pages;
    counted += file.used_bytes ? file.bytes() : 0;
    used += file.used_bytes.value_or(0);
    overflowed += file.overflowed;
  });
  whole.for_each_file([&](const Derivation::File& file) { figures.index_pages += file.pages; });
  figures.index_pages -= figures.data_pages;
  figures.wastage = share(counted - std::min(used, counted), counted);
  figures.overflow = std::min(share(overflowed, figures.records), 1.0);
  return figures;
}

RestructuringPlan::RestructuringPlan(const SchemaVersion& schema_version, schema::Dictionary dictionary,
                                     const layout::RelationIds& reorganised)
    : schema_version_(schema_version),
      after_(shared_part(std::move(dictionary)), &schema_version.layout(), reorganised) {}

std::vector<std::string> RestructuringPlan::steps() const {
  std::vector<std::string> steps;
  for (const Part& part : after_.missing_parts())
    steps.push_back(step_for(part, layout::Layout::original_of(part, schema_version_.layout()),
                             schema_version_.table(*part.relation).size()));
  const auto staying = parts_by_label(after_);
  for (const Part& part : schema_version_.layout().parts()) {
    if (part.kind != Part::side_store && !staying.contains(part.label())) steps.push_back("drop " + part.label());
  }
  return steps;
}

std::set<std::string> RestructuringPlan::vacated_files() const {
  std::set<std::string> staying;
  for (const Part& part : after_.parts()) staying.insert(part.signature());
  std::set<std::string> paths;
  for (const Part& part : schema_version_.layout().parts()) {
    if (!staying.contains(part.signature()))
      derive(schema_version_, part).for_each_file([&](const Derivation::File& file) { paths.insert(file.path); });
  }
  return paths;
}

RestructuringPlan::Space RestructuringPlan::space() const {
  const auto old_parts = parts_by_label(schema_version_.layout());
  Space space;
  std::map<std::string, std::pair<std::uint64_t, std::uint64_t>> areas;  // The bytes built in each, and its least.
  for (const Part& part : after_.missing_parts()) {
    const auto old = old_parts.find(part.label());
    std::uint64_t bytes = old != old_parts.end() ? derive(schema_version_, *old->second).bytes() : 0;
    if (part.kind > Part::side_store || layout::Layout::original_of(part, schema_version_.layout()) == nullptr) {
      bytes = std::max(bytes, plain_bytes(part, schema_version_.table(*part.relation)));
      // Segments wait in one sort while they are put in order by another.
      const schema::Transformations& steps = part.relation->binding.storage->transformations;
      const bool is_segmented = part.kind == Part::store && (steps.transposed || !steps.segments.empty());
      space.sort_bytes = std::max(space.sort_bytes, is_segmented ? 2 * bytes : bytes);
    }
    const storage::AreaSpec& area = area_of(part);
    auto& [built, least] = areas[area.name];
    built += std::max(bytes, reserved_bytes(part));
    least = std::max(least, std::uint64_t{area.initial_pages} * area.unit * storage::block_bytes);
  }
  for (const auto& [name, bytes] : areas) space.built_bytes += std::max(bytes.first, bytes.second);
  return space;
}

}  // namespace preci::core
