#pragma once

#include <memory>

#include "base/source.h"
#include "interfaces/environment.h"

// The contract of a local interface: a language, and perhaps a kind of subschema, over the canonical database.

namespace preci::interfaces {

/// Raised whenever a change here, or in what these headers expose, would break an interface built before it.
inline constexpr int contract_version = 1;

/// One user's conversation in a language. It keeps whatever lasts from one text to the next.
class Interpreter {
 public:
  virtual ~Interpreter() = default;

  /// Runs the statements in order, and throws at the first that fails. That one has no effect, and any transaction
  /// stays open; the caller decides what becomes of it.
  virtual void run(const Source& source) = 0;
  /// For a shell: whether the text typed so far can be run, or needs more lines.
  virtual bool is_complete(std::string_view text) const = 0;
  /// For a script that is still being read: how many bytes of these lines can be run now, whatever follows. They must
  /// end with a line. By default a script waits until all of it is there.
  virtual std::size_t runnable_bytes(std::string_view) const { return 0; }
};

/// The language in which an interface's subschemas are written.
class SubschemaLanguage {
 public:
  virtual ~SubschemaLanguage() = default;

  virtual bool recognises(const Source& source) const = 0;
  virtual schema::Subschema compile(const Source& source, const schema::GlobalSchema& global) const = 0;
  /// Text that compiles to the same subschema.
  virtual std::string print(const schema::Subschema& subschema, const schema::GlobalSchema& global) const = 0;
};

class Interface {
 public:
  struct Description {
    std::string_view name;       ///< Also its command.
    std::string_view extension;  ///< Of its scripts, with the dot.
    std::string_view summary;
    std::string_view example;
    int built_for = contract_version;
  };

  virtual ~Interface() = default;

  virtual Description describe() const = 0;
  /// The environment must outlive the interpreter.
  virtual std::unique_ptr<Interpreter> open(Environment& environment) const = 0;
  virtual const SubschemaLanguage* subschema_language() const { return nullptr; }
};

}  // namespace preci::interfaces
