#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

// From the headings of a file to the names of columns.

namespace preci::transfer {

/// In lower case, with an underscore for each run of other signs. The signs that change a name's meaning are spelt
/// out, so that `Sales %` is `sales_pct`, and an underscore at the start stays.
std::string column_name(std::string_view heading);

/// The first heading of a file, without the sign that makes a comment of its line, as in `# x,y`. In `# Sales` the sign
/// is for "number of", and stays.
std::string_view without_comment_sign(std::string_view heading);

/// A different name for each heading. Where several would have the same, the plainest gets it, and the others have
/// their signs spelt out or else a number. A blank heading is named by its place, counted from `first_number`.
std::vector<std::string> distinct_names(std::span<const std::string> headings, std::size_t first_number = 1);

/// Whether column_name() drops a sign that may be all that tells the heading from another, as in `Order #`.
bool drops_telling_sign(std::string_view heading);

/// Finds the columns of a relation by headings.
class ColumnFinder {
 public:
  explicit ColumnFinder(const std::vector<std::string>& columns);

  std::optional<std::size_t> exactly(const std::string& heading) const;
  /// That one; or else the only one that has this name in any case, however its words are joined.
  std::optional<std::size_t> find(const std::string& heading) const;

 private:
  std::map<std::string, std::size_t> by_name_;
  std::multimap<std::string, std::size_t> by_letters_;
};

}  // namespace preci::transfer
