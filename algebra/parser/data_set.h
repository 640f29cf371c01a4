#pragma once

#include <vector>

#include "base/text/source.h"

namespace preci::algebra {

struct DataSetScript {
  std::string group;
  std::vector<std::string> relations;
  std::string text;  ///< Its lines are where they were in the file.
};

/// A script that stores, in one transaction, the relations of one group of a RelaX data set file. `group` is the
/// group's name in any letter case, or a part of it that no other has.
DataSetScript data_set_script(const SourceText& file, std::string_view group);

}  // namespace preci::algebra
