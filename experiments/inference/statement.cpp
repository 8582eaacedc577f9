#include "hypriv/experiments/statement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/built_ins.hpp"
#include "hypriv/experiments/settings.hpp"
#include "hypriv/numerics.hpp"
#include "inference/accounting.hpp"
#include "monitor/messages.hpp"

namespace hypriv::experiments {
namespace {

/// A share of a figure that covers the rounding of the few operations behind it.
constexpr double kRoundingOfFigure = 1e-14;
/// The exact epsilon of one answer compares every two rows. It is left out beyond about 0.1 s.
constexpr double kMostComparedEntries = 2e7;
/// A figure in the text has so many digits, and a percentage fewer.
constexpr int kDigitsOfFigure = 6;
constexpr int kDigitsOfPercentage = 3;
/// Beside an even chance, the text shows how a suspicion of this size can move.
constexpr double kSmallBelief = 0.1;
/// The respondents that a delta is judged by, where their number is not given.
constexpr std::uint64_t kSmallStudy = 1000;

/// The epsilon of one answer.
class OneAnswer {
 public:
  explicit OneAnswer(const Mechanism& mechanism)
      : mechanism_(mechanism),
        every_symbol_(Distribution::from_weights(std::vector(mechanism.inputs(), 1.0))) {
    // A row need only sum to about 1. A draw gives the rest to its greatest entry, of 1 / N or
    // more.
    for (std::size_t i = 0; i < mechanism.inputs(); ++i) {
      Sum excess;
      excess += -1;
      for (std::size_t j = 0; j < mechanism.outputs(); ++j) excess += mechanism(i, j);
      slack_ = std::max(slack_, std::abs(excess.value()));
    }
    slack_ *= 2 * static_cast<double>(mechanism.outputs());
    local_dp_ = leakage("local-dp");
  }

  double local_dp() const { return local_dp_; }

  /// From the mechanism's own rows, and so possibly finite where its local DP is not.
  double at(double delta) const {
    const auto rows = static_cast<double>(mechanism_.inputs());
    const double entries = rows * rows * static_cast<double>(mechanism_.outputs());
    const double within = delta * (1 - kRoundingOfFigure) - slack_;
    if (within <= 0 || entries > kMostComparedEntries) return local_dp_;
    return std::min(leakage(fmt::format("approximate-local-dp:delta={}", within)), local_dp_);
  }

 private:
  double leakage(const std::string& spec) const {
    const double found = built_ins().make<PrivacyMetric>(spec)->evaluate(every_symbol_, mechanism_);
    return found == 0 ? 0 : found + slack_ + kRoundingOfFigure * (1 + found);
  }

