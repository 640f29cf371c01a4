#pragma once

namespace preci::inline base {

/// Makes sure that no file or socket which is opened next can become standard input, output or error, where whatever
/// the program prints would go into it. One that is closed is given a stand-in on which reading or writing still fails.
void reserve_standard_descriptors();

}  // namespace preci::inline base
