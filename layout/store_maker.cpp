#include "layout/store_maker.h"

#include "base/support/text.h"
#include "storage/record/sequential_store.h"
#include "surrogate/hashed_store.h"

namespace preci::layout {
namespace {

using storage::SequentialFile;
using storage::SequentialStore;

surrogate::Parameters store_parameters(const schema::SurrogateRow& row) {
  using surrogate::Hashing;
  surrogate::Parameters parameters;
  parameters.compact_directory = row.option == 2U;
  parameters.home_width = row.home_width.value_or(0);
  parameters.overflow_width = row.overflow_width.value_or(0);
  parameters.hashing = row.home_slots == 1U                                 ? Hashing::packed
                       : row.hash_code == schema::xxh3_hashing              ? Hashing::scattered
                       : row.compression_code == schema::linear_compression ? Hashing::linear
                                                                            : Hashing::fitted;
  parameters.density_percent = row.density.value_or(parameters.density_percent);
  parameters.home_slots = row.home_slots.value_or(0);
  parameters.overflow_slots = row.overflow_slots.value_or(0);
  return parameters;
}

StoreMaker unordered_file(const Site& site) {
  return [=](const RecordDescription& rows) {
    return std::make_shared<SequentialStore>(std::make_shared<SequentialFile>(site.pager, site.area, site.label, false),
                                             0, rows);
  };
}

/// Each function takes a maker of stores, and gives one whose stores have its layers on top.
class LayerStacker {
 public:
  explicit LayerStacker(const StoredRelation& stored)
      : stored_(stored), relation_(stored.relation()), steps_(stored.binding.storage->transformations) {}

  StorePointer make(const Site& site) const {
    StoreMaker maker = steps_.partitioning ? partitioned(site) : segmented(site);
    if (steps_.address_converter) {
      std::vector<std::size_t> placing = stored_.binding.records.key_columns;
      if (steps_.partitioning) placing.push_back(relation_.position(steps_.partitioning->attribute));
      maker = [=](const RecordDescription& rows) { return convert_addresses(site, rows, placing, maker); };
    }
    if (steps_.collected) maker = [=](const RecordDescription& rows) { return collect(site, rows, maker); };
    for (const std::size_t column : relation_.positions(steps_.extracted))
      maker = [=, name = name_of(column)](const RecordDescription& rows) {
        return extract(site, rows, column, name, maker);
      };
    RecordDescription held = stored_.binding.records;
    held.width = stored_.held_columns();
    std::erase_if(held.fields, [&](const storage::Field& field) { return field.column >= held.width; });
    return maker(held);
  }

 private:
  std::string name_of(std::size_t column) const {
    const schema::Attribute& attribute = relation_.attributes[column];
    return attribute.is_hidden() ? "a hidden attribute" : attribute.name;
  }

  StoreMaker base_file(const Site& site) const {
    const schema::RelationBinding& binding = stored_.binding;
    if (binding.file == schema::BaseFile::unordered) return unordered_file(site);
    return [=, &binding, &stored = stored_](const RecordDescription& rows) -> StorePointer {
      if (binding.file == schema::BaseFile::hashed) {
        return std::make_shared<surrogate::HashedStore>(site.pager, site.area, site.label, rows,
                                                        store_parameters(binding.storage->surrogates));
      }
      const std::vector<schema::RelationId>& cluster = binding.cluster;
      if (cluster.empty())
        return std::make_shared<SequentialStore>(
            std::make_shared<SequentialFile>(site.pager, site.area, site.label, true), 0, rows);
      auto file = stored.cluster_owner->shared_file.lock();
      if (!file)
        stored.cluster_owner->shared_file = file =
            std::make_shared<SequentialFile>(site.pager, site.area, site.label, true, cluster.size());
      return std::make_shared<SequentialStore>(file, std::ranges::find(cluster, binding.relation->id) - cluster.begin(),
                                               rows);
    };
  }

