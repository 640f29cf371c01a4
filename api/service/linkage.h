#pragma once

#include "base/support/archive.h"
#include "base/support/hash.h"
#include "codasyl/host/host_run_unit.h"

// What passes between the precompiler, a precompiled program and its access module. All of it is stored or part of the
// protocol, in the form of base/support/archive.h.

namespace preci::api {

using codasyl::HostFormat;

/// The program passes its bytes, and then those of any indicator.
struct HostVariable {
  std::string name;
  HostFormat format;
  std::optional<HostFormat> indicator;
  std::uint32_t offset = 0;  ///< Of its place in the statement's text.

  static void fields(auto& self, auto& archive) { archive(self.name, self.format, self.indicator, self.offset); }
};

/// An SQLDA is a count in four bytes, and then arrays: of indicators in four bytes each, of names, of types and of
/// values. Its texts end as those of its format do.
struct Descriptor {
  static constexpr std::size_t columns = 100;
  static constexpr std::size_t name_bytes = 64;
  static constexpr std::size_t type_bytes = 40;
  static constexpr std::size_t value_bytes = 256;
  static constexpr std::size_t bytes = 4 + columns * (4 + name_bytes + type_bytes + value_bytes);
};

/// How a section is joined to its program, which passes the inputs and then the outputs.
struct Linkage {
  enum class Action : std::uint8_t {
    run = 0,    ///< Of its text. A result must have at most one row.
    open = 1,   ///< The same, of a text that declares a cursor.
    fetch = 2,  ///< The same, of a text that need not have outputs for its row.
    verb = 3,
    prepare = 10,  ///< The input is the text.
    execute = 11,
    execute_immediately = 12,
    open_prepared = 13,  ///< Its text is what goes before the prepared query.
    describe = 14,
  };

  Action action = Action::run;
  std::vector<HostVariable> inputs;
  std::vector<HostVariable> outputs;
  std::optional<HostFormat> descriptor;  ///< In place of the outputs.
  std::string statement;                 ///< The name of a prepared one.
  std::optional<std::uint32_t> cursor;   ///< The section that opens the cursor which it reads or describes.
  bool begins_transaction = false;
  bool is_late = false;  ///< Whether it names a table that the program itself defines.
  codasyl::VerbLinkage verb;

  static void fields(auto& self, auto& archive) {
    archive(self.action, self.inputs, self.outputs, self.descriptor, self.statement, self.cursor,
            self.begins_transaction, self.is_late, self.verb);
  }
};

struct DraftSection {
  std::string language;
  std::string text;
  std::string subschema;
  Linkage linkage;

  static void fields(auto& self, auto& archive) { archive(self.language, self.text, self.subschema, self.linkage); }
};

inline std::string stamp_of(const std::vector<DraftSection>& drafts) {
  return fmt::format("{:016x}", hash_bytes(serialize(drafts)));
}

/// An error or a warning about a section.
struct Diagnostic {
  std::uint32_t section = 0;
  std::uint64_t offset = 0;
  bool is_warning = false;
  std::string state;
  std::string message;
  std::string hint;

  static void fields(auto& self, auto& archive) {
    archive(self.section, self.offset, self.is_warning, self.state, self.message, self.hint);
  }
};

/// The answer to a list of draft sections. With any error, nothing is stored.
struct Compilation {
  std::vector<Diagnostic> diagnostics;
  bool outdates_program = false;  ///< Whether there was a module of that name with another stamp.

  static void fields(auto& self, auto& archive) { archive(self.diagnostics, self.outdates_program); }
};

/// Pieces of the program's memory, by number.
using Pieces = std::vector<std::pair<std::uint32_t, std::string>>;

struct SectionCall {
  std::string module;  ///< Its stamp, a blank and its name.
  std::uint32_t section = 0;
  std::vector<std::string> passed;
  std::uint64_t run_unit = 0;  ///< The address of its registers.
  Pieces records;              ///< The run unit's bound records that the program has changed.

  static void fields(auto& self, auto& archive) {
    archive(self.module, self.section, self.passed, self.run_unit, self.records);
  }
};

/// A fault of the module, or one that ends a run unit's program, is instead the failure of the call.
struct SectionReply {
  /// A record is now that many bytes of what was passed.
  struct Binding {
    std::uint32_t record = 0;
    std::uint32_t passed = 0;
    std::uint32_t size = 0;

    static void fields(auto& self, auto& archive) { archive(self.record, self.passed, self.size); }
  };

  std::string state = "00000";
  std::string message;
  std::int64_t rows = 0;
  Pieces passed;
  bool unbinds = false;
  std::vector<Binding> bindings;
  Pieces records;

  static void fields(auto& self, auto& archive) {
    archive(self.state, self.message, self.rows, self.passed, self.unbinds, self.bindings, self.records);
  }
};

/// For bytes that another process has sent.
template <class T>
T read_data(std::string_view bytes) {
  try {
    return deserialize<T>(bytes);
  } catch (const Error&) {
    throw Error(sqlstate::protocol_violation, "a program's call, or its answer, is malformed");
  }
}

}  // namespace preci::api
