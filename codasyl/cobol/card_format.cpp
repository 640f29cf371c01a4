#include "codasyl/cobol/card_format.h"

#include <algorithm>
#include <vector>

#include "base/support/text.h"

namespace preci::codasyl {
namespace {

using Lines = std::vector<std::string>;

constexpr std::size_t sequence_columns = 6;
constexpr std::size_t text_columns = 72;
constexpr std::size_t card_columns = 80;

/// Without their trailing blanks.
Lines lines_of(std::string_view text) {
  Lines lines;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = text.substr(start, end - start);
    lines.emplace_back(line.substr(0, line.find_last_not_of(" \t\r\x1A") + 1));
  }
  return lines;
}

bool is_numbered(std::string_view line) {
  return line.size() >= sequence_columns && std::ranges::all_of(line.substr(0, sequence_columns), is_digit) &&
         (line.size() == sequence_columns || std::string_view(" *-/Dd").find(line[sequence_columns]) != line.npos);
}

bool is_mostly_numbered(const Lines& lines) {
  const auto written = std::ssize(lines) - std::ranges::count(lines, "");
  return 2 * std::ranges::count_if(lines, is_numbered) > written;
}

/// Whether columns 73 to 80 hold a number or a tag, and not the end of a long line.
bool is_tagged(std::string_view line) {
  const std::size_t start = byte_offset(line, text_columns);
  const std::string_view tag = line.substr(start);
  const auto is_plain = [](char c) { return is_digit(c) || is_letter(c) || c == '-' || c == '*' || c == ' '; };
  if (tag.empty() || tag.size() > card_columns - text_columns || !std::ranges::all_of(tag, is_plain)) return false;
  return trim(line.substr(0, start)).empty() || line.substr(start - 2, 2) == "  " ||
         (tag.size() == card_columns - text_columns && std::ranges::all_of(tag.substr(4), is_digit));
}

bool is_long(std::string_view line) {
  return character_count(line) > text_columns;
}

bool has_tags(const Lines& lines) {
  const auto tagged = std::ranges::count_if(lines, is_tagged);
  return tagged > 0 && 2 * tagged > std::ranges::count_if(lines, is_long) &&
         std::ranges::none_of(lines, [](const std::string& line) { return character_count(line) > card_columns; });
}

void drop_tags(Lines& lines) {
  for (std::string& line : lines) line = trim_trailing_spaces(line.substr(0, byte_offset(line, text_columns)));
}

bool is_fixed_format(const Lines& lines) {
  const auto keeps_margin = [](std::string_view line) {
    return line.empty() || is_numbered(line) || line.starts_with("      ");
  };
  const auto is_marked = [](std::string_view line) {
    return line.size() > sequence_columns && std::string_view("*-/").find(line[sequence_columns]) != line.npos &&
           line.substr(sequence_columns, 2) != "--";
  };
  const auto fits = [&](std::string_view line) {
    return keeps_margin(line) && (line.size() <= sequence_columns || line[sequence_columns] == ' ' || is_marked(line));
  };
  return is_mostly_numbered(lines) ||
         (std::ranges::all_of(lines, fits) && (std::ranges::any_of(lines, is_marked) || has_tags(lines)));
}

/// Follows a line's literals up to any comment. Gives the quote that is left open, or 0, and where the comment begins.
std::pair<char, std::size_t> scan(std::string_view line) {
  char open = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::string_view pair = line.substr(at, 2);
    if (open == 0 && (pair == "*+" || pair == "*>" || pair == "--")) return {0, at};
    if (line[at] == open || (open == 0 && (line[at] == '"' || line[at] == '\''))) open = open == 0 ? line[at] : '\0';
  }
  return {open, line.npos};
}

/// An open literal runs to column 72, where `width` is that of the last card, and goes on after a quote.
void continue_line(std::string& line, std::size_t width, std::string_view more) {
  const char open = scan(line).first;
  if (open != 0 && more.starts_with(open)) {
    line.append(text_columns - std::min(width, text_columns), ' ');
    more.remove_prefix(1);
  }
  line += more;
}

