#include "tools/precompiler/common/compilers.h"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

namespace fs = std::filesystem;
using CommandLine = std::vector<std::string>;

struct Compiler {
  std::string_view command;
  std::string_view variable;  ///< Of the environment, which may name another.
  std::string_view package;
  std::string_view extension;
  std::string_view library;  ///< That a program in another language needs for it.
};

constexpr Compiler compilers[] = {{"cobc", "COBC", "gnucobol", ".cob", "-lcob"},
                                  {"gfortran", "FC", "gfortran", ".f", "-lgfortran"},
                                  {"gfortran", "FC", "gfortran", ".f90", "-lgfortran"},
                                  {"cc", "CC", "gcc", ".c", "-lm"},
                                  {"c++", "CXX", "g++", ".cpp", "-lstdc++"}};

const Compiler& compiler_for(Language language) {
  return compilers[static_cast<int>(language)];
}

/// A folder of our own, which goes with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder() : path((fs::temp_directory_path() / "preci-XXXXXX").string()) {
    if (mkdtemp(path.data()) == nullptr)
      throw Error(sqlstate::io_error, "cannot make \"{}\": {}", path, std::strerror(errno));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string path;
};

/// Beside this command in a build tree, or where it was installed with it.
std::string library_folder() {
  const fs::path own = fs::read_symlink("/proc/self/exe").parent_path();
  for (const fs::path& folder : {own, own / PRECI_LIBRARY_FROM_COMMAND, own / "../lib"}) {
    if (exists(folder / "libpreci.so")) return canonical(folder);
  }
  throw Error(sqlstate::missing_file, "libpreci.so is not installed with this command");
}

