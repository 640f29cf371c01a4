#include "tools/precompiler/fortran/fortran_lines.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

constexpr std::size_t margin = 6;
constexpr std::size_t text_columns = 66;

class FortranLineReader {
 public:
  FortranLineReader(const SourceFile& file, bool is_fixed) : file_(file), is_fixed_(is_fixed) {}

  std::vector<FortranLine> read() && {
    const std::string_view text = file_.text();
    for (TextOffset from = 0, to = 0; from < text.size(); from = to + 1) {
      to = std::min(text.find('\n', from), text.size());
      const std::string_view line = text.substr(from, to - from - (to > from && text[to - 1] == '\r' ? 1 : 0));
      if (trim(line).empty() || line.front() == '#') continue;
      if (is_fixed_ ? read_card(line, from) : read_free(line, from)) lines_.back().to = std::min(to + 1, text.size());
    }
    for (FortranLine& line : lines_) {
      for (Excerpt& statement : line.statements) statement = statement.trimmed();
      std::erase_if(line.statements, [](const Excerpt& statement) { return statement.text.empty(); });
    }
    return std::move(lines_);
  }

 private:
  Excerpt& statement() { return lines_.back().statements.back(); }

  void begin(TextOffset from, std::string_view label) {
    lines_.push_back({from, from, std::string(trim(label)), {{&file_}}});
    quote_ = 0;
    is_algebra_ = false;
  }

  /// These return false for a comment.
  bool read_card(std::string_view line, TextOffset from) {
    const std::size_t first = blanks_end(line, 0);
    if (std::string_view("CcDd*").find(line.front()) != line.npos || (line[first] == '!' && first != margin - 1))
      return false;
    const std::size_t tab = line.substr(0, margin).find('\t');
    const bool has_tab = tab != line.npos;
    const bool continues = has_tab ? tab + 1 < line.size() && line[tab + 1] > '0' && line[tab + 1] <= '9'
                                   : line.size() >= margin && line[margin - 1] != ' ' && line[margin - 1] != '0';
    const std::size_t start = std::min(has_tab ? tab + (continues ? 2 : 1) : margin, line.size());
    const std::string_view code = line.substr(start, byte_offset(line.substr(start), text_columns));
    if (!continues && trim(line.substr(0, start + code.size())).empty()) return false;
    if (!continues || lines_.empty()) begin(from, line.substr(0, has_tab ? tab : margin - 1));
    add(code, from + start);
    if (const std::size_t spare = text_columns - character_count(code); spare > 0)
      statement().add(std::string(quote_ != 0 ? spare : 1, ' '), from + start + code.size() - 1);
    return true;
  }

  bool read_free(std::string_view line, TextOffset from) {
    std::size_t start = blanks_end(line, 0);
    if (line[start] == '!') return false;
    if (!is_continued_) {
      const std::size_t digits = std::min(line.find_first_not_of("0123456789", start), line.size());
      begin(from, line.substr(start, digits - start));
      start = digits;
    } else if (line[start] == '&') {
      ++start;
    } else {
      statement().add(" ", from);
    }
    add(line.substr(start), from + start);
    const std::size_t last = statement().text.find_last_not_of(" \t");
    is_continued_ = last != std::string::npos && statement().text[last] == '&';
    if (is_continued_) {
      statement().text.resize(last);
      statement().offsets.resize(last);
    }
    return true;
  }

  void add(std::string_view code, TextOffset from) {
    for (std::size_t at = 0; at < code.size(); ++at) {
      const char c = code[at];
      if (quote_ == 0 && !is_algebra_) {
        is_algebra_ = code.substr(at).starts_with(":=") || ascii_upper(code.substr(at, 12)) == "EXEC ALGEBRA";
        if (c == '!') return;
      }
      if (c == quote_ || (quote_ == 0 && (c == '"' || c == '\''))) quote_ = quote_ == 0 ? c : '\0';
      if (c == ';' && quote_ == 0 && !is_algebra_) {
        lines_.back().statements.push_back({&file_});
      } else {
        statement().add(code.substr(at, 1), from + at);
      }
    }
  }

  const SourceFile& file_;
  bool is_fixed_;
  std::vector<FortranLine> lines_;
  char quote_ = 0;
  bool is_algebra_ = false;
  bool is_continued_ = false;
};

}  // namespace

std::vector<FortranLine> read_fortran_lines(const SourceFile& file, bool is_fixed) {
  return FortranLineReader(file, is_fixed).read();
}

// A line that is continued is full, so a literal may be broken anywhere.
std::string fortran_text(std::string_view statements, bool is_fixed, std::string_view label) {
  std::string text;
  for (std::size_t from = 0, to = 0; from < statements.size(); from = to + 1, label = {}) {
    to = std::min(statements.find('\n', from), statements.size());
    for (std::size_t at = from; at < to; at += text_columns) {
      const bool is_continued = at + text_columns < to;
      text += fmt::format("{:<5}{}{}{}\n", at == from ? label : "", at == from ? ' ' : '&',
                          statements.substr(at, std::min(text_columns, to - at)), is_continued && !is_fixed ? "&" : "");
    }
  }
  return text;
}

std::string squeezed(std::string_view statement) {
  std::string text;
  for (std::size_t at = 0; at < statement.size();) {
    const bool is_quote = statement[at] == '"' || statement[at] == '\'';
    if (!is_blank(statement[at])) text += is_quote ? "''" : std::string(1, statement[at]);
    at = is_quote ? quote_end(statement, at) : at + 1;
  }
  return ascii_upper(text);
}

}  // namespace preci::precompiler
