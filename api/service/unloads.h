#pragma once

#include "api/client/call.h"
#include "interfaces/environment.h"
#include "storage/work/spool.h"

namespace preci::api {

/// Moves whole tables to and from files, for one connection: as records in their fixed layouts, or as rows.
class Unloads {
 public:
  explicit Unloads(interfaces::Environment& environment) : environment_(environment) {}

  /// Answers with the size of a record.
  void open(const Call& call, Handle handle, Answer& answer);
  bool has(Handle handle) const { return layouts_.contains(handle); }
  void close(Handle handle);

  /// As for a record that is open for navigation.
  void append(const Call& call);
  void flush(const Call& call, Answer& answer);
  /// The first call reads them all, and each gives some.
  void unload(const Call& call, Answer& answer);

  /// As Call::Verb::unload_rows says. The handle is closed with its last rows.
  void open_rows(const Call& call, Handle handle, Answer& answer);
  bool has_rows(Handle handle) const { return rows_.contains(handle); }
  void fetch(const Call& call, Answer& answer);

 private:
  struct Layout;
  struct UnsentRows {
    storage::Spool pieces;  ///< Each fills one answer.
    std::vector<Type> types;
    storage::Spool::Position position = 0;
  };

  Layout& layout(Handle handle) const;
  /// Inside a statement. `verb` is that which the subschema must allow.
  void require_usable(const Layout& layout, std::string_view verb) const;
  void require_room() const;
  /// Inside a statement. It keeps the order of `sets`, and `encode` gives the bytes of a record.
  storage::Spool read_all(const schema::Relation& relation, const schema::ViewChain& view_chain,
                          std::vector<const schema::SetBinding*> sets,
                          FunctionRef<std::string(const Row&)> encode) const;
  storage::Spool read_records(Layout& layout) const;

  interfaces::Environment& environment_;
  std::map<Handle, std::shared_ptr<Layout>> layouts_;
  std::map<Handle, UnsentRows> rows_;
};

}  // namespace preci::api
