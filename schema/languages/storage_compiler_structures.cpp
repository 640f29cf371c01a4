// The FILE, TRANSFORM, SINDEX and SET SECTIONs.

#include "base/support/text.h"
#include "schema/languages/storage_compiler.h"
#include "schema/languages/storage_keywords.h"

namespace preci::schema {
namespace {

constexpr std::uint32_t least_division_bytes = 16;
constexpr std::uint32_t most_division_bytes = 1000;

std::uint32_t required_number(WordLine& line, std::string_view what, std::uint32_t least, std::uint32_t most) {
  const TextOffset offset = line.offset();
  if (const auto number = line.number(what, least, most)) return *number;
  throw Error(sqlstate::syntax_error, "{} is missing", what).at(offset);
}

SetStorage read_set_storage(WordLine& line) {
  constexpr std::string_view options[] = {"PARENT", "CLUSTERED"};
  SetStorage stored;
  if (!line.at_end() && !line.accept({"DEF"}))
    stored.actualization = line.choice<Actualization>(actualization_words, "the linkset");
  while (!line.at_end())
    (line.keyword(options, "an option") == "PARENT" ? stored.parent_pointers : stored.clustered) = true;
  return stored;
}

}  // namespace

void StorageCompiler::read_file(WordLine& line, const Relation& relation) {
  std::optional<BaseFile> file;
  if (!line.at_end() && !line.accept({"DEF"})) file = line.choice<BaseFile>(file_words, "the file");
  std::vector<AttributeId> order;
  if (file == BaseFile::ordered && !line.at_end()) order = read_attributes(line, relation);
  line.expect_end();
  if (!claim("", relation.name)) return;
  storage_of(relation).file = file;
  storage_of(relation).order = std::move(order);
}

void StorageCompiler::read_transformation(WordLine& line, const Relation& relation) {
  std::vector<std::string_view> words{"EXTRACT", "PARTITION", "SEGMENT", "DIVIDE", "LZ4", "ZSTD"};
  for (const PlainTransformation& plain : plain_transformations) words.push_back(plain.word);
  const std::string_view word = line.keyword(words, "the transformation");
  const auto* const compression = std::ranges::find(compression_words, word);
  const bool compresses = compression != std::end(compression_words);
  if (word != "SEGMENT" && !claim(compresses ? "LZ4" : word, relation.name)) return;
  Transformations& steps = storage_of(relation).transformations;
  if (compresses) {
    steps.compression = static_cast<Compression>(compression - compression_words);
  } else if (word == "EXTRACT") {
    steps.extracted = read_attributes(line, relation);
  } else if (word == "SEGMENT") {
    steps.segments.push_back(read_attributes(line, relation));
  } else if (word == "PARTITION") {
    steps.partitioning = read_partitioning(line, relation);
  } else if (word == "DIVIDE") {
    steps.division_bytes = required_number(line, "the size of a piece", least_division_bytes, most_division_bytes);
  } else {
    steps.*std::ranges::find(plain_transformations, word, &PlainTransformation::word)->chosen = true;
  }
  line.expect_end();
}

Partitioning StorageCompiler::read_partitioning(WordLine& line, const Relation& relation) const {
  constexpr std::string_view manners[] = {"RANGE", "HASH"};
  const bool is_hashed = line.keyword(manners, "the manner of partitioning") == "HASH";
  const Attribute& attribute = relation.attribute(line.name("the column"));
  if (is_hashed) return {attribute.id, required_number(line, "the number of partitions", 2, max_partitions)};
  Partitioning ranges{attribute.id};
  do {
    const TextOffset offset = line.offset();
    const Value text(line.text("the least value of the next partition"));
    const Value bound = blame(offset, [&] { return cast(text, {}, attribute.type); });
    if (!ranges.bounds.empty() && std::is_lteq(compare(bound, ranges.bounds.back())))
      throw Error(sqlstate::invalid_definition, "the bounds of partitions must ascend").at(offset);
    if (++ranges.count > max_partitions)
      throw Error(sqlstate::limit_exceeded, "a relation may have at most {} partitions", max_partitions).at(offset);
    ranges.bounds.push_back(bound);
  } while (!line.at_end());
  return ranges;
}

void StorageCompiler::read_index_type(WordLine& line, const Relation& relation) {
  const std::optional<Name> name = line.accept({"ALL"}) ? std::nullopt : std::optional(line.name("the key's name"));
  const IndexType type =
      line.at_end() || line.accept({"DEF"}) ? btree_index : line.choice<IndexType>(index_words, "the type");
  line.expect_end();
  RelationStorage& stored = storage_of(relation);
  std::vector<std::string> names;
  const auto is_meant = [&](const std::string& key) {
    names.push_back(key);
    return name ? name->text == key && claim("", key) : !seen_.contains("SINDEX  " + key);
  };
  for (SecondaryKey& key : stored.secondary_keys) {
    if (is_meant(key.name)) key.type = type;
  }
  for (const Key& key : std::span(relation.keys).subspan(1)) {
    if (!is_meant(key.name)) continue;
    const std::string conflict =
        fmt::format("the unique key \"{}\" cannot be a LIST, which every insert would search", key.name);
    if (type == list_index && name) throw Error(sqlstate::invalid_object_definition, "{}", conflict);
    if (type == list_index) remarks_.insert("ALL leaves one out, since " + conflict);
    stored.unique_index_types.erase(key.id);
    if (type == hash_tree_index) stored.unique_index_types[key.id] = type;
  }
  if (!name || is_for_all_ || std::ranges::count(names, name->text) > 0) return;
  throw Error(sqlstate::unknown_object, "\"{}\" has no secondary or unique key \"{}\"", relation.name, name->text)
      .at(name->offset)
      .hint(names.empty() ? "An SKEY line in an earlier KEY SECTION makes one." : suggest(name->text, names));
}

void StorageCompiler::read_actualization(WordLine& line, const Relation& relation) {
  const std::optional<Name> name = line.accept({"ALL"}) ? std::nullopt : std::optional(line.name("the set's name"));
  const SetStorage chosen = read_set_storage(line);
  std::vector<std::string> names;
  for (const SetType* set : global_.sets_with_member(relation.id)) {
    const std::string subject = relation.name + '.' + set->name;
    names.push_back(set->name);
    if (name ? name->text != set->name || !claim("", subject) : seen_.contains("SET  " + subject)) continue;
    const auto edit = [&] {
      SetStorage& stored = dictionary_.storage.sets[set->id];
      stored = {stored.area, chosen.actualization, chosen.parent_pointers, chosen.clustered};
    };
    if (name) {
      edit();
    } else {
      try_edit(relation, edit);
    }
  }
  if (!name || (is_for_all_ && !global_.sets_named(*name).empty()) || std::ranges::count(names, name->text) > 0) return;
  throw Error(sqlstate::unknown_object, "\"{}\" is not a member of a set \"{}\"", relation.name, name->text)
      .at(name->offset)
      .hint(suggest(name->text, names));
}

}  // namespace preci::schema
