#pragma once

#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "base/values/batch.h"

namespace preci::core {
class Session;
}

namespace preci::query {

/// Appends a result for each row of the arguments.
using Kernel = void (*)(std::span<const Column> arguments, Column& result);

inline constexpr std::size_t max_arguments = 100;

/// One overload of a function or operator.
struct Function {
  std::string_view name;
  std::vector<TypeId> parameters;
  TypeId result = TypeId::unknown;
  Kernel kernel = nullptr;
  /// In place of a kernel, for a function that may give another result each time. It is called for one row at a time.
  Value (*effect)(core::Session& session, const Row& arguments) = nullptr;
  bool takes_nulls = false;  ///< If not, it gives NULL whenever an argument is NULL.
  bool is_stable = false;    ///< Whether such a function keeps its result throughout a statement.
};

/// As PostgreSQL chooses: the overload with the most exact arguments, then the most preferred types, then the nearest;
/// the earliest, among equals. Refuses if there is none.
const Function& resolve_function(std::string_view name, std::span<const Type> arguments);

// The library, by subject.
void add_number_functions(std::vector<Function>& library);
void add_text_functions(std::vector<Function>& library);
void add_time_functions(std::vector<Function>& library);
void add_field_functions(std::vector<Function>& library);
void add_maths_functions(std::vector<Function>& library);
void add_bytes_functions(std::vector<Function>& library);
void add_pattern_functions(std::vector<Function>& library);
void add_number_formats(std::vector<Function>& library);
void add_time_formats(std::vector<Function>& library);
void add_session_functions(std::vector<Function>& library);

/// In quotes, if SQL would not read it back otherwise.
std::string quote_name(std::string_view name);
std::string quote_literal(std::string_view text);
void check_text_size(std::size_t bytes);
Decimal square_root(const Decimal& number, int scale);

template <auto scalar>
struct Lifted;

template <class Result, class... Parameters, Result (*scalar)(Parameters...)>
struct Lifted<scalar> {
  static void run(std::span<const Column> arguments, Column& result) {
    [&]<std::size_t... i>(std::index_sequence<i...>) {
      for (std::size_t row = 0, rows = arguments.front().size(); row < rows; ++row) {
        if ((arguments[i].is_null(row) || ...)) {
          result.append_null();
        } else if constexpr (requires(Result found) { found.has_value(); }) {
          const Result found = scalar(arguments[i].template get<std::remove_cvref_t<Parameters>>(row)...);
          if (found) {
            result.append(*found);
          } else {
            result.append_null();
          }
        } else {
          result.append(scalar(arguments[i].template get<std::remove_cvref_t<Parameters>>(row)...));
        }
      }
    }(std::index_sequence_for<Parameters...>());
  }
};

/// The kernel that applies a plain function to each row, giving NULL where any argument is NULL, or where
/// the function returns an empty optional.
template <auto scalar>
inline constexpr Kernel lifted = &Lifted<scalar>::run;

}  // namespace preci::query
