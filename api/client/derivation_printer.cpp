#include "api/client/derivation_printer.h"

#include "base/support/error.h"
#include "base/text/graphviz.h"

namespace preci::api {
namespace {

using storage::Derivation;

std::string size_of(const Derivation& step) {
  std::uint64_t pages = 0;
  step.for_each_file([&](const Derivation::File& file) { pages += file.pages; });
  return fmt::format("{} page{}, {} bytes", pages, pages == 1 ? "" : "s", step.bytes());
}

std::string place_of(const Derivation::File& file) {
  return fmt::format("in {}{}", file.area.empty() ? "" : fmt::format("area \"{}\", ", file.area), file.path);
}

void print(const Derivation& step, const std::string& lead, const std::string& indent, std::string& text) {
  std::string line = step.step;
  if (step.file) line += fmt::format(": {} {}", size_of(step), place_of(*step.file));
  if (!step.file && lead.empty()) line += ": " + size_of(step);
  text += lead + visible(line) + '\n';
  for (const Derivation& part : step.parts) {
    const bool is_last = &part == &step.parts.back();
    print(part, indent + (is_last ? "└─ " : "├─ "), indent + (is_last ? "   " : "│  "), text);
  }
}

/// Returns the number of the step's node.
std::size_t draw(const Derivation& step, bool is_relation, std::size_t& nodes, std::string& text) {
  const std::size_t node = ++nodes;
  text += fmt::format(
      "  n{} [label={}, shape={}];\n", node,
      dot_label({step.step, step.file || is_relation ? size_of(step) : "", step.file ? place_of(*step.file) : ""}),
      step.file     ? "cylinder"
      : is_relation ? "box"
                    : "plaintext");
  for (const Derivation& part : step.parts) {
    const std::size_t below = draw(part, false, nodes, text);
    text += fmt::format("  n{} -> n{};\n", node, below);
  }
  return node;
}

}  // namespace

std::string print_derivations(std::span<const Derivation> relations) {
  std::string text;
  for (const Derivation& relation : relations) {
    if (!text.empty()) text += '\n';
    print(relation, "", "", text);
  }
  return text;
}

std::string draw_derivations(std::span<const Derivation> relations) {
  std::string text = "digraph derivation {\n  rankdir=LR;\n";
  std::size_t nodes = 0;
  for (const Derivation& relation : relations) draw(relation, true, nodes, text);
  return text + "}\n";
}

std::string describe_bytes(std::uint64_t bytes) {
  constexpr std::string_view units[] = {"KiB", "MiB", "GiB", "TiB"};
  double amount = static_cast<double>(bytes) / 1024;
  std::size_t unit = 0;
  for (; amount >= 1024 && unit + 1 < std::size(units); ++unit) amount /= 1024;
  return fmt::format("{:.1f} {}", amount, units[unit]);
}

}  // namespace preci::api
