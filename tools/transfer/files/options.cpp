#include "tools/transfer/files/options.h"

#include <algorithm>
#include <charconv>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::transfer {
namespace {

/// An option of import, and the kinds of file that it is for.
struct OptionUse {
  std::string_view name;
  bool is_given = false;
  bool is_for_csv = false;
  bool is_for_json = false;
  bool is_for_fixed = false;
};

std::vector<OptionUse> uses_of(const TransferOptions& options) {
  return {
      {.name = "--separator", .is_given = options.separator.has_value(), .is_for_csv = true},
      {.name = "--quoting", .is_given = options.quoting.has_value(), .is_for_csv = true},
      {.name = "--header", .is_given = options.header_line.has_value(), .is_for_csv = true},
      {.name = "--skip", .is_given = !options.skipped_lines.empty(), .is_for_csv = true, .is_for_json = true},
      {.name = "--keep", .is_given = !options.kept_lines.empty(), .is_for_csv = true, .is_for_json = true},
      {.name = "--null", .is_given = !options.null_words.empty(), .is_for_csv = true},
      {.name = "--raw", .is_given = options.is_raw, .is_for_csv = true},
      {.name = "--guarded", .is_given = options.is_guarded, .is_for_csv = true},
      {.name = "--array", .is_given = options.array.has_value(), .is_for_json = true},
      {.name = "--type", .is_given = !options.types.empty(), .is_for_csv = true, .is_for_json = true},
      {.name = "--column", .is_given = !options.names.empty(), .is_for_csv = true, .is_for_json = true},
      {.name = "--decimal", .is_given = options.decimal_mark.has_value(), .is_for_csv = true, .is_for_json = true},
      {.name = "--dates", .is_given = options.date_order.has_value(), .is_for_csv = true, .is_for_json = true},
      {.name = "--years-from", .is_given = options.first_year.has_value(), .is_for_csv = true, .is_for_json = true},
      {.name = "--set-keys", .is_given = options.has_set_keys, .is_for_fixed = true},
  };
}

/// A heading may have the sign in it too.
std::size_t last_equals_sign(std::string_view text) {
  const std::size_t sign = text.rfind('=');
  if (sign == text.npos || sign == 0)
    throw Error(sqlstate::invalid_parameter, "\"{}\" does not begin with a column and =", abbreviate(text));
  return sign;
}

/// Such as "numeric(8, 2)" or "timestamp(3) with time zone".
std::optional<Type> read_sql_type(std::string_view text) {
  std::string name = ascii_lower(trim(text));
  std::vector<std::uint32_t> modifiers;
  if (const std::size_t open = name.find('('); open != name.npos) {
    const std::size_t close = name.find(')', open);
    if (close == name.npos) return std::nullopt;
    for (std::size_t start = open + 1; start <= close;) {
      const std::size_t end = std::min(name.find(',', start), close);
      const std::string_view digits = trim(std::string_view(name).substr(start, end - start));
      const auto [stop, fault] =
          std::from_chars(digits.data(), digits.data() + digits.size(), modifiers.emplace_back());
      if (fault != std::errc() || stop != digits.data() + digits.size()) return std::nullopt;
      start = end + 1;
    }
    name = std::string(trim(name.substr(0, open))) + name.substr(close + 1);
  }
  return Type::named(name, modifiers);
}

}  // namespace

ColumnType ColumnType::read(std::string_view text) {
  const std::size_t sign = last_equals_sign(text);
  const std::optional<Type> type = read_sql_type(text.substr(sign + 1));
  if (!type) throw Error(sqlstate::unknown_object, "there is no type \"{}\"", abbreviate(text.substr(sign + 1)));
  return {std::string(text.substr(0, sign)), *type};
}

ColumnName ColumnName::read(std::string_view text) {
  const std::size_t sign = last_equals_sign(text);
  return {std::string(text.substr(0, sign)), std::string(trim(text.substr(sign + 1)))};
}

std::optional<FileFormat> format_of(const TransferOptions& options) {
  constexpr std::pair<std::string_view, FileFormat> extensions[] = {
      {".csv", FileFormat::csv},   {".tsv", FileFormat::tsv},          {".tab", FileFormat::tsv},
      {".json", FileFormat::json}, {".jsonl", FileFormat::json_lines}, {".ndjson", FileFormat::json_lines}};
  for (const auto& [extension, format] : extensions) {
    if (!options.format && ascii_lower(options.file).ends_with(extension)) return format;
  }
  return options.format;
}

std::string_view name_of(FileFormat format) {
  switch (format) {
    case FileFormat::csv: return "csv";
    case FileFormat::tsv: return "tsv";
    case FileFormat::json: return "json";
    case FileFormat::json_lines: return "jsonl";
    case FileFormat::fixed: return "fixed";
  }
  PRECI_UNREACHABLE();
}

bool describes_table(const TransferOptions& options) {
  return format_of(options) || !options.rejects.empty() || std::ranges::any_of(uses_of(options), &OptionUse::is_given);
}

void require_options_apply(const TransferOptions& options, FileFormat format) {
  for (const OptionUse& use : uses_of(options)) {
    if (!use.is_given) continue;
    if (format == FileFormat::fixed && !use.is_for_fixed)
      throw Error(sqlstate::invalid_parameter,
                  "fixed records have only --encoding, --set-keys and --rejects, and no {}", use.name);
    if (format != FileFormat::fixed && use.is_for_fixed)
      throw Error(sqlstate::invalid_parameter, "{} is only for --format fixed", use.name);
    if (is_json(format) && !use.is_for_json) throw Error(sqlstate::invalid_parameter, "{} is not for JSON", use.name);
    if ((format == FileFormat::csv || format == FileFormat::tsv) && !use.is_for_csv)
      throw Error(sqlstate::invalid_parameter, "{} is only for JSON", use.name);
  }
}

bool is_null_word(std::string_view text, const TransferOptions& options) {
  return std::ranges::find(options.null_words, text) != options.null_words.end();
}

std::optional<char> read_separator(std::string_view word) {
  if (word == "tab" || word == "\\t") return '\t';
  if (word == "none") return no_separator;
  if (word.size() != 1 || word.find_first_of("\"\r\n") != word.npos) return std::nullopt;
  return word.front();
}

std::string separator_word(char separator) {
  if (separator == '\t') return "tab";
  return separator == no_separator ? "none" : shell_word({&separator, 1});
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char c) {
    return is_letter(c) || is_digit(c) || std::string_view("_=./-").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string word = "'";
  for (const char c : visible(text)) word += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
  return word + '\'';
}

std::string null_option(std::string_view word) {
  return fmt::format("--null{}{}", word.starts_with('-') ? '=' : ' ', shell_word(word));
}

}  // namespace preci::transfer
