#include "cli/study_size_text.hpp"

#include <fmt/format.h>

#include "cli/printing.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

using experiments::PowerAtSize;
using experiments::PowerMethod;
using experiments::Sizing;

std::string power_text(const PowerAtSize& at) {
  const std::string error =
      at.method == PowerMethod::simulation ? fmt::format(" +- {:.2g}", 2 * at.standard_error) : "";
  return fmt::format("{:.4g}{} ({})", at.power, error, to_string(at.method));
}

std::string range_text(const experiments::Sizes& sizes) {
  if (!sizes.range) return "";
  return samples_text(sizes.range->first) + " to " + samples_text(sizes.range->second);
}

void print_sized_case(const experiments::SizedCase& sized, const experiments::StudySize& size) {
  print_table({{fmt::format("{} against {}, at level {}", sized.null, sized.alternative,
                            size.goal.level)}});
  std::vector<TextRow> rows;
  const auto add_row = [&](std::string heading, const auto& text_of) {
    TextRow& row = rows.emplace_back(TextRow{std::move(heading)});
    if (sized.with_mechanism) row.emplace_back(text_of(*sized.with_mechanism));
    row.emplace_back(text_of(sized.without_mechanism));
  };
  const Sizing& raw = sized.without_mechanism;
  add_row("", [&](const Sizing& one) {
    return &one == &raw ? "without privacy" : "with the mechanism";
  });
  add_row(
      fmt::format("samples{} for power {}", size.arms > 1 ? " in each arm" : "", size.goal.power),
      [](const Sizing& one) { return samples_text(one.needed); });
  if (raw.range) {
    add_row(fmt::format("  {:g}% range", 100 * experiments::kConfidenceOfSizes), range_text);
  }
  if (size.hardest.at_sources != size.hardest.needed) {
    add_row("  if the pilot's shares were exact",
            [](const Sizing& one) { return samples_text(one.at_sources); });
  }
  add_row("power at that size",
          [](const Sizing& one) { return one.at_needed ? power_text(*one.at_needed) : ""; });
  for (std::size_t n = 0; n < raw.at_samples.size(); ++n) {
    add_row(fmt::format("power at n = {:.0f}", raw.at_samples[n].samples),
            [n](const Sizing& one) { return power_text(one.at_samples[n]); });
  }
  print_table(rows, 2);
  fmt::print("\n");
}

}  // namespace

void print_study_size(const experiments::StudySize& size) {
  fmt::print("For {}.\n\n", text::printable(size.study));
  for (const experiments::SizedCase& sized : size.cases) print_sized_case(sized, size);
  fmt::print("Samples needed{}: {}.\n", size.arms > 1 ? " in each arm" : "",
             samples_text(size.hardest.needed));
  if (!size.hardest.range) return;
  fmt::print("The sources are a pilot's counts. The true ones are likely to need {}.\n",
             range_text(size.hardest));
}

}  // namespace hypriv::cli
