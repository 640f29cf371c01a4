#include "tools/transfer/files/export_mark.h"

#include <string>

#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/xattr.h>

namespace preci::transfer {
namespace {

constexpr const char* mark_attribute = "user.preci.export";

std::string mark_text(const ExportMark& mark, const struct stat& status) {
  return fmt::format("{} {} {} {}.{:09}", name_of(mark.format), mark.is_guarded ? "guarded" : "raw", status.st_size,
                     status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

}  // namespace

std::optional<ExportMark> ExportMark::read(int descriptor) {
  std::string text(128, '\0');
  const ssize_t size = fgetxattr(descriptor, mark_attribute, text.data(), text.size());
  struct stat status{};
  if (size < 0 || fstat(descriptor, &status) != 0) return std::nullopt;
  text.resize(size);
  for (const FileFormat format : {FileFormat::csv, FileFormat::tsv, FileFormat::json, FileFormat::json_lines}) {
    const ExportMark mark{.format = format, .is_guarded = text.find("guarded") != text.npos};
    if (text == mark_text(mark, status)) return mark;
  }
  return std::nullopt;
}

bool ExportMark::write(int descriptor) const {
  struct stat status{};
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  const std::string text = mark_text(*this, status);
  return fsetxattr(descriptor, mark_attribute, text.data(), text.size(), 0) == 0;
}

void ExportMark::complete(TransferOptions& options) const {
  if (options.format && options.format != format) return;
  options.format = format;
  options.is_export = true;
  if (is_json(format)) return;
  if (!options.separator) options.separator = format == FileFormat::tsv ? '\t' : ',';
  if (!options.quoting) options.quoting = Quoting::double_quotes;
  if (!options.header_line) options.header_line = 1;
  if (!options.decimal_mark) options.decimal_mark = '.';
  if (!options.is_raw && !options.is_guarded) {
    options.is_guarded = is_guarded;
    options.is_raw = !is_guarded;
  }
}

}  // namespace preci::transfer
