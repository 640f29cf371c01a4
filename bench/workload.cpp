#include "bench/workload.h"

#include <cstdlib>
#include <filesystem>

#include "schema/languages/global_language.h"
#include "schema/languages/storage_language.h"

namespace preci::bench {

namespace {

core::Options creating(core::Options options) {
  options.if_missing = storage::IfMissing::create;
  return options;
}

}  // namespace

ScratchFolder::ScratchFolder() : path_(std::filesystem::temp_directory_path() / "preci-bench.XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw Error(sqlstate::io_error, "could not create \"{}\"", path_);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::uint64_t ScratchFolder::bytes_in_areas() const {
  std::uint64_t bytes = 0;
  for (const auto& file : std::filesystem::directory_iterator(path_)) {
    if (file.path().stem() == "area") bytes += file.file_size();
  }
  return bytes;
}

schema::Dictionary item_dictionary(std::string_view id_type, std::string_view storage) {
  schema::Dictionary dictionary;
  schema::compile_global_schema({"schema", fmt::format("REL ITEM\nEID ID {}\nATT NOTE TEXT", id_type)}, dictionary);
  schema::compile_storage_schema({"storage", std::string(storage)}, dictionary);
  return dictionary;
}

ItemDatabase::ItemDatabase(const std::string& folder, schema::Dictionary dictionary, core::Options options)
    : database(folder, creating(std::move(options))),
      session(database),
      item(dictionary.global.relations.begin()->first) {
  session.statement([&] { session.redefine(std::move(dictionary)); });
}

void ItemDatabase::fill(std::uint64_t rows, std::uint64_t rows_per_commit, FunctionRef<Row(std::uint64_t)> row_number) {
  for (std::uint64_t done = 0; done < rows;) {
    session.statement([&] {
      for (const std::uint64_t end = std::min(rows, done + rows_per_commit); done < end; ++done)
        session.insert(item, row_number(done));
    });
  }
}

// Multiplying by an odd number and folding the high bits down are both one-to-one on 48 bits.
std::int64_t scrambled(std::uint64_t number) {
  constexpr std::uint64_t mask = (1ULL << 48) - 1;
  for (const std::uint64_t odd : {0x9E3779B97F4BULL, 0xC2B2AE3D27D5ULL, 0x165667B19E37ULL}) {
    number = number * odd & mask;
    number ^= number >> 24;
  }
  return static_cast<std::int64_t>(number);
}

}  // namespace preci::bench