void free_cards(Lines& lines) {
  if (is_mostly_numbered(lines) || has_tags(lines)) drop_tags(lines);
  std::string* last = nullptr;
  std::size_t last_width = 0;
  for (std::string& line : lines) {
    const std::size_t width = character_count(line);
    const std::size_t margin = byte_offset(line, sequence_columns);
    const char indicator = margin < line.size() ? line[margin] : '*';
    line.replace(0, margin + 1, sequence_columns + 1, ' ');
    if (indicator == ' ') last = &line;
    if (indicator == '-' && last != nullptr) continue_line(*last, last_width, trim(line));
    if (indicator == ' ' || indicator == '-') last_width = width;
    if (std::string_view("*/-Dd").find(indicator) != std::string_view::npos) {
      line.clear();
    } else {
      line[sequence_columns] = indicator;
    }
  }
}

bool is_listing_control(std::string_view line) {
  constexpr std::string_view controls[] = {"SKIP1", "SKIP2", "SKIP3", "EJECT"};
  if (line.ends_with('.')) line.remove_suffix(1);
  return std::ranges::count(controls, ascii_upper(trim(line))) > 0;
}

void expand_tabs(std::string& line) {
  constexpr std::size_t tab_columns = 8;
  for (std::size_t at = line.find('\t'); at < card_columns; at = line.find('\t', at))
    line.replace(at, 1, tab_columns - at % tab_columns, ' ');
}

char indicator_of(std::string_view line) {
  const std::size_t margin = byte_offset(line, sequence_columns);
  return margin < line.size() ? line[margin] : ' ';
}

bool is_card(std::string_view line) {
  return std::string_view(" *-/Dd").find(indicator_of(line)) != std::string_view::npos;
}

std::string code_of(std::string_view line) {
  return ascii_upper(trim(is_numbered(line) ? line.substr(sequence_columns) : line));
}

bool is_options_statement(std::string_view code) {
  return code.starts_with("CBL ") || code.starts_with("PROCESS ");
}

/// What a directive says of a source's format.
enum class StatedFormat : std::uint8_t { none, fixed, free };

/// Clears the lines that speak to a compiler, and returns the format that the last of them states.
StatedFormat take_directives(Lines& lines) {
  StatedFormat stated = StatedFormat::none;
  bool has_begun = false;
  for (std::string& line : lines) {
    const std::string code = code_of(line);
    const bool gives_format = code.starts_with(">>SOURCE") || code.starts_with(">> SOURCE") ||
                              (code.starts_with("$SET") && code.find("SOURCEFORMAT") != code.npos);
    if (gives_format) stated = code.find("FIXED") != code.npos ? StatedFormat::fixed : StatedFormat::free;
    has_begun |= code.find("DIVISION") != code.npos;
    const bool gives_options = !has_begun && is_options_statement(code);
    if (gives_format || gives_options || (line.starts_with('*') && !is_card(line)) || line.starts_with("*>"))
      line.clear();
  }
  return stated;
}

void drop_comment_entries(Lines& lines) {
  constexpr std::string_view headings[] = {"AUTHOR",        "INSTALLATION", "DATE-WRITTEN",
                                           "DATE-COMPILED", "SECURITY",     "REMARKS"};
  constexpr std::string_view divisions[] = {"ENVIRONMENT ", "DATA ", "PROCEDURE "};
  bool identifies = false;
  bool is_comment = false;
  for (std::string& line : lines) {
    const std::string code = ascii_upper(trim(line));
    const auto begins = [&](std::string_view division) {
      return code.starts_with(division) && trim(std::string_view(code).substr(division.size())).starts_with("DIVISION");
    };
    if (begins("IDENTIFICATION ") || begins("ID ") || code.starts_with("PROGRAM-ID")) {
      identifies = true;
      is_comment = false;
    }
    identifies &= std::ranges::none_of(divisions, begins);
    is_comment =
        identifies &&
        (is_comment || std::ranges::count(headings, trim(std::string_view(code).substr(0, code.find('.')))) > 0);
    if (is_comment) line.clear();
  }
}

