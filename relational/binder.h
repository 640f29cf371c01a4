#pragma once

#include <deque>

#include "relational/scope.h"
#include "relational/syntax.h"

namespace preci::relational {

struct BoundQuery {
  query::PlanPointer plan;
  std::vector<std::string> names;
};

/// The aggregate calls met in one query, each with the column that stands for it.
struct Aggregates {
  std::vector<query::AggregateCall> calls;
  std::vector<query::PlanColumn> columns;
};

/// Where an expression stands.
struct Place {
  const Scope& scope;
  std::string_view clause;
  Aggregates* aggregates = nullptr;  ///< Null where they are not allowed.
};

/// What $1, $2 and so on stand for.
struct Parameters {
  std::deque<Type> types;
  /// While a statement is only being prepared there are none. Types are then added, and the unknown ones inferred.
  std::optional<std::span<const Value>> values = std::span<const Value>();
};

/// Resolves the names in queries and expressions, and turns them into plans. It works inside a statement.
class Binder {
 public:
  Binder(core::Session& session, const schema::LocalView& view, Parameters& parameters)
      : session_(session), view_(view), parameters_(parameters) {}

  core::Session& session() { return session_; }
  const schema::LocalView& view() const { return view_; }

  // query_binder.cpp
  BoundQuery query(const Query& query, const Scope* outer);

  // expression_binder.cpp
  query::Expr expression(const Expression& written, const Place& place);
  query::Expr condition(const Expression& written, const Place& place);

 private:
  class SelectBinder;

  struct BoundFrom {
    query::PlanPointer plan;
    Scope scope;
  };
  /// A query's FOR UPDATE or FOR SHARE, and the records that it has come to apply to.
  struct Locker {
    const Locking& written;
    query::Lock lock;
    std::vector<std::string> tables;
  };

  // query_binder.cpp
  BoundQuery values(const ValuesList& list, const Scope* outer);
  BoundQuery set_operation(const SetOperation& operation, const Scope* outer);
  BoundQuery sorted(BoundQuery input, const std::vector<SortKey>& order);
  std::optional<std::uint64_t> row_count(const std::optional<Expression>& written, std::string_view clause);

  // from_binder.cpp
  BoundFrom from(const std::vector<FromItem>& items, const Scope* outer, Locker* locker);
  BoundFrom from_item(const FromItem& item, const Scope* outer, Locker* locker);
  BoundFrom join(const FromItem& item, const Scope* outer, Locker* locker);

  // expression_binder.cpp
  query::Expr bind(const Expression& written, const Place& place);
  query::Exprs expressions(std::span<const Expression> written, const Place& place);
  query::Exprs fields(const Expression& written, const Place& place);
  query::Expr parameter(const Expression& written);
  query::Expr in_list(const Expression& written, const Place& place);
  query::Expr call(const Expression& written, const Place& place);
  query::Expr aggregate(const Expression& written, const Place& place);

  core::Session& session_;
  const schema::LocalView& view_;
  Parameters& parameters_;
  std::size_t depth_ = 0;
};

}  // namespace preci::relational
