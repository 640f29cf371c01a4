#pragma once

#include "base/text/source_stream.h"
#include "interfaces/registry.h"

namespace preci::api {

/// SQL, the algebra and CODASYL.
const interfaces::Registry& built_in_interfaces();

struct Restructuring {
  std::optional<SourceText> storage;  ///< With none, the storage schema stays as it is.
  std::vector<std::string>
      reorganised;  ///< Relations that get new surrogates in any case, as the user wrote them; or ALL.
  bool dry_run = false;
};

/// One user's way to a database, in this process or through a server: all that a tool can ask of it, in terms of texts.
class Client {
 public:
  Client(const interfaces::Registry& registry, interfaces::Output& output) : registry_(registry), output_(output) {}
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  virtual ~Client() = default;

  /// Refuses a file name whose extension run_file() does not know.
  static void require_runnable(const interfaces::Registry& registry, const std::string& file);

  const interfaces::Registry& registry() const { return registry_; }

  /// Runs a schema or a script, chosen by the extension of its name.
  void run_file(SourceStream file);
  /// Runs a whole script. A transaction that it leaves open, or in which it fails, is rolled back.
  void run_script(const interfaces::Interface& language, SourceStream script);
  /// Runs one in the present language and transaction.
  void run_pieces(SourceStream& script);
  SourceText read_whole(SourceStream file);
  /// Stores the relations of one group of a RelaX data set, all or none.
  void import(std::string_view group, SourceStream file);

  // For a shell: these, in this order, with any number of texts.

  /// Forgets all that earlier texts left behind in the interpreters.
  virtual void start_interpreters(const interfaces::Interface& language) = 0;
  /// A text may choose another.
  virtual const interfaces::Interface& language() const = 0;
  bool is_complete(std::string_view text) const;
  virtual void run(const SourceText& source) = 0;
  void end_interpreters();

  /// "schema", "storage", "advice", "subschema" with a name, "diagram" with a subschema's name or none, or
  /// "derivation" or "derivation-dot" with a relation's name or none.
  virtual std::string show(std::string_view subject, std::string_view name = {}) = 0;
  /// Moves the data to a storage schema, atomically, and returns the steps. A dry run only returns them, and then a
  /// line on the space that they need.
  virtual std::vector<std::string> restructure(const Restructuring& request) = 0;
  /// Gives the output a result with a row for each relation; and with `resets`, starts counting usage afresh.
  virtual void report_statistics(bool resets) = 0;
  /// From now on, each call on the core's records gives a notice.
  virtual void trace() = 0;
  /// From now on, a global schema is put in force even if it has no place for some of the data.
  virtual void allow_data_loss() = 0;
  virtual layout::Verification check() = 0;
  virtual void back_up(const std::string& folder) = 0;

  /// Puts in force a text of the kind that the extension names: ".schema", ".storage", ".subschema", or that of an
  /// interface's definition language.
  virtual void define(std::string_view extension, const SourceText& source) = 0;
  /// Returns whether a transaction was open.
  virtual bool roll_back() noexcept = 0;

 protected:
  /// The interface that understands the text: the present one, unless it is a statement that any must take.
  const interfaces::Interface& language_of(std::string_view text) const;

  const interfaces::Registry& registry_;
  interfaces::Output& output_;
};

}  // namespace preci::api