  /// The layers that each segment has for itself.
  StoreMaker coded(const Site& site, StoreMaker maker) const {
    if (steps_.delete_flag) maker = [=](const RecordDescription& rows) { return add_delete_flag(rows, maker); };
    if (steps_.type_tag)
      maker = [=, id = relation_.id](const RecordDescription& rows) { return add_type_tag(rows, id, maker); };
    if (const std::size_t bytes = steps_.division_bytes; bytes > 0)
      maker = [=](const RecordDescription& rows) { return divide(site, rows, bytes, maker); };
    const schema::Compression method = steps_.compression;
    if (method != schema::Compression::none)
      maker = [=](const RecordDescription& rows) { return compress(rows, method, maker); };
    if (steps_.suppressed) maker = [=](const RecordDescription& rows) { return suppress_blanks(rows, maker); };
    if (steps_.division_bytes == 0 && method == schema::Compression::none && !steps_.suppressed) return maker;
    return [=](const RecordDescription& rows) { return pack(rows, maker); };
  }

  std::vector<SegmentColumns> segments() const {
    std::vector<std::vector<std::size_t>> lists;
    for (const auto& attributes : steps_.segments) lists.push_back(relation_.positions(attributes));
    for (std::size_t column = 0; steps_.transposed && column < stored_.held_columns(); ++column) {
      if (!relation_.identifies_by(relation_.attributes[column].id) &&
          std::ranges::count(stored_.binding.records.key_columns, column) == 0)
        lists.push_back({column});
    }
    std::vector<SegmentColumns> segments;
    for (const std::vector<std::size_t>& columns : lists) {
      std::vector<std::string> names;
      for (const std::size_t column : columns) names.push_back(name_of(column));
      segments.push_back({columns, "segment of " + join(names, ", ")});
    }
    return segments;
  }

  StoreMaker segmented(const Site& site) const {
    StoreMaker first = coded(site, base_file(site));
    if (!steps_.transposed && steps_.segments.empty()) return first;
    return [=, this](const RecordDescription& rows) {
      return segment(rows, stored_.binding.keys.front().columns, segments(), first, coded(site, unordered_file(site)));
    };
  }

  StoreMaker partitioned(const Site& site) const {
    return [=, this](const RecordDescription& rows) {
      const schema::Partitioning& rule = *steps_.partitioning;
      const std::size_t column = relation_.position(rule.attribute);
      Partitions partitions{column, rule, stored_.binding.keys.front().columns == std::vector{column},
                            fmt::format("{} of {}", rule.bounds.empty() ? "hash" : "range", name_of(column))};
      const auto& areas = stored_.binding.storage->partition_areas;
      for (std::uint32_t number = 0; number < rule.count; ++number) {
        const Site own{site.pager, areas.contains(number) ? area_for(stored_, areas.at(number)) : site.area,
                       site.label};
        partitions.stores.push_back(segmented(own)(rows));
      }
      return partition(site, rows, std::move(partitions));
    };
  }

  const StoredRelation& stored_;
  const schema::Relation& relation_;
  const schema::Transformations& steps_;
};

}  // namespace

storage::AreaSpec area_for(const StoredRelation& stored, const storage::AreaSpec& declared) {
  return stored.relation().persistence == schema::Persistence::temporary ? storage::AreaSpec::temporary() : declared;
}

StorePointer make_store(storage::Pager& pager, const StoredRelation& stored, const std::string& label) {
  return LayerStacker(stored).make({pager, area_for(stored, stored.data_area()), label});
}

StorePointer make_side_store(storage::Pager& pager, const StoredRelation& stored, std::size_t column,
                             const std::string& label) {
  const Representation representation = stored.relation().attributes[column].type.representation();
  return unordered_file({pager, area_for(stored, stored.data_area()), label})({1, {{0, representation}}});
}

}  // namespace preci::layout
