#include "tools/precompiler/common/precompiler.h"

#include <cstring>
#include <filesystem>
#include <fstream>

#include "tools/precompiler/common/compilers.h"
#include "tools/precompiler/common/translators.h"

namespace preci::precompiler {
namespace {

void require_distinct(const PrecompileOptions& options) {
  for (const std::string& source : options.sources) {
    for (const std::string& result : {options.output, options.program}) {
      if (std::error_code missing; std::filesystem::equivalent(source, result, missing))
        throw Error(sqlstate::invalid_parameter, "\"{}\" is a source, and must not be written over", source);
    }
  }
  for (const std::string& folder : options.folders) {
    if (std::error_code missing; !std::filesystem::is_directory(folder, missing))
      throw Error(sqlstate::missing_file, "there is no folder \"{}\"", folder);
  }
}

Translation translate(const std::string& path, Draft& draft, interfaces::Output& output) {
  Translation result{path, language_of(path)};
  const SourceText source = read_source(path);
  if (!source.notice().empty()) output.notice(source.notice());
  if (result.language == Language::cobol) {
    result.cobol = translate_cobol(source, draft);
  } else if (result.language >= Language::c) {
    translate_c(source, result.language == Language::cpp, draft);
  } else {
    translate_fortran(source, result.language == Language::fixed_fortran, draft);
  }
  draft.check();
  result.lines = draft.listing.lines();
  return result;
}

}  // namespace

std::string precompile(api::Port& database, interfaces::Output& output, const PrecompileOptions& options) {
  require_distinct(options);
  const std::string subschema = options.subschema.empty() ? "" : canonical_name(options.subschema);
  std::deque<Draft> drafts;
  std::vector<Translation> translations;
  std::set<std::string> names;
  for (const std::string& source : options.sources) {
    Draft& draft = drafts.emplace_back(Draft::DraftOptions{database, output, options.folders, subschema, options.name});
    translations.push_back(translate(source, draft, output));
    if (draft.size() > 0 && !names.insert(draft.name()).second)
      throw Error(sqlstate::duplicate_object, "two of the sources would have an access module named \"{}\"",
                  draft.name());
  }
  if (!options.output.empty() && !(std::ofstream(options.output) << translations.front().text() << std::flush))
    throw Error(sqlstate::io_error, "cannot write \"{}\": {}", options.output, std::strerror(errno));
  if (!options.program.empty()) build(translations, {options.program, options.folders, options.compiler_arguments});
  for (const Draft& draft : drafts) draft.store();
  return options.output.empty() && options.program.empty() ? translations.front().text() : "";
}

}  // namespace preci::precompiler