SourceText with_text(const SourceText& source, std::string text) {
  return {source.name(), std::move(text), source.locate(0).line};
}

}  // namespace

std::string without_comment_lines(std::string_view text) {
  std::string result(text);
  bool between_sentences = true;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trim(text.substr(start, end - start));
    if (between_sentences && line.starts_with('*')) {
      result.replace(start, end - start, end - start, ' ');
    } else if (const std::string_view code = trim(line.substr(0, scan(line).second)); !code.empty()) {
      between_sentences = code.ends_with('.');
    }
  }
  return result;
}

SourceText free_program(const SourceText& source) {
  Lines lines = lines_of(source.text());
  StatedFormat stated = StatedFormat::none;
  for (std::string& line : lines) {
    const std::string code = ascii_upper(trim(line));
    if (code.starts_with(">>SOURCE")) stated = code.ends_with("FIXED") ? StatedFormat::fixed : StatedFormat::free;
    if (code.starts_with(">>SOURCE") || (&line == lines.data() && code.starts_with("CBL "))) line.clear();
  }
  if (stated == StatedFormat::fixed || (stated == StatedFormat::none && is_fixed_format(lines))) free_cards(lines);
  std::ranges::replace_if(lines, is_listing_control, "");
  return with_text(source, without_comment_lines(join(lines, "\n")));
}

SourceText free_cobol(const SourceText& source, bool& is_fixed) {
  Lines lines = lines_of(source.text());
  const StatedFormat stated = take_directives(lines);
  Lines cards = lines;
  std::ranges::for_each(cards, expand_tabs);
  const auto starts_early = [](const std::string& line) {
    const std::string code = ascii_upper(line);
    return std::min({code.find("IDENTIFICATION"), code.find("ID DIVISION"), code.find("PROGRAM-ID")}) <
           sequence_columns;
  };
  if (stated != StatedFormat::none) {
    is_fixed = stated == StatedFormat::fixed;
  } else {
    is_fixed = is_mostly_numbered(cards) ||
               (is_fixed && std::ranges::all_of(cards, is_card) && std::ranges::none_of(cards, starts_early));
  }
  if (is_fixed) {
    const auto is_too_long = [](std::string_view line) {
      return indicator_of(line) == ' ' && character_count(line.substr(0, line.find("*>"))) > card_columns;
    };
    if (stated == StatedFormat::fixed || std::ranges::none_of(cards, is_too_long)) drop_tags(cards);
    const bool debugs = std::ranges::any_of(cards, [](const std::string& line) {
      return indicator_of(line) == ' ' && ascii_upper(line).find("DEBUGGING MODE") != line.npos;
    });
    for (std::string& line : cards) {
      if (debugs && (indicator_of(line) == 'D' || indicator_of(line) == 'd'))
        line[byte_offset(line, sequence_columns)] = ' ';
    }
    lines = std::move(cards);
    free_cards(lines);
  }
  std::ranges::replace_if(lines, is_listing_control, "");
  drop_comment_entries(lines);
  return with_text(source, without_comment_lines(join(lines, "\n")));
}

std::string compiler_options(const SourceText& source) {
  std::string options;
  for (const std::string& line : lines_of(source.text())) {
    const std::string code = code_of(line);
    if (code.find("DIVISION") != code.npos) break;
    if (is_options_statement(code)) options += code.substr(code.find(' '));
  }
  return options;
}

SourceText free_ddl(const SourceText& source) {
  Lines lines = lines_of(source.text());
  const bool has_numbers = is_mostly_numbered(lines);
  if (has_tags(lines)) drop_tags(lines);
  for (std::string& line : lines) {
    if (has_numbers && is_numbered(line)) line.replace(0, sequence_columns, sequence_columns, ' ');
    const std::string_view code = trim(line);
    if ((code.starts_with('*') && !code.starts_with("*+")) || code == "/" || is_listing_control(code)) line.clear();
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const char open = scan(lines[i]).first;
    if (open != 0 && i + 1 < lines.size() && trim(lines[i + 1]).starts_with('-')) lines[i] += open;
  }
  return with_text(source, join(lines, "\n"));
}

}  // namespace preci::codasyl
