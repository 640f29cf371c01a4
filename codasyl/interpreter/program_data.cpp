// The statements that move, calculate, show and read values.

#include <algorithm>
#include <exception>

#include "base/support/text.h"
#include "base/time/datetime.h"
#include "codasyl/interpreter/program.h"

namespace preci::codasyl {
namespace {

using Kind = Expression::Kind;

/// Bytes that are no text show as U+FFFD.
std::string printable(std::string_view text) {
  std::string line;
  while (!text.empty()) {
    const std::string_view character = text.substr(0, byte_offset(text, 1));
    line += character.size() == 4 && unescape_bytes(character) != character ? "\uFFFD" : character;
    text.remove_prefix(character.size());
  }
  return line;
}

/// The digits of the local date or time; nothing for an unknown source.
std::optional<std::string> clock_digits(std::string_view source) {
  const std::int64_t now =
      cast(Value(current_timestamp()), {TypeId::timestamp_with_zone}, {TypeId::timestamp}).integer();
  const std::int64_t day = day_of(now);
  const CalendarDate date = to_calendar(day);
  const std::int64_t hundredths = (now - day * microseconds_per_day) / 10'000;
  const std::size_t short_year = source.find(' ') == source.npos ? 2 : 0;
  if (source == "DATE" || source == "DATE YYYYMMDD")
    return fmt::format("{:04}{:02}{:02}", date.year, date.month, date.day).substr(short_year);
  if (source == "DAY" || source == "DAY YYYYDDD")
    return fmt::format("{:04}{:03}", date.year, day - to_days({date.year, 1, 1}) + 1).substr(short_year);
  if (source == "DAY-OF-WEEK") return std::to_string((day + 3) % 7 + 1);
  if (source == "TIME")
    return fmt::format("{:02}{:02}{:04}", hundredths / 360'000, hundredths / 6000 % 60, hundredths % 6000);
  return std::nullopt;
}

}  // namespace

Program::CompiledStatement Program::compile_move(const Expression& value, const Assignment::ReceivingItem& written) {
  const VariablePointer target = operands_.variable(written.item);
  if (target->condition != nullptr && !(value.is_name() && value.item.name.text == "true"))
    throw Error(sqlstate::type_mismatch, "\"{}\" is a condition, and can only be set to TRUE", written.item.name.text);
  if (target->condition != nullptr || value.kind == Kind::literal) {
    return [target, literal = target->condition != nullptr ? target->condition->values.front().first : value.literal] {
      move_literal(literal, *target);
      return Flow::next;
    };
  }
  const CompiledOperand get = operands_.operand(value);
  return [target, get, source = operands_.variable(value.item)] {
    const bool keeps_padding = target->is_group || (target->is_justified && !source->is_numeric());
    const TypedValue moved = target->type.is_text() ? source->as_text(keeps_padding) : get();
    // Bytes that are no number may still be copied to an item like their own.
    const bool is_copy = source->is_numeric() && target->is_numeric() && moved.type.is_text() &&
                         source->type == target->type && source->width == target->width;
    if ((source->is_group || is_copy) && !moved.value.is_null()) {
      target->overwrite(moved.value.text());
    } else {
      target->set(moved, false);
    }
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile_calculation(const Assignment& statement) {
  std::vector<std::pair<VariablePointer, bool>> targets;
  for (const auto& [item, rounded] : statement.targets) targets.emplace_back(operands_.variable(item), rounded);
  const VariablePointer remainder = statement.remainder ? operands_.variable(*statement.remainder) : nullptr;
  const auto side = [&](std::size_t i) {
    return remainder ? operands_.operand(statement.value.operands[i]) : CompiledOperand();
  };
  return [=, combine = statement.combine, evaluate = operands_.operand(statement.value), dividend = side(0),
          divisor = side(1)] {
    const TypedValue value = evaluate();
    TypedValue left_over;
    if (remainder) {
      const TypedValue quotient{Value(as_number(value).truncated(targets.front().first->type.scale)), numeric_type};
      left_over = calculate('-', dividend(), calculate('*', quotient, divisor()));
    }
    // A result that does not fit one target still goes to the others.
    std::exception_ptr misfit;
    for (const auto& [target, rounded] : targets) {
      try {
        target->set(combine != '\0' ? calculate(combine, target->get(), value) : value, rounded);
      } catch (const Error& error) {
        if (error.state() != sqlstate::out_of_range) throw;
        if (!misfit) misfit = std::current_exception();
      }
    }
    if (misfit) std::rethrow_exception(misfit);
    if (remainder) remainder->set(left_over, false);
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile(const Assignment& statement) {
  const bool rounds = std::ranges::any_of(statement.targets, &Assignment::ReceivingItem::rounded);
  if (statement.combine != '\0' || statement.value.kind == Kind::arithmetic || rounds)
    return compile_calculation(statement);
  std::vector<CompiledStatement> moves;
  for (const Assignment::ReceivingItem& target : statement.targets)
    moves.push_back(compile_move(statement.value, target));
  return [moves = std::move(moves)] {
    for (const CompiledStatement& move : moves) move();
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile_size_error(CompiledStatement calculation,
                                                       const std::vector<Handler>& handlers) {
  CompiledStatement if_failed;
  CompiledStatement otherwise = compile(Flow::next);
  for (const Handler& handler : handlers) (handler.negated ? otherwise : if_failed) = compile(handler.body);
  return [calculation = std::move(calculation), if_failed, otherwise] {
    try {
      calculation();
    } catch (const Error& error) {
      if (!if_failed || (error.state() != sqlstate::out_of_range && error.state() != sqlstate::division_by_zero)) throw;
      return if_failed();
    }
    return otherwise();
  };
}

Program::CompiledStatement Program::compile(const Initialize& statement) {
  std::vector<VariablePointer> items;
  for (const Identifier& item : statement.items) items.push_back(operands_.variable(item));
  return [items = std::move(items)] {
    for (const VariablePointer& item : items) item->initialize();
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile(const Display& statement) {
  const Expression& first = statement.operands.front();
  if (statement.operands.size() == 1 && first.is_name() && first.item.name.text == "currency" &&
      !work_area_.names().has("currency"))
    return compile(ShowCurrency());
  std::vector<std::pair<VariablePointer, std::string>> parts;
  for (const Expression& operand : statement.operands)
    parts.emplace_back(operand.kind == Kind::item ? operands_.variable(operand.item) : nullptr,
                       escape_bytes(operand.literal.text));
  return [this, parts = std::move(parts)] {
    std::string line;
    for (const auto& [item, literal] : parts) line += item ? item->show() : literal;
    environment_.output.display(printable(line));
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile(ShowCurrency) {
  return [this] {
    for (const std::string& line : currency_table(network_, run_unit_)) environment_.output.display(printable(line));
    return Flow::next;
  };
}

/// At the end of the input an item gets blanks, or zero.
Program::CompiledStatement Program::compile(const AcceptInput& statement) {
  const bool reads = statement.source.empty() || statement.source == "CONSOLE" || statement.source == "SYSIN";
  if (!reads && !clock_digits(statement.source)) {
    throw Error(sqlstate::not_supported, "ACCEPT FROM {} is not supported", abbreviate(statement.source))
        .hint("It can be from CURRENCY, DATE, DAY, DAY-OF-WEEK or TIME.");
  }
  return [this, reads, source = statement.source, target = operands_.variable(statement.target)] {
    const std::string text = (reads ? environment_.output.read_line() : clock_digits(source)).value_or("");
    target->set({trim(text).empty() && !target->type.is_text() ? Value() : Value(escape_bytes(text)), text_type},
                false);
    return Flow::next;
  };
}

}  // namespace preci::codasyl
