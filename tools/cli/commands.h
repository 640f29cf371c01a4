#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/result_writers.h"
#include "tools/precompiler/common/precompiler.h"
#include "tools/server/server.h"
#include "tools/transfer/files/options.h"

// What the commands do, once their arguments are known. Each throws an Error, or returns the exit status.

namespace preci::cli {

inline constexpr std::size_t default_cache_megabytes = 64;

struct Arguments {
  const interfaces::Registry* registry = nullptr;
  std::string database;  ///< A folder, or the address of a server.
  std::vector<std::string> files;
  std::optional<std::string> text;
  std::string subject;  ///< What `show` shows, and below, the name of the subschema or relation.
  std::string name;
  bool dry_run = false;
  std::vector<std::string> reorganised;
  bool as_dot = false;
  bool resets = false;
  bool traces = false;
  bool allows_data_loss = false;
  std::string backup;
  std::optional<std::string> time;
  server::Options serving;
  precompiler::Options precompiling;
  transfer::TransferOptions transferring;

  Format format = Format::table;
  std::string subschema;
  std::string user;  ///< Empty for the owner.
  std::string folder_key;
  std::optional<std::size_t> cache_megabytes;
};

int run_files(const Arguments& arguments);
int run_language(const Arguments& arguments, std::string_view language);
int import(const Arguments& arguments);
int export_relation(const Arguments& arguments);
int dump(const Arguments& arguments);
int show(const Arguments& arguments);
int restructure(const Arguments& arguments);
int check(const Arguments& arguments);
int stats(const Arguments& arguments);
int advise(const Arguments& arguments);
int back_up(const Arguments& arguments);
int set_password(const Arguments& arguments);
int restore(const Arguments& arguments);
int list_log(const Arguments& arguments);
int serve(const Arguments& arguments);
int precompile(const Arguments& arguments);

}  // namespace preci::cli
