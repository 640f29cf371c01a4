#pragma once

#include <string>

namespace preci::transfer {

/// Refuses a path that is, or would become, one of the files of a database, a backup, or a folder of areas or of log.
/// It follows links. Other names in such a folder are allowed.
void require_no_database_file(const std::string& path);

}  // namespace preci::transfer
