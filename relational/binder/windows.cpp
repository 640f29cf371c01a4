#include "relational/binder/windows.h"

#include <algorithm>

#include "query/aggregates/window_functions.h"

namespace preci::relational {

using query::Expr;
using query::Frame;

Windows::Windows(Binder& binder, const ExpressionContext& inner,
                 const std::vector<std::pair<Name, WindowDefinition>>& named)
    : binder_(binder), inner_(inner) {
  for (const auto& [name, written] : named) {
    if (!named_.emplace(name.text, bind(written)).second)
      throw Error(sqlstate::window_error, "window \"{}\" is already defined", name.text).at(name.offset);
  }
}

bool Windows::Window::sorts_like(const Window& other) const {
  return std::ranges::equal(partition, other.partition, query::same_expression) &&
         query::same_order(order, other.order);
}

std::optional<Windows::Offset> Windows::offset(const std::optional<Expression>& written, const Window& window) {
  if (!written) return std::nullopt;
  return blame(written->offset, [&]() -> std::optional<Offset> {
    const bool is_range = window.frame->unit == Frame::Unit::range;
    if (is_range && window.order.size() != 1)
      throw Error(sqlstate::window_error, "RANGE with an offset needs just one ORDER BY column");
    Expr distance = binder_.expression(*written, {inner_.scope, "a frame"});
    if (!query::references({distance}).empty())
      throw Error(sqlstate::invalid_column_reference, "a frame's offset cannot use columns");
    if (distance->type.id == TypeId::unknown || !is_range) {
      const Type key = is_range ? window.order.front().value->type.unlimited() : Type{TypeId::bigint};
      distance =
          query::cast(distance, key.family() == Family::number ? key : Type{TypeId::interval}, CastMode::assignment);
    }
    const auto value = binder_.value_now(distance);
    return value ? std::optional(Offset{*value, distance->type}) : std::nullopt;
  });
}

Windows::Window Windows::bind(const WindowDefinition& written) {
  Window window;
  if (written.base) {
    const auto base = named_.find(written.base->text);
    if (base == named_.end())
      throw Error(sqlstate::unknown_object, "window \"{}\" does not exist", written.base->text)
          .at(written.base->offset);
    window = base->second;
    if (written.is_reference) return window;
    if (window.frame || !written.partition.empty() || (!written.order.empty() && !window.order.empty())) {
      throw Error(sqlstate::window_error, "window \"{}\" can only be given an order or a frame that it lacks",
                  base->first)
          .at(written.offset);
    }
  }
  if (!written.partition.empty()) window.partition = binder_.expressions(written.partition, inner_);
  if (!written.order.empty()) window.order = binder_.orderings(written.order, inner_);
  window.frame = written.frame;
  if (window.frame && window.frame->unit == Frame::Unit::groups && window.order.empty())
    throw Error(sqlstate::window_error, "GROUPS needs an ORDER BY").at(written.offset);
  window.start = offset(written.start_offset, window);
  window.end = offset(written.end_offset, window);
  return window;
}

Expr Windows::add(query::WindowCall call, const WindowDefinition& written) {
  const Type type = query::resolve(call);
  Window window = bind(written);
  call.frame = window.frame.value_or(Frame());
  const auto form = [](const Frame& frame) {
    return std::tuple(frame.unit, frame.start.edge, frame.end.edge, frame.exclusion);
  };
  const bool is_volatile = std::ranges::any_of(call.call.arguments, &query::Expression::is_volatile);
  for (const Entry& entry : entries_) {
    if (!is_volatile && entry.call.function == call.function && query::same_call(entry.call.call, call.call) &&
        entry.window.sorts_like(window) && form(entry.call.frame) == form(call.frame) &&
        entry.window.start == window.start && entry.window.end == window.end) {
      return query::column(entry.column);
    }
  }
  return query::column(
      entries_.emplace_back(Entry{std::move(call), std::move(window), query::PlanColumn::fresh(type)}).column);
}

bool Windows::is_used_by(const Expr& value) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return query::uses_any(value, {entry.column.id}); });
}

void Windows::for_each_expression(FunctionRef<void(Expr&)> visit) {
  for (Entry& entry : entries_) {
    std::ranges::for_each(entry.call.call.arguments, visit);
    if (entry.call.call.filter) visit(entry.call.call.filter);
    std::ranges::for_each(entry.window.partition, visit);
    for (query::Ordering& key : entry.window.order) visit(key.value);
  }
}

query::WindowCall Windows::with_frame(const Entry& entry, const std::vector<query::Ordering>& order) {
  query::WindowCall call = entry.call;
  for (const auto& [bound, offset] :
       {std::pair(&call.frame.start, entry.window.start), {&call.frame.end, entry.window.end}}) {
    if (offset) query::set_offset(*bound, call.frame.unit, offset->value, offset->type, order.data());
  }
  return call;
}

query::PlanPointer Windows::apply(query::PlanPointer plan) {
  for (std::vector<Entry> waiting = entries_; !waiting.empty();) {
    // The longest order goes first, since a shorter one may then need no sort.
    const Window written = std::ranges::max(waiting, {}, [](const Entry& entry) {
                             return entry.window.partition.size() + entry.window.order.size();
                           }).window;
    Window window = written;
    std::vector<Expr*> keys;
    for (Expr& value : window.partition) keys.push_back(&value);
    for (query::Ordering& key : window.order) keys.push_back(&key.value);
    plan = query::extend(plan, keys);
    query::Window node;
    for (const Expr& value : window.partition) node.partition.push_back(value->column);
    for (const query::Ordering& key : window.order)
      node.order.push_back({key.value->column, key.descending, key.nulls_first});
    std::vector<query::PlanColumn> columns;
    std::erase_if(waiting, [&](const Entry& entry) {
      if (!entry.window.sorts_like(written)) return false;
      node.calls.push_back(with_frame(entry, window.order));
      columns.push_back(entry.column);
      return true;
    });
    plan = query::window(plan, std::move(node), columns);
  }
  return plan;
}

}  // namespace preci::relational
