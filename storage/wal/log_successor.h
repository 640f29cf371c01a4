#pragma once

#include <optional>

#include "storage/io/file_system.h"

// A backup knows only the archive and the second copy that were set when it was made. So a folder that stops being
// either is given a note of where the log went next, which a restore follows.

namespace preci::storage {

/// `successor` is empty if the setting was turned off.
void note_log_successor(const Folder& former, const std::string& successor);
/// Nothing if the folder has no such note.
std::optional<std::string> log_successor(const Folder& folder);

}  // namespace preci::storage
