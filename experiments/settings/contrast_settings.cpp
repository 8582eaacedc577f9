#include "settings/contrast_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/labels.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "hypriv/mixture.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::settings {
namespace {

/// Shares that are typed to two digits, as in 0.33,0.33,0.33, may miss 1 by this much each.
constexpr double kRoundingOfShare = 0.005;

bool is_whole_numeral(std::string_view word) {
  return !word.empty() && word.find_first_not_of("0123456789") == std::string_view::npos;
}

class HypothesisFinder {
 public:
  explicit HypothesisFinder(const std::vector<std::string>& names)
      : names_(names),
        by_name_(names),
        has_numerals_(std::ranges::any_of(names, is_whole_numeral)) {}

  std::optional<std::size_t> find(std::string_view typed) const {
    const std::string word = text::composed(text::trim(typed));
    if (const std::size_t k = by_name_.find(word); k != text::LabelIndex::kAbsent) return k;
    for (std::size_t k = 0; k < names_.size(); ++k) {
      const std::string number = std::to_string(k + 1);
      if (word == '#' + number || (word == number && !has_numerals_)) return k;
    }
    return std::nullopt;
  }

  [[noreturn]] void refuse(std::string_view typed) const {
    throw InputError(
        fmt::format("{0}; or a number from {1}1 to {1}{2}",
                    text::printable(unknown_name("hypothesis", text::trim(typed), names_)),
                    has_numerals_ ? "#" : "", names_.size()));
  }

 private:
  const std::vector<std::string>& names_;
  formats::LabelFinder by_name_;
  bool has_numerals_;
};

/// A name may hold commas and spaces, so every place is tried at which the text could part.
Pair pair_in(std::string_view typed, const HypothesisFinder& hypotheses) {
  const std::string_view words = text::trim(typed);
  std::vector<Pair> readings;
  for (std::size_t at = 0; at < words.size(); ++at) {
    if (words[at] != ',' && words[at] != ' ') continue;
    const auto first = hypotheses.find(words.substr(0, at));
    const auto second = hypotheses.find(words.substr(at + 1));
    if (first && second && std::ranges::count(readings, Pair{*first, *second}) == 0)
      readings.push_back({*first, *second});
  }
  if (readings.size() == 1) return readings.front();
  if (readings.size() > 1) {
    throw InputError(fmt::format("{} can be parted in two ways; expected numbers, as in #1,#2",
                                 text::shown(words)));
  }
  const char mark = words.find(',') != std::string_view::npos ? ',' : ' ';
  if (std::ranges::count(words, mark) == 1) {
    const std::string_view first = words.substr(0, words.find(mark));
    hypotheses.refuse(hypotheses.find(first) ? words.substr(first.size() + 1) : first);
  }
  throw InputError(fmt::format("found {}; expected two hypotheses, by name or by number from 1",
                               text::shown(words)));
}

}  // namespace

Contrast contrast_of_pairs(const std::vector<std::string>& texts,
                           const std::vector<std::string>& hypotheses) {
  const HypothesisFinder finder(hypotheses);
  std::vector<Pair> pairs;
  pairs.reserve(texts.size());
  for (const std::string& typed : texts) pairs.push_back(pair_in(typed, finder));
  return listed_contrast(std::move(pairs));
}

std::vector<std::string> texts_of_pairs(Contrast contrast) {
  std::vector<std::string> texts;
  for (const auto [a, b] : contrast_pairs(contrast, kMaxHypotheses))
    texts.push_back(fmt::format("#{},#{}", a + 1, b + 1));
  return texts;
}

std::vector<double> prior_from(const std::vector<double>& weights, std::size_t hypotheses) {
  if (weights.size() != hypotheses) {
    throw InputError(fmt::format("found {} weight{}; expected one for each of {} sources",
                                 weights.size(), weights.size() == 1 ? "" : "s", hypotheses));
  }
  const Distribution prior = Distribution::from_weights(weights);
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (std::abs(sum - 1) <= kSumTolerance) return Distribution(weights).values();
  if (sum >= 2 || std::abs(sum - 1) <= kRoundingOfShare * static_cast<double>(hypotheses))
    return prior.values();
  throw InputError(
      fmt::format("the weights sum to {:.10g}; expected shares that sum to 1, or counts", sum));
}

void move_to_mixture(Constraint& constraint, const std::vector<Distribution>& sources,
                     const std::vector<double>& prior) {
  const auto [least, most] = std::ranges::minmax(constraint.budgets);
  if (least != most)
    throw InputError("the mixture has one budget, but the sources were given different ones");
  constraint = mixture_constraint(constraint.metric, least, sources, prior);
}

}  // namespace hypriv::settings

namespace hypriv::experiments {

void set_contrast(Study& study, const Settings& settings) {
  using monitor::setting;
  const auto pairs = settings.find<std::vector<std::string>>("pair");
  if (pairs && settings.has("contrast")) {
    throw InputError(fmt::format("found both {} and {}; expected one of them", setting("contrast"),
                                 setting("pair")));
  }
  const Problem* saved =
      study.mechanism && study.mechanism->problem ? &*study.mechanism->problem : nullptr;
  if (!study.sources && saved == nullptr) return;  // The study is refused for that.
  const formats::Labels names =
      study.sources ? formats::labels_or_numbers(study.sources->hypotheses,
                                                 study.sources->values.columns(), "p")
                    : formats::labels_or_numbers(saved->hypotheses, saved->sources.size(), "p");
  const bool saved_average = saved != nullptr && is_average(saved->contrast);
  if (pairs) {
    study.contrast =
        at_place(setting("pair"), [&] { return settings::contrast_of_pairs(*pairs, names); });
  } else if (settings.has("contrast")) {
    const Contrast named = parse_contrast(settings.get<std::string>("contrast"));
    if (!is_average(named) || !saved_average) study.contrast = named;  // Else its prior stays.
  }
  const auto weights = settings.find<std::vector<double>>("prior");
  if (!weights) return;
  if (study.contrast ? !is_average(*study.contrast) : !saved_average) {
    throw InputError(
        fmt::format("{} is for {}", setting("prior"), monitor::advice("contrast", "average")));
  }
  study.contrast = at_place(setting("prior"), [&] {
    return average_contrast(settings::prior_from(*weights, names.size()));
  });
}

}  // namespace hypriv::experiments
