#include "api/service/unloads.h"

#include <algorithm>

#include "api/service/load_order.h"
#include "api/service/open_table.h"
#include "base/support/archive.h"
#include "base/support/text.h"
#include "base/values/binary.h"
#include "codasyl/host/unload_format.h"
#include "query/execution/modification.h"

namespace preci::api {
namespace {

constexpr std::size_t most_layouts = 100;
constexpr std::size_t piece_bytes = 256U << 10;

/// Nothing if the name is not that of a stored table.
std::optional<OpenTable> open_unless_view(interfaces::Environment& environment, const std::string& name) {
  try {
    return OpenTable(environment, name);
  } catch (const Error& error) {
    if (!error.state().code.starts_with("42") && error.state() != sqlstate::not_supported) throw;
    return std::nullopt;
  }
}

/// The sets whose order depends on that of insertion, and whose columns the table shows.
std::vector<schema::SetBinding> ordered_sets(const OpenTable& table) {
  const auto is_shown = [&](std::size_t position) {
    return std::ranges::count(table.local().columns, position, &schema::LocalColumn::position) > 0;
  };
  std::vector<schema::SetBinding> sets;
  for (const schema::SetType* set : table.dictionary().global.sets_with_member(table.relation().id)) {
    schema::SetBinding binding = schema::bind(table.dictionary(), *set);
    if (binding.order.fractional_key && std::ranges::all_of(binding.member_columns.columns, is_shown))
      sets.push_back(std::move(binding));
  }
  return sets;
}

}  // namespace

struct Unloads::Layout {
  Layout(const layout::DictionaryPointer& bound_in, const std::string& subschema, const Call& call)
      : dictionary(bound_in),
        network(dictionary, {subschema}),
        record(network.record({canonical_name(call.name)})),
        format(record, call.text, call.number != 0) {}

