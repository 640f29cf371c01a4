#include "relational/syntax/packing.h"

#include "base/parsing/tree_archive.h"

namespace preci::inline base {

// A member that is added to one of these structs must be added here.

template <class Item, class Base>
using Like = std::conditional_t<std::is_const_v<Item>, const Base, Base>;

template <>
struct TreeMembers<schema::QualifiedName> {
  static void visit(auto& item, auto& archive) { archive(item.text, item.offset, item.space); }
};

// The expressions are set only when it is bound.
template <>
struct TreeMembers<query::Frame::Bound> {
  static void visit(auto& item, auto& archive) { archive(item.edge, item.count); }
};

template <>
struct TreeMembers<relational::Insert> {
  template <class Item>
  static void visit(Item& item, auto& archive) {
    TreeMembers<relational::Manipulation>::visit(static_cast<Like<Item, relational::Manipulation>&>(item), archive);
    archive(item.columns, item.overrides_identity, item.source, item.on_conflict);
  }
};

template <>
struct TreeMembers<relational::UpdateOrDelete> {
  template <class Item>
  static void visit(Item& item, auto& archive) {
    TreeMembers<relational::Manipulation>::visit(static_cast<Like<Item, relational::Manipulation>&>(item), archive);
    archive(item.assignments, item.from, item.where, item.cursor);
  }
};

template <>
struct TreeMembers<relational::CreateTable> {
  template <class Item>
  static void visit(Item& item, auto& archive) {
    TreeMembers<relational::Creation>::visit(static_cast<Like<Item, relational::Creation>&>(item), archive);
    archive(item.elements);
  }
};

template <>
struct TreeMembers<relational::CreateTableAs> {
  template <class Item>
  static void visit(Item& item, auto& archive) {
    TreeMembers<relational::Creation>::visit(static_cast<Like<Item, relational::Creation>&>(item), archive);
    archive(item.columns, item.query, item.with_data);
  }
};

template <>
struct TreeMembers<relational::CreateView> {
  template <class Item>
  static void visit(Item& item, auto& archive) {
    TreeMembers<relational::Creation>::visit(static_cast<Like<Item, relational::Creation>&>(item), archive);
    archive(item.columns, item.query, item.replaces, item.is_sequel);
  }
};

template <>
struct TreeMembers<relational::CreateSequence> {
  template <class Item>
  static void visit(Item& item, auto& archive) {
    TreeMembers<relational::Creation>::visit(static_cast<Like<Item, relational::Creation>&>(item), archive);
    archive(item.options);
  }
};

}  // namespace preci::inline base

namespace preci::relational {

std::string pack_statement(const Statement& statement) {
  return pack_tree(PRECI_TREE_STAMP, statement);
}

std::optional<Statement> unpack_statement(std::string_view bytes) {
  return unpack_tree<Statement>(PRECI_TREE_STAMP, bytes);
}

}  // namespace preci::relational
