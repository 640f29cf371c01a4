#pragma once

#include "base/source_stream.h"
#include "interfaces/registry.h"

namespace preci::api {

/// SQL, the algebra and CODASYL.
const interfaces::Registry& built_in_interfaces();

/// One user's connection to an open database: all that a tool can ask of it, in terms of texts.
class Connection {
 public:
  /// `subschema` is as the user wrote it, or empty.
  Connection(core::Database& database, const interfaces::Registry& registry, interfaces::Output& output,
             std::string_view subschema = {}, bool interactive = false);

  /// Refuses any user but the owner.
  static void require_user(std::string_view name);
  /// Refuses a file name whose extension run_file() does not know.
  static void require_runnable(const interfaces::Registry& registry, const std::string& file);

  /// Runs a schema or a script, chosen by the extension of its name.
  void run_file(SourceStream file);
  /// Runs a whole script. A transaction that it leaves open, or in which it fails, is rolled back.
  void run_script(const interfaces::Interface& language, SourceStream script);
  /// For a shell. Call end_conversation() when it is done.
  std::unique_ptr<interfaces::Interpreter> start_conversation(const interfaces::Interface& language);
  void end_conversation();

  std::string global_schema() const;
  std::string storage_schema() const;
  std::string subschema(std::string_view name) const;

  /// Moves the data to a storage schema, atomically, and returns the steps. A dry run only returns them.
  std::vector<std::string> restructure(SourceStream file, bool dry_run);
  layout::Verification check();

 private:
  Source read_whole(SourceStream& file);
  void redefine(FunctionRef<void(schema::Dictionary&)> edit);
  void define_subschema(const Source& source);

  const interfaces::Registry& registry_;
  core::Session session_;
  interfaces::Environment environment_;
};

}  // namespace preci::api