/// Returns whether it has succeeded. All that it says goes to the file `log`.
bool run(CommandLine words, const std::string& log, const Compiler& compiler) {
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC,
                                   S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t process = 0;
  const int fault = posix_spawnp(&process, arguments.front(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (fault != 0) {
    throw Error(sqlstate::missing_file, "cannot run \"{}\": {}", words.front(), std::strerror(fault))
        .hint(fmt::format("On Debian it is in the package {}. The variable {} may name another.", compiler.package,
                          compiler.variable));
  }
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

/// GnuCOBOL has no line markers, so its messages are put right here.
void relay(const std::string& log, const std::string& generated, const Translation& translation) {
  std::ifstream messages(log);
  for (std::string line; std::getline(messages, line);) {
    if (line.starts_with(generated + ':')) {
      std::size_t number = 0;
      const char* rest = std::from_chars(line.data() + generated.size() + 1, line.data() + line.size(), number).ptr;
      const Listing::ListingLine* origin = number > 0 && !translation.lines.empty()
                                               ? &translation.lines[std::min(number, translation.lines.size()) - 1]
                                               : nullptr;
      line =
          (origin != nullptr ? fmt::format("{}:{}", origin->file->name(), origin->number) : translation.source + ':') +
          rest;
    }
    std::fputs((line + '\n').c_str(), stderr);
  }
}

/// A word that is reserved only in some places can be a name as it is.
void free_reserved_words(CommandLine& words, const std::set<std::string>& names, const std::string& scratch) {
  const std::string list = scratch + "/reserved";
  if (names.empty() || !run({words[0], words[1], "--list-reserved"}, list, compiler_for(Language::cobol))) return;
  std::ifstream reserved(list);
  for (std::string line; std::getline(reserved, line);) {
    const std::string word = line.substr(0, line.find(' '));
    if (names.contains(word) && line.find("Context sensitive") == line.npos) words.push_back("-fnot-reserved=" + word);
  }
}

/// The dialect comes first, since the other options amend it.
void add_dialect(CommandLine& words, const CobolNeeds& needs) {
  if (needs.is_for_idms) {
    // GnuCOBOL's OS/VS arithmetic drops decimals, and it does not move the items after a table whose size varies.
    words.insert(words.end(), {"-std=ibm", "-fno-arithmetic-osvs", "-fodoslide"});
  } else {
    words.emplace_back("-fbinary-size=2-4-8");
  }
  // It folds constants in 64 bits, and takes no notice of an overflow.
  words.emplace_back("-fno-constant-folding");
  if (needs.truncates_binary) words.emplace_back("-fbinary-truncate");
}

CommandLine first_words(const Translation& translation, const BuildOptions& building, const std::string& scratch) {
  const Compiler& compiler = compiler_for(translation.language);
  const char* other = std::getenv(std::string(compiler.variable).c_str());
  CommandLine words{other != nullptr && *other != '\0' ? other : std::string(compiler.command)};
  if (translation.language == Language::cobol) {
    add_dialect(words, translation.cobol);
    free_reserved_words(words, translation.cobol.names, scratch);
  } else {
    words.insert(words.end(), {"-O2", "-fPIC"});
  }
  if (compiler.variable == "FC") words.insert(words.end(), {"-J", scratch});
  words.insert(words.end(), {"-I", fs::absolute(translation.source).parent_path()});
  for (const std::string& folder : building.folders) words.insert(words.end(), {"-I", folder});
  return words;
}

/// GnuCOBOL hands its paths to a shell, inside double quotes.
void require_plain(const std::string& path) {
  if (path.find_first_of("\"$`\\\n") == path.npos) return;
  throw Error(sqlstate::invalid_parameter,
              "cobc cannot be given the path \"{}\", since it has a quote, a dollar sign or a backslash", path);
}

/// The option that makes a compiler build the kind of file that has this extension.
std::string_view output_option(std::string_view extension, bool is_cobol) {
  if (extension == ".o") return "-c";
  if (extension == ".so") return is_cobol ? "-b" : "-shared";
  return is_cobol ? "-x" : "-rdynamic";
}

void add_linking(CommandLine& words, const std::vector<Translation>& translations, const std::string& scratch) {
  const bool is_cobol = translations.front().language == Language::cobol;
  const std::string folder = library_folder();
  // From a file, so that no shell sees the folder's name.
  std::string quoted;
  for (const char c : folder) quoted += {'\\', c};
  std::ofstream(scratch + "/link") << fmt::format("-L{0} -Xlinker -rpath -Xlinker {0} -lpreci\n", quoted);
  if (is_cobol) words.emplace_back("-Q");
  words.push_back(fmt::format("@{}/link", scratch));
  for (const Translation& other : std::span(translations).subspan(1))
    words.emplace_back(compiler_for(other.language).library);
}

}  // namespace

Language language_of(const std::string& source) {
  const std::string extension = ascii_lower(fs::path(source).extension().string());
  if (is_among(extension, {".cbl", ".cob", ".cobol", ".pco", ".sqb"})) return Language::cobol;
  if (is_among(extension, {".f", ".for", ".ftn", ".f77", ".pfo", ".sqf"})) return Language::fixed_fortran;
  if (is_among(extension, {".f90", ".f95", ".f03", ".f08"})) return Language::free_fortran;
  if (is_among(extension, {".c", ".pc", ".pgc", ".ec", ".sqc"})) return Language::c;
  if (is_among(extension, {".cpp", ".cc", ".cxx", ".sqx"})) return Language::cpp;
  throw Error(sqlstate::not_supported, "the extension of \"{}\" does not say what language it is in", source)
      .hint("The usual ones are .cbl, .f, .f90, .c and .cpp.");
}

std::string Translation::text() const {
  return render(lines, language == Language::cobol ? "" : language >= Language::c ? "#line" : "#");
}

// The main program comes last, so that it finds the FORTRAN modules of the others.
void build(const std::vector<Translation>& translations, const BuildOptions& building) {
  const std::string kind = fs::path(building.program).extension();
  if (kind == ".o" && translations.size() > 1)
    throw Error(sqlstate::invalid_parameter, "an object file is built from one source");
  const ScratchFolder scratch;
  const std::string built = scratch.path + "/program" + (kind == ".o" || kind == ".so" ? kind : "");
  CommandLine objects;
  for (std::size_t turn = 1; turn <= translations.size(); ++turn) {
    const bool is_main = turn == translations.size();
    const Translation& translation = translations[turn % translations.size()];
    const Compiler& compiler = compiler_for(translation.language);
    const bool is_cobol = translation.language == Language::cobol;
    // A FORTRAN source with its extension in upper case goes through the preprocessor.
    const bool is_preprocessed =
        compiler.variable == "FC" && fs::path(translation.source).extension().string().starts_with(".F");
    const std::string generated = fmt::format("{}/source{}{}", scratch.path, turn,
                                              is_preprocessed ? ascii_upper(compiler.extension) : compiler.extension);
    if (!(std::ofstream(generated) << translation.text() << std::flush))
      throw Error(sqlstate::io_error, "cannot write \"{}\"", generated);
    CommandLine words = first_words(translation, building, scratch.path);
    if (is_cobol) std::ranges::for_each(words, require_plain);
    const std::string_view mode = is_main ? output_option(kind, is_cobol) : "-c";
    words.insert(words.end(),
                 {std::string(mode), "-o", is_main ? built : objects.emplace_back(generated + ".o"), generated});
    if (is_main) words.insert(words.end(), objects.begin(), objects.end());
    const bool takes_arguments = compiler.variable == compiler_for(translations.front().language).variable;
    std::ranges::copy_if(building.arguments, std::back_inserter(words), [&](const std::string& word) {
      return is_main || (takes_arguments && !is_among(fs::path(word).extension().string(), {".o", ".a", ".so"}));
    });
    if (mode != "-c") add_linking(words, translations, scratch.path);
    const bool has_succeeded = run(words, scratch.path + "/log", compiler);
    relay(scratch.path + "/log", generated, translation);
    if (!has_succeeded) throw Error(sqlstate::syntax_error, "{} has refused \"{}\"", words.front(), translation.source);
  }
  std::error_code fault;
  if (fs::is_regular_file(building.program, fault)) fs::remove(building.program, fault);
  fs::copy_file(built, building.program, fault);
  if (fault) throw Error(sqlstate::io_error, "cannot write \"{}\": {}", building.program, fault.message());
}

}  // namespace preci::precompiler
