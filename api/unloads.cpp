#include "api/unloads.h"

#include "base/binary.h"
#include "base/text.h"
#include "codasyl/unload_format.h"
#include "query/modification.h"
#include "storage/spool.h"

namespace preci::api {
namespace {

constexpr std::size_t most_layouts = 100;
constexpr std::size_t piece_bytes = 256U << 10;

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

void Unloads::open(const Call& call, Handle handle, Answer& answer) {
  if (layouts_.size() == most_layouts)
    throw Error(sqlstate::limit_exceeded, "a connection may have at most {} layouts open", most_layouts);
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
    const query::Change change{
        .relation = target.record.relation, .positions = target.format.positions(), .route = target.network.route()};
    answer.number = static_cast<std::int64_t>(query::insert_rows(session, change, next));
  });
}

void Unloads::read_all(Layout& source) const {
  core::Session& session = environment_.session;
  require_usable(source, "GET");
  const schema::Relation& relation = *source.record.relation;
  schema::LocalRelation whole{
      .relation = &relation, .name = relation.name, .subschema = source.network.route().subschema};
  for (const schema::Attribute& attribute : relation.attributes)
    whole.columns.push_back({attribute.name, "", whole.columns.size(), attribute.type});
  storage::Spool pieces(session.workspace());
  std::string piece;
  const query::PlanPointer plan = query::optimize(session, query::scan(whole, {.route = source.network.route()}));
  query::execute(session, plan, [&](const Batch& batch) {
    for (std::size_t row = 0; row < batch.rows; ++row) {
      if (piece.append(source.format.write(batch.row(row))).size() >= piece_bytes) pieces.add(std::exchange(piece, {}));
    }
  });
  pieces.add(piece);
  source.unloaded = std::move(pieces);
}

void Unloads::unload(const Call& call, Answer& answer) {
  Layout& source = layout(call.handle);
  if (!source.unloaded) {
    environment_.session.statement([&] { read_all(source); });
    source.position = 0;
    for (const std::string& item : source.format.zeroed())
      environment_.output.warning(fmt::format("item \"{}\" has no way to say NULL, so that is written as zero", item));
  }
  answer.data = source.unloaded->read(source.position);
  answer.has_more = source.position < source.unloaded->end();
  if (!answer.has_more) source.unloaded.reset();
}

}  // namespace preci::api