  layout::DictionaryPointer dictionary;
  codasyl::Network network;
  const codasyl::RecordView& record;
  codasyl::UnloadFormat format;
  std::optional<storage::Spool> appended;
  std::optional<storage::Spool> unloaded;
  storage::Spool::Position position = 0;
};

void Unloads::require_room() const {
  if (layouts_.size() + rows_.size() == most_layouts)
    throw Error(sqlstate::limit_exceeded, "a connection may have at most {} layouts open", most_layouts);
}

void Unloads::close(Handle handle) {
  layouts_.erase(handle);
  rows_.erase(handle);
}

void Unloads::open(const Call& call, Handle handle, Answer& answer) {
  require_room();
  auto opened = std::make_shared<Layout>(environment_.session.dictionary(), environment_.settings.subschema(), call);
  if (const std::vector<std::string>& sets = opened->format.missing_sets(); !sets.empty()) {
    environment_.output.warning(
        fmt::format("the layout of \"{}\" does not say where a record is in {}; --set-keys adds that",
                    opened->record.name, join(sets, ", ")));
  }
  std::tie(answer.handle, answer.number) = std::pair(handle, opened->format.size());
  layouts_[handle] = std::move(opened);
}

Unloads::Layout& Unloads::layout(Handle handle) const {
  if (has(handle)) return *layouts_.at(handle);
  throw Error(sqlstate::protocol_violation, "no such layout is open");
}

void Unloads::require_usable(const Layout& layout, std::string_view verb) const {
  if (codasyl::forbids(layout.record.restrictions, verb))
    throw Error(sqlstate::no_privilege, "permission denied: the subschema forbids {} of \"{}\"", verb,
                layout.record.name);
  if (environment_.session.dictionary() != layout.dictionary &&
      serialize(environment_.session.dictionary()->global) != serialize(layout.dictionary->global))
    throw Error(sqlstate::wrong_state, "the schema has changed since the layout of \"{}\" was taken",
                layout.record.name);
}

void Unloads::append(const Call& call) {
  Layout& target = layout(call.handle);
  if (call.number != 0 || !target.appended) target.appended.emplace(environment_.session.workspace());
  for (const Row& row : call.rows.values) {
    const bool has_bytes = call.rows.types == std::vector{Type{TypeId::bytea}} && !row.front().is_null();
    const std::string bytes = has_bytes ? unpack_bytes(row.front().text()) : "";
    if (bytes.size() != target.format.size())
      throw Error(sqlstate::protocol_violation, "a record of this layout is {} bytes", target.format.size());
    target.appended->add(bytes);
  }
}

void Unloads::flush(const Call& call, Answer& answer) {
  Layout& target = layout(call.handle);
  const std::optional<storage::Spool> records = std::exchange(target.appended, std::nullopt);
  if (!records) return;
  core::Session& session = environment_.session;
  session.statement([&] {
    require_usable(target, "STORE");
    storage::Spool::Position position = 0;
    const auto next = [&](Row& values) {
      if (position == records->end()) return false;
      values = schema::project(target.format.read(records->read(position)), target.format.positions());
      return true;
    };
    const query::Change change{.relation = target.record.relation,
                               .positions = target.format.positions(),
                               .view_chain = target.network.view_chain()};
    session.appending([&] { answer.number = static_cast<std::int64_t>(query::insert_rows(session, change, next)); });
  });
}

storage::Spool Unloads::read_all(const schema::Relation& relation, const schema::ViewChain& view_chain,
                                 std::vector<const schema::SetBinding*> sets,
                                 FunctionRef<std::string(const Row&)> encode) const {
  core::Session& session = environment_.session;
  schema::LocalRelation whole{.relation = &relation, .name = relation.name, .subschema = view_chain.subschema};
  for (const schema::Attribute& attribute : relation.attributes)
    whole.columns.push_back({attribute.name, "", whole.columns.size(), attribute.type});
  LoadOrder order(session.workspace(), std::move(sets));
  const query::PlanPointer plan = query::optimize(session, query::scan(whole, {.view_chain = view_chain}));
  query::execute(session, plan, [&](const Batch& batch) {
    for (std::size_t number = 0; number < batch.rows; ++number) {
      const Row row = batch.row(number);
      order.add(row, encode(row));
    }
  });
  storage::Spool pieces(session.workspace());
  std::string piece;
  const std::vector<std::string> disordered = order.drain([&](std::string_view record) {
    if (piece.append(record).size() >= piece_bytes) pieces.add(std::exchange(piece, {}));
  });
  pieces.add(piece);
  for (const std::string& set : disordered) {
    environment_.output.warning(fmt::format(
        "the order of set \"{}\" contradicts that of another, so the file cannot keep it; a dump would", set));
  }
  return pieces;
}

storage::Spool Unloads::read_records(Layout& source) const {
  require_usable(source, "GET");
  std::vector<const schema::SetBinding*> sets;
  for (const codasyl::MemberView* member : source.record.memberships) {
    if (member->binding.set != nullptr && source.format.holds_membership(*member)) sets.push_back(&member->binding);
  }
  return read_all(*source.record.relation, source.network.view_chain(), std::move(sets),
                  [&](const Row& row) { return source.format.write(row); });
}

void Unloads::open_rows(const Call& call, Handle handle, Answer& answer) {
  require_room();
  std::optional<UnsentRows> unsent;
  environment_.session.statement([&] {
    const std::optional<OpenTable> table = open_unless_view(environment_, call.name);
    const std::vector<schema::SetBinding> ordered = table ? ordered_sets(*table) : std::vector<schema::SetBinding>();
    if (ordered.empty()) return;
    std::vector<const schema::SetBinding*> sets;
    for (const schema::SetBinding& set : ordered) sets.push_back(&set);
    Rows shown;
    const auto encode = [&](const Row& row) {
      table->show(row, shown);
      return serialize(shown.values.front());
    };
    answer.columns = table->columns();
    unsent = {read_all(table->relation(), table->view_chain(), std::move(sets), encode), types_of(*answer.columns)};
  });
  if (!unsent) return;
  rows_.emplace(handle, std::move(*unsent));
  answer.handle = handle;
  fetch({Call::Verb::fetch, handle}, answer);
}

void Unloads::fetch(const Call& call, Answer& answer) {
  UnsentRows& unsent = rows_.at(call.handle);
  answer.rows = {.types = unsent.types};
  const std::string piece(unsent.pieces.read(unsent.position));
  for (Reader reader(piece); !reader.at_end();) answer.rows.values.push_back(reader.take<Row>());
  answer.has_more = unsent.position < unsent.pieces.end();
  if (!answer.has_more) rows_.erase(call.handle);
}

void Unloads::unload(const Call& call, Answer& answer) {
  Layout& source = layout(call.handle);
  if (!source.unloaded) {
    environment_.session.statement([&] { source.unloaded = read_records(source); });
    source.position = 0;
    for (const std::string& item : source.format.zeroed())
      environment_.output.warning(fmt::format("item \"{}\" has no way to say NULL, so that is written as zero", item));
  }
  answer.data = source.unloaded->read(source.position);
  answer.has_more = source.position < source.unloaded->end();
  if (!answer.has_more) source.unloaded.reset();
}

}  // namespace preci::api