  const Mechanism& mechanism_;
  Distribution every_symbol_;
  double slack_ = 0;
  double local_dp_ = 0;
};

/// The better of the optimal composition, and of adding up the epsilons and deltas of the answers.
double epsilon_unshuffled(const OneAnswer& answer, double releases, double delta) {
  return std::min(inference::epsilon_of_releases(answer.local_dp(), releases, delta),
                  releases * answer.at(delta / releases));
}

/// Several releases share half of delta, and their composition has the other half.
double epsilon_shuffled(double e0, double releases, double respondents, double delta) {
  if (releases == 1) return inference::epsilon_of_shuffle(e0, respondents, delta);
  const double of_each = inference::epsilon_of_shuffle(e0, respondents, delta / 2 / releases);
  return inference::epsilon_of_releases(of_each, releases, delta / 2);
}

/// So many digits of a figure that is not negative, rounded by `round`.
std::string rounded_text(double figure, int digits, double (*round)(double)) {
  if (figure == 0 || std::isinf(figure)) return fmt::format("{}", figure);
  const double unit = std::pow(10, std::floor(std::log10(figure)) + 1 - digits);
  return fmt::format("{:.{}g}", round(figure / unit) * unit, digits);
}

std::string upper_text(double figure, int digits = kDigitsOfFigure) {
  return rounded_text(figure, digits, [](double x) { return std::ceil(x); });
}

/// "from 26.8% to 73.2%": where odds that change by a factor can take a belief.
std::string belief_text(double belief, double factor) {
  const auto percent = [&](double change) { return 100 / (1 + (1 - belief) / belief / change); };
  return fmt::format("between {}% and {}%",
                     rounded_text(percent(1 / factor), kDigitsOfPercentage,
                                  [](double x) { return std::floor(x); }),
                     upper_text(percent(factor), kDigitsOfPercentage));
}

std::string guarantee_text(double epsilon, double delta) {
  if (std::isinf(epsilon)) return fmt::format("no epsilon holds with delta = {}", delta);
  return fmt::format("epsilon = {} with delta = {}", upper_text(epsilon), delta);
}

std::string one_answer_text(const Statement& statement) {
  const std::string at_delta = guarantee_text(statement.epsilon_of_one, statement.delta);
  if (std::isinf(statement.local_dp)) {
    return fmt::format(
        "One answer. Some outputs rule an answer out for certain, so they can move a belief all "
        "the way, and there is no local differential privacy with delta = 0. Allowing for a "
        "delta: {}.",
        at_delta);
  }
  return fmt::format(
      "One answer. Each answer is replaced by a random output. Any output is at most {0} times as "
      "likely from one answer as from another. That is local differential privacy, of {1}{2}.\n\n"
      "Beliefs. Whatever someone knew before, one output multiplies their odds on anything about "
      "the answer by at most {0}, and moves their probability by at most {3} percentage points. A "
      "belief of 50% stays {4}, and one of {5:g}% stays {6}.",
      upper_text(statement.odds_factor), guarantee_text(statement.local_dp, 0),
      statement.delta > 0 ? ", and of " + at_delta : "",
      upper_text(100 * statement.belief_shift, kDigitsOfPercentage),
      belief_text(0.5, statement.odds_factor), 100 * kSmallBelief,
      belief_text(kSmallBelief, statement.odds_factor));
}

std::vector<std::string> assumptions_of(const StatementOptions& options) {
  std::vector<std::string> assumptions{
      "Each output is drawn from this mechanism, with fresh and secret randomness, and the true "
      "answer is neither kept nor sent.",
      options.releases == 1
          ? "Each respondent gives one output. Randomising an answer again reveals more."
          : fmt::format("Each respondent gives at most {} outputs.", options.releases),
      "Only the answer is protected: not who took part or declined, nor any other column, nor the "
      "records of a pilot that the mechanism was designed on.",
      "What the study finds about the population, and so suggests about anyone in it, is not "
      "limited."};
  if (options.shuffled) {
    assumptions.push_back(fmt::format(
        "A trusted party puts the outputs of {} in random order, and removes all that could link "
        "them to a respondent{}. At least {} respondents use this mechanism as described, and keep "
        "their own outputs secret.",
        options.releases == 1 ? "all respondents" : "each release",
        options.releases == 1 ? "" : " or to each other", *options.shuffled));
  }
  return assumptions;
}

std::string statement_text(const Statement& statement) {
  std::string text = one_answer_text(statement);
  if (statement.releases > 1) {
    text += fmt::format("\n\nSeveral releases. For all {} outputs of one respondent together, {}.",
                        statement.releases,
                        guarantee_text(statement.epsilon_unshuffled, statement.delta));
  }
  if (statement.shuffled) {
    text += fmt::format(
        "\n\nAfter shuffling. For someone who sees only the shuffled outputs of {} respondents{}, "
        "{}. Whoever sees them before the shuffle is held only to the figures above.",
        *statement.shuffled,
        statement.releases == 1 ? "" : fmt::format(", in all {} releases", statement.releases),
        guarantee_text(statement.epsilon, statement.delta));
  }
  text +=
      "\n\nMeaning. The chance of any conclusion is at most exp(epsilon) times what it would be "
      "had one respondent answered otherwise, plus delta. Every figure is rounded to the safe "
      "side.\n\nThis assumes:";
  for (const std::string& assumption : statement.assumptions) text += "\n- " + assumption;
  return text;
}

}  // namespace

Statement privacy_statement(const Mechanism& mechanism, const StatementOptions& options) {
  const auto releases = static_cast<double>(options.releases);
  check_setting("evaluate", "delta", options.delta);
  check_setting("evaluate", "releases", releases);
  const OneAnswer answer(mechanism);
  Statement statement{options};
  statement.local_dp = answer.local_dp();
  statement.epsilon_of_one = epsilon_unshuffled(answer, 1, options.delta);
  statement.epsilon = statement.epsilon_unshuffled =
      epsilon_unshuffled(answer, releases, options.delta);
  if (options.shuffled) {
    const auto respondents = static_cast<double>(*options.shuffled);
    check_setting("evaluate", "shuffled", respondents);
    statement.epsilon = std::min(statement.epsilon, epsilon_shuffled(answer.local_dp(), releases,
                                                                     respondents, options.delta));
  }
  statement.odds_factor = std::exp(statement.local_dp);
  // The most is from the odds exp(-e0 / 2) to exp(e0 / 2).
  statement.belief_shift = std::tanh(statement.local_dp / 4);
  statement.assumptions = assumptions_of(options);
  statement.text = statement_text(statement);
  if (options.delta * static_cast<double>(options.shuffled.value_or(kSmallStudy)) > 1) {
    monitor::warn(fmt::format(
        "a delta of {} is weak: by itself, it would allow one respondent in {:.0f} to be exposed; "
        "it is usually far below 1 over their number",
        options.delta, 1 / options.delta));
  }
  return statement;
}

Value to_value(const Statement& statement) {
  return Value::Object{
      {"epsilon", statement.epsilon},
      {"delta", statement.delta},
      {"releases", statement.releases},
      {"shuffled", statement.shuffled ? Value(*statement.shuffled) : Value()},
      {"local_dp", statement.local_dp},
      {"epsilon_of_one", statement.epsilon_of_one},
      {"epsilon_unshuffled", statement.epsilon_unshuffled},
      {"odds_factor", statement.odds_factor},
      {"belief_shift", statement.belief_shift},
      {"assumptions", Value::List(statement.assumptions.begin(), statement.assumptions.end())},
      {"text", statement.text}};
}

}  // namespace hypriv::experiments
