#include "base/archive.h"

#include "base/error.h"

namespace preci::inline base {

void Reader::malformed() {
  throw Error(sqlstate::damaged_data, "stored data is malformed");
}

}  // namespace preci::inline base
