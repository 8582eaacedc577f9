#include "formats/scores.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <cmath>

#include "formats/parameter_table.hpp"
#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

/// Beyond these, the square of a weight could leave the range of a double.
constexpr double kGreatestScore = 1e100;
constexpr double kLeastRangeOfScores = 1e-100;

std::size_t position_of_symbol(const LabelFinder& finder, std::string_view name,
                               const Labels& symbols) {
  const std::size_t i = finder.find(text::composed(name));
  if (i != text::LabelIndex::kAbsent) return i;
  throw InputError(
      fmt::format("unknown symbol {}; expected one of {}", text::shown(name), listed(symbols)));
}

NamedScores scores_of_share(const Labels& typed, const Labels& symbols) {
  const LabelFinder finder(symbols);
  NamedScores scores{std::vector<double>(symbols.size())};
  Labels names;
  for (const std::string& entry : typed) {
    // "1,0" is two symbols, though as one it would be the code 1 with a decimal comma.
    const bool whole = std::ranges::count(symbols, text::composed(entry)) > 0;
    for (const std::string& name : whole ? Labels{entry} : parts_between(entry, ',')) {
      const std::size_t i = position_of_symbol(finder, whole ? name : text::trim(name), symbols);
      if (scores.values[i] > 0) throw InputError(text::shown(symbols[i]) + " is repeated");
      scores.values[i] = 1;
      names.push_back(symbols[i]);
    }
  }
  if (names.size() == symbols.size())
    throw InputError("found every symbol, whose share is 1; expected only some");
  scores.name = "the share of " + boost::algorithm::join(names, " + ");
  return scores;
}

std::vector<double> in_order_of(const Labels& symbols, const experiments::Scores& given) {
  const std::size_t expected = given.symbols.empty() ? symbols.size() : given.symbols.size();
  if (given.values.size() != expected) {
    throw InputError(fmt::format("found {} scores; expected {}, one for each symbol",
                                 given.values.size(), expected));
  }
  if (given.symbols.empty()) return given.values;
  const LabelFinder finder(symbols);
  std::vector<double> values(symbols.size());
  std::vector<bool> found(symbols.size());
  for (std::size_t n = 0; n < given.symbols.size(); ++n) {
    const std::size_t i = position_of_symbol(finder, given.symbols[n], symbols);
    if (found[i]) throw InputError(text::shown(symbols[i]) + " is repeated");
    found[i] = true;
    values[i] = given.values[n];
  }
  const auto lacking = std::find(found.begin(), found.end(), false);
  if (lacking == found.end()) return values;
  throw InputError(
      fmt::format("found no score for {}; expected one for each symbol, below a header",
                  text::shown(symbols[lacking - found.begin()])));
}

NamedScores scores_of_mean(const experiments::Scores& given, const Labels& symbols) {
  NamedScores scores{in_order_of(symbols, given), "the mean of " + given.name};
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    if (std::abs(scores.values[i]) <= kGreatestScore) continue;
    throw InputError(fmt::format("the score of {} is {}; expected a number within {} of 0",
                                 text::shown(symbols[i]), scores.values[i], kGreatestScore));
  }
  const auto [least, most] = std::ranges::minmax(scores.values);
  if (most - least >= kLeastRangeOfScores) return scores;
  throw InputError(fmt::format("every score is {:.6g}; expected some that differ", least));
}

}  // namespace

NamedScores scores_of(const experiments::Quantity& quantity, const Labels& symbols) {
  using monitor::setting;
  monitor::refuse_both(quantity.mean && !quantity.share.empty(), "share", "mean");
  if (quantity.mean)
    return at_place(setting("mean"), [&] { return scores_of_mean(*quantity.mean, symbols); });
  return at_place(setting("share"), [&] { return scores_of_share(quantity.share, symbols); });
}

}  // namespace hypriv::formats

namespace hypriv::experiments {

Scores read_scores(const Input& input, const FileForm& form) {
  FileForm own = form;
  own.symbols.clear();  // Those name the columns of the sources.
  Table table = formats::read_parameter_table(input, own);
  if (table.columns.size() != 1) {
    throw InputError(fmt::format("{}: found numbers in the columns {}; expected one, of the scores",
                                 input.path, formats::listed(table.columns)));
  }
  const auto values = table.values.column(0);
  return {std::move(table.rows), {values.begin(), values.end()}, table.columns[0]};
}

}  // namespace hypriv::experiments
