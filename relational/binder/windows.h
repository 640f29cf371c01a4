#pragma once

#include "query/plan/expression_walk.h"
#include "relational/binder/binder.h"

namespace preci::relational {

/// One SELECT's window functions.
class Windows {
 public:
  /// `inner` is where the windows' own expressions stand.
  Windows(Binder& binder, const ExpressionContext& inner, const std::vector<std::pair<Name, WindowDefinition>>& named);

  /// Returns what stands for the call.
  query::Expr add(query::WindowCall call, const WindowDefinition& written);

  bool empty() const { return entries_.empty(); }
  bool is_used_by(const query::Expr& value) const;
  void for_each_expression(FunctionRef<void(query::Expr&)> visit);
  /// Adds the calls' columns. Calls with the same partitions and order share a sort.
  query::PlanPointer apply(query::PlanPointer plan);

 private:
  struct Offset {
    Value value;
    Type type;

    bool operator==(const Offset&) const = default;
  };
  struct Window {
    query::Exprs partition;
    std::vector<query::Ordering> order;
    std::optional<query::Frame> frame;
    std::optional<Offset> start;
    std::optional<Offset> end;

    bool sorts_like(const Window& other) const;
  };
  struct Entry {
    query::WindowCall call;
    Window window;
    query::PlanColumn column;
  };

  Window bind(const WindowDefinition& written);
  std::optional<Offset> offset(const std::optional<Expression>& written, const Window& window);
  static query::WindowCall with_frame(const Entry& entry, const std::vector<query::Ordering>& order);

  Binder& binder_;
  ExpressionContext inner_;
  std::map<std::string, Window> named_;
  std::vector<Entry> entries_;
};

}  // namespace preci::relational
