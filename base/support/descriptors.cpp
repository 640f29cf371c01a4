#include "base/support/descriptors.h"

#include <cerrno>
#include <cstring>

#include <fcntl.h>
#include <unistd.h>

#include "base/support/error.h"

namespace preci::inline base {

void reserve_standard_descriptors() {
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(standard, F_GETFD) >= 0) continue;
    // The lowest free number is given out. A descriptor of a mere path allows no input or output, and "/" is there
    // even where "/dev" is not.
    const int stand_in = ::open("/", O_PATH);
    if (stand_in < 0)
      throw Error(sqlstate::io_error, "could not reserve descriptor {}: {}", standard, std::strerror(errno));
    if (stand_in > STDERR_FILENO) ::close(stand_in);  // Another thread was quicker.
  }
}

}  // namespace preci::inline base
