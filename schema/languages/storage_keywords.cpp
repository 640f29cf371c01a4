#include "schema/languages/storage_keywords.h"

namespace preci::schema {
namespace {

constexpr std::string_view hash_codes[] = {"ORDERED", "XXH3"};
constexpr std::string_view compression_codes[] = {"FITTED", "LINEAR", "NONE"};

constexpr std::uint32_t max_width = 1'000'000;
constexpr std::uint32_t max_slots = 100'000'000;

constexpr SettingColumn<SurrogateRow> surrogate[] = {
    {"OPTION", &SurrogateRow::option, 1, 2},
    {"WH", &SurrogateRow::home_width, 1, max_width},
    {"WO", &SurrogateRow::overflow_width, 1, max_width},
    {"HCODE", &SurrogateRow::hash_code, 0, 0, hash_codes},
    {"CCODE", &SurrogateRow::compression_code, 0, 0, compression_codes},
    {"IPD", &SurrogateRow::density, 10, 100},
    {"NHS", &SurrogateRow::home_slots, 1, max_slots},
    {"NOS", &SurrogateRow::overflow_slots, 0, max_slots},
};

constexpr SettingColumn<PrimaryIndexRow> primary_index[] = {
    {"TYPE", &PrimaryIndexRow::type, 0, 0, index_words},
    {"WH", &PrimaryIndexRow::home_width, 1, max_width},
    {"WO", &PrimaryIndexRow::overflow_width, 1, max_width},
    {"HCODE", &PrimaryIndexRow::hash_code, 0, 0, hash_codes},
    {"CCODE", &PrimaryIndexRow::compression_code, 0, 0, compression_codes},
    {"IPD", &PrimaryIndexRow::density, 10, 100},
    {"CKSIZE", &PrimaryIndexRow::key_bytes, 1, 1000},
    {"LOV", &PrimaryIndexRow::local_overflow, 0, 75},
    {"GOV", &PrimaryIndexRow::global_overflow, 0, 75},
};

void refuse_if(bool contradiction, std::string_view reason) {
  if (contradiction) throw Error(sqlstate::invalid_definition, "{}", reason);
}

}  // namespace

std::span<const SettingColumn<SurrogateRow>> surrogate_columns() {
  return surrogate;
}
std::span<const SettingColumn<PrimaryIndexRow>> primary_index_columns() {
  return primary_index;
}

std::string_view normalise(SurrogateRow& row) {
  const bool scattered = row.hash_code == xxh3_hashing;
  const bool compressed = row.compression_code && row.compression_code != no_compression;
  refuse_if(scattered && compressed, "HCODE XXH3 scatters the keys, so CCODE must be DEF or NONE");
  refuse_if(!scattered && row.compression_code == no_compression, "ordered hashing needs CCODE FITTED or LINEAR");
  if (row.home_slots != 1U || (!row.hash_code && !row.compression_code && row.density.value_or(100) == 100)) return {};
  row.hash_code = row.compression_code = row.density = std::nullopt;
  return "with one home slot, HCODE, CCODE and IPD have no effect";
}

std::string_view normalise(PrimaryIndexRow& row) {
  refuse_if(row.type == list_index, "a primary index cannot be a LIST, since every insert must search it");
  refuse_if(row.hash_code == xxh3_hashing, "a primary index must keep key order, so its HCODE cannot be XXH3");
  refuse_if(row.compression_code == linear_compression, "the CCODE of a hash tree is FITTED or NONE");
  const bool has_slots = row.home_width || row.overflow_width || row.hash_code || row.compression_code ||
                         row.key_bytes || row.local_overflow || row.global_overflow;
  if (row.type != btree_index || !has_slots) return {};
  row = {.type = btree_index, .density = row.density};
  return "a B-TREE has no hash slots, so of its columns only IPD has an effect";
}

}  // namespace preci::schema
