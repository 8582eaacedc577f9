// The solver `convex`: a proven optimum for two hypotheses under any convex privacy metrics, and a
// bound and a climb for more.
#include <fmt/core.h>

#include <algorithm>

#include "chords.hpp"
#include "cuts.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/strength.hpp"
#include "methods.hpp"
#include "worst_case.hpp"

namespace hypriv::convex {
namespace {

/// The Newton system is dense in the symbols, and in each column's entries where limits join them.
constexpr std::size_t kMostSymbols = 3000;
constexpr std::size_t kMostUncertainSymbols = 1500;
constexpr std::size_t kMostJoinedSymbols = 300;
/// With more hypotheses, the pairs that are bounded, and the gap of those bounds.
constexpr std::size_t kMostBoundedPairs = 12;
constexpr double kPairGap = 1e-3;

bool is_family(const UtilityMetric& utility) {
  return utility.column_form() == nullptr &&
         dynamic_cast<const CoveredFamily*>(&utility) != nullptr;
}

/// Limits that join symbols come for each pair of them, so merely listing them takes seconds on a
/// large alphabet. A built-in metric without a table joins three symbols as it joins thousands.
bool joins_few_symbols(const Constraint& constraint) {
  if (!is_built_in(*constraint.metric) || !ignores_source(*constraint.metric)) return false;
  try {
    const auto limits = limits_of(*constraint.metric, Distribution::from_weights({1, 1, 1}),
                                  std::ranges::min(constraint.budgets));
    return limits && joins_entries(*limits);
  } catch (const InputError&) {
    return false;  // Its table is for another alphabet.
  }
}

/// The pairs, from the one that the raw data tell apart least. That one bounds the utility.
std::vector<Pair> closest_pairs(Study& study) {
  const Problem& problem = study.problem;
  std::vector<std::pair<double, Pair>> ranking;
  for (const Pair pair : problem.pairs()) {
    const Distribution& p = problem.sources[pair.first];
    const Distribution& q = problem.sources[pair.second];
    ranking.emplace_back(problem.utility->evaluate({p.values(), q.values(), difference(p, q)}),
                         pair);
  }
  std::ranges::stable_sort(ranking, {}, &std::pair<double, Pair>::first);
  study.certify(certificate_head("raw-data", {ranking.front().second}));
  std::vector<Pair> pairs;
  for (const auto& [utility, pair] : ranking) {
    if (std::ranges::count(pairs, Pair{pair.second, pair.first}) == 0) pairs.push_back(pair);
  }
  return pairs;
}

/// Where a budget of zero leaves nothing, steep chords magnify rounding errors. Those of the total
/// variation are flat.
void prove_no_difference(Study& study, Pair pair) {
  const UtilityColumnForm& variation = variation_form();
  Value certificate = solve_chords(study, ratio_range(study, pair, false, &variation).value(),
                                   {&variation, 0.5, 0, 1e-9})
                          .certificate;
  if (certificate.is_null()) return;
  certificate["method"] = "no-difference";
  study.certify(std::move(certificate));
}

/// Solves for one pair, within the budgets of all the sources. Returns a mechanism whose outputs
/// are not limited, where that is another than the study's.
Matrix solve_pair(Study& study, Pair pair, double gap) {
  const Problem& problem = study.problem;
  const UtilityColumnForm* form = problem.utility->column_form();
  const bool both_ways = form != nullptr && problem.contrast == Contrast::all_pairs;
  auto range = ratio_range(study, pair, both_ways, form);
  if (!range && both_ways) range = ratio_range(study, pair, false, form);
  if (!range && both_ways) range = ratio_range(study, {pair.second, pair.first}, false, form);
  if (!range) {
    study.message =
        "there is no bound: an output can have any likelihood ratio; --smoothing gives every "
        "symbol some probability";
    return study.mechanism();
  }
  const bool two_outputs = problem.max_outputs() == 2;
  if (two_outputs) enclose_two_outputs(study, *range);
  if (two_outputs && (study.closed() || problem.sources.size() > 2)) return study.mechanism();
  Matrix columns;
  if (form == nullptr) {
    cover_family(study, *range, gap);
  } else {
    ChordResult found = solve_chords(study, *range, {form, gap, study.target(), study.bound()});
    study.certify(std::move(found.certificate), found.bound);
    study.offer(columns = std::move(found.columns));
  }
  if (study.has_zero_budget() && !study.closed() && study.utility() < 1e-9)
    prove_no_difference(study, pair);
  return columns.columns() > 0 ? columns : study.mechanism();
}

/// Each of several mechanisms, used with the same probability.
Matrix mixture(const std::vector<Matrix>& mechanisms) {
  Matrix all(mechanisms.front().rows(), 0);
  for (const Matrix& mechanism : mechanisms) {
    const std::size_t before = all.columns();
    all.resize_columns(before + mechanism.columns());
    std::copy_n(mechanism.data(), mechanism.rows() * mechanism.columns(),
                all.column(before).data());
  }
  normalise_rows(all);
  return all;
}

void design(Study& study) {
  const Problem& problem = study.problem;
  const std::vector<Pair> pairs = closest_pairs(study);
  if (study.closed()) return;
  const double gap = study.context.gap();
  if (problem.sources.size() == 2) {
    const std::size_t outputs = solve_pair(study, pairs.front(), gap).columns();
    if (study.closed() || outputs <= problem.max_outputs()) return;
    if (problem.max_outputs() > 2) climb_tangents(study, study.mechanism());
    study.message = more_outputs_would_help(outputs);
    return;
  }
  std::vector<Matrix> starts;
  for (std::size_t n = 0; n < std::min(pairs.size(), kMostBoundedPairs) && !study.closed(); ++n) {
    starts.push_back(solve_pair(study, pairs[n], n == 0 ? gap : std::max(gap, kPairGap)));
  }
  climb_tangents(study, merge_outputs(problem, mixture(starts), 64, 1e-2));
}

class Convex final : public Solver, public DeclaredStrength, public WorstCaseSolver {
 public:
  static Description describe() {
    return {.name = "convex",
            .summary = "The proven optimum for two hypotheses, under any convex privacy metrics",
            .parameters = {{"effort", ParameterType::real, "1",
                            "the work allowed, as a multiple of the default", 1e-3, 1e6}}};
  }

