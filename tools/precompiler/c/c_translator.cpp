// Embedded SQL in C and C++.

#include "base/support/text.h"
#include "tools/precompiler/c/c_scopes.h"
#include "tools/precompiler/common/embedded_sql.h"
#include "tools/precompiler/common/translators.h"

namespace preci::precompiler {
namespace {

// It includes nothing, so the macros that a source defines before its own headers still work.
constexpr std::string_view prologue = R"(#ifdef __cplusplus
extern "C" {{
#endif
void preci_host_pass(void*, int);
void preci_host_run(const char*, int, void*);
void preci_host_connect(void*);
void* preci_host_status(void);
void preci_host_stop(void);
#ifdef __cplusplus
}}
#endif
struct preci_sqlca {{
  char sqlcaid[8]; int sqlcabc; int sqlcode;
  struct {{ short sqlerrml; char sqlerrmc[70]; }} sqlerrm;
  char sqlerrp[8]; int sqlerrd[6]; char sqlwarn[11]; char sqlstate[5]; char message[256];
}};
typedef struct {{ int sqld; int sqlind[{0}]; char sqlname[{0}][{1}]; char sqltype[{0}][{2}]; char sqldata[{0}][{3}]; }} SQLDA;
#define sqlca (*(struct preci_sqlca*)preci_host_status())
#define PRECI_MODULE "{4}"
)";

/// The names for parts of the status. A program may instead declare any itself.
constexpr std::pair<std::string_view, std::string_view> status_names[] = {
    {"SQLCODE", "sqlcode"}, {"SYR_CODE", "sqlcode"}, {"SQLSTATE", "sqlstate"}, {"SYR_MESSAGE", "message"}};

/// The statement that WHENEVER asks for, without its semicolon.
std::string reaction_code(const Reaction& reaction) {
  if (reaction.kind == Reaction::Kind::stop) return "preci_host_stop()";
  if (reaction.kind == Reaction::Kind::go_to) return "goto " + reaction.target;
  if (is_among(ascii_lower(reaction.target), {"break", "continue"})) return ascii_lower(reaction.target);
  return reaction.target.ends_with(')') ? reaction.target : reaction.target + "()";
}

class CTranslator {
 public:
  CTranslator(Draft& draft, bool is_cpp) : draft_(draft), scopes_(is_cpp), sql_(draft, scopes_) {}

  void translate(const SourceText& source) {
    using api::Descriptor;
    const SourceFile& file = draft_.keep(SourceFile(source));
    const std::size_t start = draft_.listing.add("", file, 0);
    read(file, 0);
    std::string text = fmt::format(prologue, Descriptor::columns, Descriptor::name_bytes, Descriptor::type_bytes,
                                   Descriptor::value_bytes, draft_.finish());
    for (const auto& [name, member] : status_names) {
      if (!own_names_.contains(name) && name != "SQLSTATE")
        text += fmt::format("#define {} (sqlca.{})\n", name, member);
    }
    if (has_statements_) draft_.listing[start] = std::move(text);
  }

 private:
  void read(const SourceFile& file, std::size_t depth) {
    check_inclusion_depth(file, depth);
    const std::vector<CToken> tokens = read_c_tokens(file);
    TextOffset copied = 0;
    const auto replace = [&](TextOffset from, TextOffset to, std::string code) {
      draft_.listing.copy(file, std::exchange(copied, to), from);
      draft_.listing.add(std::move(code), file, from);
    };
    for (std::size_t at = 0; tokens[at].kind != CToken::Kind::end;) {
      if (!tokens[at].is_embedded()) {
        const auto rewriting = scopes_.read(tokens, at);
        if (rewriting) replace(tokens[rewriting->first].from, tokens[rewriting->end - 1].to, rewriting->text);
        if (tokens[at].text == ";") note_own_names();
        continue;
      }
      const CToken& token = tokens[at++];
      has_statements_ = true;
      const Invocation invocation = sql_.translate(statement_of(file, token), token.kind == CToken::Kind::system_r);
      replace(token.from, token.to, invocation.kind >= Invocation::Kind::run ? code_of(invocation) : "");
      if (invocation.kind == Invocation::Kind::include) include(invocation.included, file, token.from, depth);
    }
    draft_.listing.copy(file, copied, file.text().size());
  }

