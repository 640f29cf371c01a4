// The tuple commands on a stored relation.

#include "algebra/open_relation.h"
#include "core/access/temporary_index.h"

namespace preci::algebra {
namespace {

class OpenStored final : public OpenRelation {
 public:
  OpenStored(core::Session& session, schema::LocalRelation local, Table shape, const Items& order)
      : OpenRelation(std::move(shape)),
        session_(session),
        dictionary_(session.dictionary()),
        local_(std::move(local)),
        relation_(dictionary_->global.relation(local_.relation->id)),
        view_chain_{local_.subschema},
        reuse_pin_(session.database().transaction_manager()) {
    if (!session.authorizer().may({schema::object_id(relation_.id), schema::Right::insert}, view_chain_))
      session.authorizer().require({schema::object_id(relation_.id)}, view_chain_);
    std::vector<schema::KeyPart> key;
    for (const ListItem& item : order) {
      if (item.value.kind != Scalar::Kind::attribute || item.name)
        throw Error(sqlstate::syntax_error, "a stored relation is opened by attributes").at(item.value.offset());
      for (const std::size_t column : table.resolve({item.value.attribute}))
        key.push_back({attribute(column).id, item.descending.value_or(false)});
    }
    if (key.empty()) return;
    order_ = schema::bind(dictionary_->global, relation_, {}, {key});
    index_.emplace(session, relation_.id, schema::KeyBinding(), *order_);
  }

  std::optional<TuplePosition> step(const TuplePosition* from, Direction direction) override {
    const core::Authorizer::Scope through(session_.authorizer(), view_chain_);
    require_unchanged();
    if (index_) {
      auto member = index_->step({}, {}, from != nullptr ? &from->order : nullptr, direction);
      return member ? std::optional(TuplePosition{member->record, std::move(member->order)}) : std::nullopt;
    }
    const auto record = session_.step(
        relation_.id, from != nullptr ? std::optional(surrogate(from->identity)) : std::nullopt, direction);
    return record ? std::optional(TuplePosition{*record}) : std::nullopt;
  }

  std::optional<Row> read(const Identity& tuple) override {
    const std::optional<Row> stored = fetch(tuple, true);
    if (!stored) return std::nullopt;
    Row row;
    for (const schema::LocalColumn& column : local_.columns)
      row.push_back(cast((*stored)[column.position], relation_.attributes[column.position].type, column.type,
                         CastMode::lossless));
    return row;
  }

  TuplePosition place_of(const Identity& tuple) override {
    return {tuple, order_ ? order_->encode(*fetch(tuple, true)) : ""};
  }
  bool is_given(std::size_t column) const override { return attribute(column).role == schema::Role::ordinary; }

  Identity insert(const Fields& fields) override {
    const core::Authorizer::Scope through(session_.authorizer(), view_chain_);
    require_unchanged();
    Row row(relation_.attributes.size());
    std::vector<bool> is_set(row.size());
    for (const auto& [column, value] : fields) is_set[local_.columns[column].position] = true;
    for (std::size_t position = 0; position < row.size(); ++position) {
      if (!is_set[position]) row[position] = session_.default_value(relation_.id, position);
    }
    put(fields, row);
    return session_.insert(relation_.id, std::move(row));
  }

  void claim(const Identity& tuple) override {
    const core::Authorizer::Scope through(session_.authorizer(), view_chain_);
    if (fetch(tuple) &&
        session_.lock_record(surrogate(tuple), {core::LockMode::exclusive}) == core::Session::Locked::changed)
      session_.rerun();
  }

  void replace(const Identity& tuple, const Fields& fields) override {
    const Row before = *fetch(tuple);
    const core::Authorizer::Scope through(session_.authorizer(), view_chain_);
    Row row = before;
    put(fields, row);
    for (const std::size_t position : relation_.positions(relation_.identifier().attributes)) {
      if (row[position] == before[position]) continue;
      throw Error(sqlstate::not_supported, "REPL cannot change \"{}\", which is part of the primary key",
                  relation_.attributes[position].name)
          .hint("Use DELE and INSE, or SQL's UPDATE.");
    }
    session_.update(surrogate(tuple), std::move(row));
  }

  void erase(const Identity& tuple) override {
    const core::Authorizer::Scope through(session_.authorizer(), view_chain_);
    session_.erase(surrogate(tuple));
  }

 private:
  static core::Surrogate surrogate(const Identity& tuple) { return std::get<core::Surrogate>(tuple); }
  const schema::Attribute& attribute(std::size_t column) const {
    return relation_.attributes[local_.columns[column].position];
  }

  void require_unchanged() {
    layout::DictionaryPointer present = session_.dictionary();
    if (present == checked_against_) return;
    const auto found = present->global.relations.find(relation_.id);
    if (found == present->global.relations.end() ||
        serialize(found->second.attributes, found->second.keys) != serialize(relation_.attributes, relation_.keys))
      throw Error(sqlstate::wrong_state, "\"{}\" has been redefined or dropped since it was opened", local_.name)
          .hint("Open it again.");
    checked_against_ = std::move(present);
  }

  /// Only a row that is shown counts as read.
  std::optional<Row> fetch(const Identity& tuple, bool is_shown = false) {
    const core::Authorizer::Scope through(session_.authorizer(), view_chain_);
    require_unchanged();
    Row row;
    const bool exists =
        is_shown ? session_.fetch(surrogate(tuple), row) : session_.fetch_to_change(surrogate(tuple), row);
    return exists ? std::optional(std::move(row)) : std::nullopt;
  }

  void put(const Fields& fields, Row& row) const {
    for (const auto& [column, value] : fields)
      row[local_.columns[column].position] =
          cast(value, local_.columns[column].type, attribute(column).type, CastMode::lossless);
  }

  core::Session& session_;
  layout::DictionaryPointer dictionary_;
  layout::DictionaryPointer checked_against_;
  schema::LocalRelation local_;
  const schema::Relation& relation_;
  schema::ViewChain view_chain_;
  core::TransactionManager::ReusePin reuse_pin_;  ///< So that a deleted tuple's surrogate goes to no other.
  std::optional<schema::OrderBinding> order_;
  std::optional<core::TemporaryIndex> index_;
};

}  // namespace

std::shared_ptr<OpenRelation> open_stored(core::Session& session, schema::LocalRelation relation, Table table,
                                          const Items& order) {
  return std::make_shared<OpenStored>(session, std::move(relation), std::move(table), order);
}

}  // namespace preci::algebra
