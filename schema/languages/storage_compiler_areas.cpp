// The AREA SECTION.

#include <bit>

#include "schema/dictionary/placement.h"
#include "schema/languages/storage_compiler.h"

namespace preci::schema {

void StorageCompiler::read_area(WordLine& line) {
  constexpr std::string_view kinds[] = {"REL", "PINDEX", "SKEY", "SET", "PARTITION", "FOLDER"};
  const std::string_view kind = line.keyword(kinds, "what an area holds");
  if (kind == "SET") return read_set_area(line);
  if (kind == "PARTITION") return read_partition_area(line);
  if (kind == "FOLDER") return read_folder(line);
  const auto member = kind == "REL"      ? &RelationStorage::data_area
                      : kind == "PINDEX" ? &RelationStorage::primary_index_area
                                         : &RelationStorage::key_area;
  WordLine subject = line;
  line.word("the relation's name");
  const storage::AreaSpec area = read_area_spec(line);
  for_relations(subject, [&](WordLine& rest, const Relation& relation) {
    rest = line;
    if (claim(kind, relation.name)) storage_of(relation).*member = area;
  });
}

/// Sets of one name, in several relations, share the line.
void StorageCompiler::read_set_area(WordLine& line) {
  std::vector<const SetType*> sets;
  if (line.accept({"ALL"})) {
    for (const auto& [id, set] : global_.sets) {
      if (!seen_.contains("AREA SET " + set.name)) sets.push_back(&set);
    }
  } else {
    const Name name = line.name("the set's name");
    sets = global_.sets_named(name);
    claim("SET", name.text);
  }
  const storage::AreaSpec area = read_area_spec(line);
  for (const SetType* set : sets) dictionary_.storage.sets[set->id].area = area;
}

void StorageCompiler::read_partition_area(WordLine& line) {
  const Relation& relation = global_.relation(line.name("the relation's name"));
  RelationStorage& stored = storage_of(relation);
  if (!stored.transformations.partitioning) {
    throw Error(sqlstate::invalid_definition, "\"{}\" has no partitions", relation.name)
        .hint("The TRANSFORM SECTION that makes them must come first.");
  }
  const TextOffset offset = line.offset();
  const auto number = line.number("the partition", 1, stored.transformations.partitioning->count);
  if (!number) throw Error(sqlstate::syntax_error, "the partition's number is missing").at(offset);
  claim(fmt::format("PARTITION {}", *number), relation.name);
  stored.partition_areas[*number - 1] = read_area_spec(line);
}

void StorageCompiler::read_folder(WordLine& line) {
  const Name area = line.name("the area's name");
  claim("FOLDER", area.text);
  const TextOffset offset = line.offset();
  std::string path = line.text("the folder");
  if (!path.starts_with('/'))
    throw Error(sqlstate::invalid_parameter, "an area's folder must be given by its whole path, from /").at(offset);
  while (path.size() > 1 && path.ends_with('/')) path.pop_back();
  area_folders_[area.text] = {std::move(path), area.offset};
}

storage::AreaSpec StorageCompiler::read_area_spec(WordLine& line) {
  storage::AreaSpec area;
  if (!line.at_end() && !line.accept({"DEF"})) area.name = line.name("the area's name").text;
  area.initial_pages = line.number("PAGES", 1, 1U << 30).value_or(0);
  const TextOffset offset = line.offset();
  const auto declared = line.number("UNIT", 0, UINT32_MAX);
  if (!declared) return area;
  area.unit = *declared;
  if (!std::has_single_bit(area.unit) || area.unit > 16) {
    throw Error(sqlstate::invalid_parameter, "UNIT must be 1, 2, 4, 8 or 16, not {}", area.unit).at(offset);
  }
  const std::uint32_t unit = area_units_.emplace(area.name, area.unit).first->second;
  if (!area.name.empty() && unit != area.unit) {
    throw Error(sqlstate::invalid_definition, "area \"{}\" has one page size, and an earlier line gives it UNIT {}",
                area.name, unit)
        .at(offset);
  }
  return area;
}

/// A named area has the page size and the folder that any of its lines gives it.
void StorageCompiler::complete_areas() {
  std::set<std::string> used;
  const auto complete = [&](storage::AreaSpec& area) {
    if (area.name.empty()) return;
    used.insert(area.name);
    if (area_units_.contains(area.name)) area.unit = area_units_.at(area.name);
    if (area_folders_.contains(area.name)) area.folder = area_folders_.at(area.name).first;
  };
  for (auto& [id, stored] : dictionary_.storage.relations) {
    for (storage::AreaSpec* area : {&stored.data_area, &stored.primary_index_area, &stored.key_area}) complete(*area);
    for (auto& [number, area] : stored.partition_areas) complete(area);
  }
  for (auto& [id, stored] : dictionary_.storage.sets) {
    complete(stored.area);
    if (!stored.clustered) continue;
    const SetType& set = global_.sets.at(id);
    const storage::AreaSpec& area = dictionary_.storage.of(set.member).data_area;
    if (area == storage::AreaSpec{} || area == dictionary_.storage.of(set.owner).data_area) continue;
    if (area.name == dictionary_.storage.of(set.owner).data_area.name && !area.name.empty()) continue;
    throw Error(sqlstate::invalid_object_definition,
                "\"{}\" lies on the pages of \"{}\", so it cannot have another area", global_.relation(set.member).name,
                global_.relation(set.owner).name);
  }
  for (const auto& [name, folder] : area_folders_) {
    if (!used.contains(name))
      throw Error(sqlstate::unknown_object, "nothing is kept in area \"{}\"", name).at(folder.second);
  }
}

}  // namespace preci::schema
