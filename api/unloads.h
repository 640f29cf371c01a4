#pragma once

#include "api/call.h"
#include "interfaces/environment.h"

namespace preci::api {

/// Moves records to and from their fixed layouts, for one connection.
class Unloads {
 public:
  explicit Unloads(interfaces::Environment& environment) : environment_(environment) {}

  /// Answers with the size of a record.
  void open(const Call& call, Handle handle, Answer& answer);
  bool has(Handle handle) const { return layouts_.contains(handle); }
  void close(Handle handle) { layouts_.erase(handle); }

  /// As for a record that is open for navigation.
  void append(const Call& call);
  void flush(const Call& call, Answer& answer);
  /// The first call reads them all, and each gives some.
  void unload(const Call& call, Answer& answer);

 private:
  struct Layout;

  Layout& layout(Handle handle) const;
  /// Inside a statement. `verb` is that which the subschema must allow.
  void require_usable(const Layout& layout, std::string_view verb) const;
  void read_all(Layout& layout) const;

  interfaces::Environment& environment_;
  std::map<Handle, std::shared_ptr<Layout>> layouts_;
};

}  // namespace preci::api