  explicit Convex(const Parameters& parameters) : effort_(parameters.real("effort")) {}

  Strength strength(const Problem& problem) const override {
    return {
        .proof = problem.sources.size() == 2 ? Strength::Proof::optimum : Strength::Proof::bound,
        .cost = 100};
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    if (problem.utility->column_form() == nullptr && !is_family(*problem.utility)) {
      return problem.utility->spec() + " declares no column form; use auto";
    }
    if (problem.alphabet_size() > kMostSymbols)
      return fmt::format("it takes up to {} symbols; use auto", kMostSymbols);
    const bool is_large = problem.alphabet_size() > kMostJoinedSymbols;
    const std::string too_large = fmt::format(
        "it takes limits that join symbols on up to {} of them; use auto", kMostJoinedSymbols);
    if (is_large && std::ranges::any_of(problem.constraints, joins_few_symbols)) return too_large;
    const Budgets budgets(problem);
    if (is_large && std::ranges::any_of(budgets.known, joins_entries, &Budget::limits))
      return too_large;
    if (budgets.unknown == nullptr) return std::nullopt;
    return budgets.unknown->spec() +
           " declares neither limits nor a column form with its own gradient; use auto";
  }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    if (auto witness = infinite_mechanism(problem)) return {.mechanism = std::move(witness)};
    Study study(problem, Budgets(problem).known, context, effort_);
    try {
      require_convex_utility(problem);
      design(study);
    } catch (const Rejection& fault) {
      study.doubt(fault.what());
    } catch (const Doubt& doubt) {
      study.doubt(doubt.what());
    } catch (const Interrupted&) {
      if (!context.expired()) throw;  // Else what the study has so far is the result.
    }
    return std::move(study).proposal();
  }

  std::optional<std::string> why_unsupported_over(const Problem& problem,
                                                  const Balls& balls) const override {
    if (!has_tight_worst_case(problem, balls))
      return "it takes two hypotheses, under mutual information and metrics that ignore the source";
    if (problem.alphabet_size() > kMostUncertainSymbols)
      return fmt::format("it takes balls on up to {} symbols", kMostUncertainSymbols);
    return why_unsupported(problem);
  }

  Proposal solve_over(const Problem& problem, const Balls& balls,
                      const SolveContext& context) const override {
    return solve_worst_case(problem, balls, context, effort_);
  }

 private:
  double effort_;
};

HYPRIV_PLUGIN(Convex);

}  // namespace
}  // namespace hypriv::convex