  void note_own_names() {
    for (const auto& [name, member] : status_names) {
      if (scopes_.find(std::string(name)) != nullptr) own_names_.insert(name);
    }
  }

  /// With C++'s comments made SQL's.
  static Excerpt statement_of(const SourceFile& file, const CToken& token) {
    const auto start = static_cast<TextOffset>(token.text.data() - file.text().data());
    Excerpt text = Excerpt::of(file, start, start + token.text.size() + 1);
    text.text.back() = ' ';
    for (std::size_t at = 0; at < text.text.size();) {
      const std::string_view rest = std::string_view(text.text).substr(at);
      if (rest.starts_with("//")) text.text.replace(at, 2, "--");
      at = rest[0] == '"' || rest[0] == '\'' ? quote_end(text.text, at)
           : rest.starts_with("--")          ? text.text.find('\n', at)
                                             : at + 1;
    }
    return text;
  }

  void include(std::string name, const SourceFile& file, TextOffset offset, std::size_t depth) {
    if (name.size() > 2 && name.front() == '<') name = name.substr(1, name.size() - 2);
    if (is_among(ascii_upper(name), {"SQLCA", "SQLCA.H", "SQLDA", "SQLDA.H"})) return;
    const std::optional<SourceText> source = draft_.read_included(name, {"", ".h"}, file, offset);
    if (!source)
      file.fail(offset, Error(sqlstate::missing_file, "there is no file {} to include", abbreviate(name))
                            .hint("Name its folder with -I."));
    read(draft_.keep(SourceFile(*source)), depth + 1);
  }

  std::string code_of(const Invocation& invocation) const {
    constexpr std::string_view connection = "preci_host_connect(&sqlca);";
    std::vector<std::string> code = invocation.passing;
    code.push_back(invocation.kind == Invocation::Kind::connect
                       ? std::string(connection)
                       : fmt::format("preci_host_run(PRECI_MODULE, {}, &sqlca);", invocation.section));
    if (invocation.then_disconnects) code.push_back(fmt::format("if (sqlca.sqlcode == 0) {{ {} }}", connection));
    for (const auto& [name, member] : status_names) {
      const CType* own = scopes_.find(std::string(name));
      if (own == nullptr) continue;
      code.push_back(own->levels.empty()
                         ? fmt::format("{} = sqlca.{};", name, member)
                         : fmt::format("__builtin_snprintf({0}, sizeof {0}, \"%.*s\", (int)(sizeof sqlca.{1} < sizeof "
                                       "{0} ? sizeof sqlca.{1} : sizeof {0} - 1), sqlca.{1});",
                                       name, member));
    }
    std::string_view opener = "if";
    for (const auto& [condition, reaction] : sql_.reactions()) {
      constexpr std::string_view tests[] = {"sqlca.sqlcode < 0", "sqlca.sqlcode == 100", "sqlca.sqlwarn[0] == 'W'"};
      code.push_back(fmt::format("{} ({}) {{ {}; }}", std::exchange(opener, "else if"),
                                 tests[static_cast<int>(condition)], reaction_code(reaction)));
    }
    return fmt::format("{{ {} }}", join(code, " "));
  }

  Draft& draft_;
  CScopes scopes_;
  EmbeddedSql sql_;
  std::set<std::string_view> own_names_;
  bool has_statements_ = false;
};

}  // namespace

void translate_c(const SourceText& source, bool is_cpp, Draft& draft) {
  CTranslator(draft, is_cpp).translate(source);
}

}  // namespace preci::precompiler
