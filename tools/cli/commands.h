#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/result_writers.h"

// What the commands do, once their arguments are known. Each throws an Error, or returns the exit status.

namespace preci::cli {

struct Arguments {
  std::string database;
  std::vector<std::string> files;
  std::optional<std::string> text;
  std::string subject;  ///< What `show` shows, and below, the name of the subschema.
  std::string name;
  bool dry_run = false;

  Format format = Format::table;
  std::string subschema;
  std::string user = "admin";
  std::size_t cache_megabytes = 64;
};

int run_files(const Arguments& arguments);
int run_language(const Arguments& arguments, std::string_view language);
int show(const Arguments& arguments);
int restructure(const Arguments& arguments);
int check(const Arguments& arguments);

}  // namespace preci::cli
