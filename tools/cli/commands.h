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

struct CommandArguments {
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
  precompiler::PrecompileOptions precompiling;
  transfer::TransferOptions transferring;

  OutputFormat format = OutputFormat::table;
  std::string subschema;
  std::string user;  ///< Empty for the owner.
  std::string folder_key;
  std::optional<std::size_t> cache_megabytes;
};

int run_files(const CommandArguments& arguments);
int run_language(const CommandArguments& arguments, std::string_view language);
int import(const CommandArguments& arguments);
int export_relation(const CommandArguments& arguments);
int dump(const CommandArguments& arguments);
int show(const CommandArguments& arguments);
int restructure(const CommandArguments& arguments);
int check(const CommandArguments& arguments);
int stats(const CommandArguments& arguments);
int advise(const CommandArguments& arguments);
int back_up(const CommandArguments& arguments);
int set_password(const CommandArguments& arguments);
int restore(const CommandArguments& arguments);
int list_log(const CommandArguments& arguments);
int serve(const CommandArguments& arguments);
int precompile(const CommandArguments& arguments);

}  // namespace preci::cli
