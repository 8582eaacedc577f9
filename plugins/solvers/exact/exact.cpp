// The solver `exact`: the optimum under mutual information, with a proof. See docs/exact.md.
#include <fmt/format.h>

#include <algorithm>

#include "few_outputs.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/progress.hpp"
#include "hypriv/spelling.hpp"
#include "hypriv/strength.hpp"
#include "many_hypotheses.hpp"
#include "mechanism_matrix.hpp"
#include "quantiser.hpp"
#include "search/climbing/climb.hpp"
#include "search/columns/generation.hpp"
#include "search/ratios/chord_cover.hpp"
#include "search/ratios/outputs.hpp"
#include "search/ratios/weak_pairs.hpp"

namespace hypriv::exact {
namespace {

constexpr std::size_t kMostAtoms = 512;
constexpr std::size_t kMostUnmerged = 16'000'000;  // Entries of a matrix.

/// One solve: finds a mechanism on the problem's reduction, then the best bound that it can.
class ExactSolve {
 public:
  ExactSolve(const Problem& problem, const SolveContext& context, double effort)
      : problem_(problem),
        form_(*problem.utility->column_form()),
        context_(context),
        reduction_(problem),
        effort_{&context, 0},
        mechanism_(constant_mechanism(reduction_.sources().front().size())) {
    const auto symbols = static_cast<double>(problem.alphabet_size());
    // A proof is expected up to three hypotheses. With more, the work would mostly be in vain.
    allowed_ = effort * (problem.sources.size() <= 3 ? 4e11 : 3e10) * std::max(1.0, symbols / 1e5);
    effort_.operations = allowed_;
  }

  Proposal finish() {
    if (reduction_.pairs().empty()) {
      limited_ = true;
      proposal_.message = ratios::infinite_with_more_outputs();
    } else {
      design();
    }
    proposal_.mechanism = reduction_.expand(std::move(mechanism_));
    if (limited_ && !context_.expired()) refine_locally();
    if (!closed() && context_.expired()) {
      proposal_.ending = Proposal::Ending::timeout;
      proposal_.message.clear();
    } else if (!closed() && proposal_.message.empty() && proposal_.upper_bound) {
      proposal_.message =
          "the proof met a limit of work or of rounding; exact:effort=10 allows more work";
    }
    proposal_.details["newton_steps"] = effort_.passes;
    proposal_.details["boxes"] = effort_.boxes;
    return std::move(proposal_);
  }

 private:
  bool closed() const {
    return proposal_.upper_bound &&
           form_.value(utility_) >= (1 - context_.gap()) * *proposal_.upper_bound;
  }

  void design() {
    const Instance whole = instance_of(problem_, reduction_, reduction_.pairs());
    const ratios::Proof trivial = data_processing_proof(whole.model);
    std::optional<Quantiser> quantiser;
    if (trivial.bound > 0) {
      const std::size_t cells = std::max<std::size_t>(reduction_.max_outputs(), 64);
      quantiser = quantise(whole, reduction_.sources(), trivial.bound, context_.gap(),
                           std::min(cells, room()));
    }
    if (quantiser) {
      mechanism_ = std::move(quantiser->mechanism);
      utility_ = quantiser->utility;
    }
    certify(problem_, reduction_, trivial, proposal_);
    const bool few_symbols = whole.model.symbols() <= columns::kMaxCoveredSymbols;
    // With fewer symbols than hypotheses, the columns are the smaller space, and are tried first.
    if (!closed() && few_symbols && whole.model.symbols() < whole.model.hypotheses())
      generate_columns();
    if (!closed() && !(quantiser && quantiser->final)) optimise(whole);
    if (!closed() && few_symbols) generate_columns();
    use_few_outputs(weak_pairs_ ? *weak_pairs_ : whole);
  }

  std::size_t room() const { return kMaxMechanismEntries / problem_.alphabet_size(); }

  void optimise(const Instance& whole) {
    const std::size_t count = problem_.sources.size();
    const SearchRequest request{search_gap(count, context_.gap()), kMostAtoms, count == 2};
    if (ratios::WeakPairs weak(reduction_, whole.model); !weak.has_all()) {
      optimise_on_weak_pairs(weak, request);
    } else {
      take(whole, search_coarse_to_fine(whole, reduction_.sources(), request, effort_));
      if (count > 2) prove_many(whole, request);
    }
  }

  /// With two or three symbols the columns themselves can be covered. That proves any K, and
  /// sources so nearly certain that the likelihood ratios lose their digits.
  void generate_columns() {
    const columns::Rules rules(problem_, reduction_, reduction_.sources(), reduction_.pairs());
    columns::GenerationRequest request{context_.gap(), allowed_ / 10};
    request.start_from(mechanism_);
    columns::Generated found = generate(rules, request, context_);
    if (found.proof) certify(problem_, reduction_, *found.proof, proposal_);
    if (found.utility > utility_) mechanism_ = std::move(found.mechanism);
    utility_ = std::max(utility_, found.utility);
    if (closed()) proposal_.message.clear();
  }

  /// The mechanism of findings with a positive utility, which is corrected where it differs.
  Matrix mechanism_of(const Model& symbols, SearchResult& found) const {
    const Model& model = found.pooling ? found.pooling->model : symbols;
    const bool large = symbols.symbols() * found.best->atoms.size() > kMostUnmerged;
    const double slack =
        ratios::merging_slack(form_.value(found.utility), context_.gap(), proposal_);
    Matrix matrix = large ? tabulate_merged(model, *found.best, *problem_.utility, room(), slack)
                          : tabulate(model, *found.best);
    if (found.pooling) matrix = found.pooling->grouping.expand(matrix);
    // At extreme ratios the search's own figure can lose all its digits.
    if (!large && found.utility < kHeavyTail) return matrix;
    Mechanism mechanism(std::move(matrix));
    found.utility = kInfinity;
    for (const Pair pair : model.pairs()) {
      found.utility = std::min(found.utility, reduction_.utility_sum(pair, mechanism));
    }
    return std::move(mechanism).release();
  }

  void take(const Instance& instance, SearchResult found) {
    if (found.proof) certify(problem_, reduction_, *found.proof, proposal_);
    if (found.utility > utility_) {
      Matrix mechanism = mechanism_of(instance.model, found);
      if (found.utility > utility_) mechanism_ = std::move(mechanism);
      utility_ = std::max(utility_, found.utility);
    }
    last_ = std::move(found.last);
    if (mechanism_.columns() <= reduction_.max_outputs())
      report_progress(problem_, {.utility = form_.value(utility_)});
  }

  void optimise_on_weak_pairs(ratios::WeakPairs& weak, SearchRequest request) {
    for (bool going = true; going;) {
      const Instance& instance =
          weak_pairs_.emplace(instance_of(problem_, reduction_, weak.chosen()));
      const double share = std::min(allowed_ / 4 / effort_.operations, 1.0);
      SearchResult found = on_share(effort_, share, [&](Effort& part) {
        return search_coarse_to_fine(instance, reduction_.sources(), request, part);
      });
      last_ = std::move(found.last);
      if (!(found.utility > 0)) break;
      Mechanism mechanism(mechanism_of(instance.model, found));
      const double least = weak.rank_by(mechanism);
      if (least > utility_) mechanism_ = std::move(mechanism).release();
      utility_ = std::max(utility_, least);
      request.places.clear();
      for (const Atom& atom : last_.mixture.atoms) request.places.push_back(atom.logs());
      going = !effort_.spent() && weak.add_under(found.utility * (1 - request.gap / 8));
    }
    prove_many(*weak_pairs_, request);
  }

  void prove_many(const Instance& instance, SearchRequest request) {
    const std::size_t count = problem_.sources.size();
    const double gap = context_.gap();
    const auto bound_with = [&](std::vector<std::size_t> hypotheses, double own_gap) {
      if (!closed())
        bound_by(problem_, std::move(hypotheses), instance.model.pairs(), own_gap, effort_,
                 proposal_);
    };
    effort_.operations = allowed_;
    std::vector<std::size_t> weighty = weighty_hypotheses(instance, last_, request.gap);
    const bool few = weighty.size() <= ratios::kMaxCoveredHypotheses;
    if (few && weighty.size() < count) bound_with(weighty, gap);
    if (!closed() && count <= ratios::kMaxCoveredHypotheses && !effort_.spent()) {
      request.prove = true;
      take(instance, search(instance, request, effort_, utility_ > 0 ? &last_ : nullptr));
    }
    effort_.operations = allowed_;
    for (const Pair pair : instance.model.pairs()) bound_with({pair.first, pair.second}, gap);
    if (closed() || few) return;
    effort_.operations = allowed_;
    if (weighty.size() > ratios::kMaxChordHypotheses) {
      proposal_.message = fmt::format(
          "{} hypotheses shape this optimum, and proofs reach {}; the bound is that of a few of "
          "them; ask for a wider {}",
          weighty.size(), ratios::kMaxChordHypotheses, spell_setting("gap"));
      weighty.resize(ratios::kMaxChordHypotheses);
    }
    if (weighty.size() < count) {
      bound_with(weighty, gap);
    } else {
      take(instance, tighten_bound(instance, last_, gap, instance.model.full_utility(), effort_));
    }
    // On a large alphabet the work may buy too few boxes to beat this.
    weighty.resize(3);
    effort_.operations = allowed_ / 100;
    bound_with(weighty, std::max(gap, 1e-3));
  }

  /// Merges the outputs that the gap can spare, and then as many as --outputs demands.
  void use_few_outputs(const Instance& instance) {
    mechanism_ =
        fewest_outputs(problem_, reduction_, std::move(mechanism_), utility_, context_, proposal_);
    const std::size_t most = reduction_.max_outputs();
    if (mechanism_.columns() <= most) return;
    limited_ = true;
    mechanism_ = merge_outputs(*problem_.utility, reduction_.sources(), reduction_.pairs(),
                               std::move(mechanism_), most);
    effort_.operations = allowed_ / 10;
    const auto best = most > 1 && !effort_.spent()
                          ? best_with_few(instance, mechanism_, last_, most, effort_)
                          : std::nullopt;
    const auto utility = [&](const Matrix& mechanism) {
      return utility_of(problem_, Mechanism(reduction_.expand(mechanism)));
    };
    if (best) {
      Matrix other = tabulate(instance.model, *best);
      if (utility(other) > utility(mechanism_)) mechanism_ = std::move(other);
    }
  }

  void refine_locally() {
    BestSoFar best(problem_);
    best.offer(*proposal_.mechanism);
    // Many hypotheses can share few outputs in many ways, each with a peak of its own.
    climbing::Settings settings;
    if (problem_.sources.size() == 2) settings.starts = 4;
    climbing::improve(problem_, settings, context_, best);
    proposal_.mechanism = best.mechanism().matrix();
    utility_ = 0;
    if (best.utility() >= (1 - context_.gap()) * proposal_.upper_bound.value_or(kInfinity)) {
      proposal_.message.clear();
      utility_ = kInfinity;
    }
  }

  const Problem& problem_;
  const UtilityColumnForm& form_;
  const SolveContext& context_;
  ratios::Reduction reduction_;
  Effort effort_;
  double allowed_;
  Matrix mechanism_;                    ///< On the reduction.
  double utility_ = 0;                  ///< Its least sum of terms.
  std::optional<Instance> weak_pairs_;  ///< Where the search saw only some of the pairs.
  Iterate last_;
  bool limited_ = false;  ///< By the number of outputs.
  Proposal proposal_;
};

class Exact final : public Solver, public DeclaredStrength {
 public:
  static Description describe() {
    return {.name = "exact",
            .summary = "The optimum under mutual information, with a proof that verify rechecks",
            .parameters = {ratios::effort_parameter()}};
  }

  explicit Exact(const Parameters& parameters) : effort_(parameters.real("effort")) {}

  Strength strength(const Problem& /*problem*/) const override {
    return {.proof = Strength::Proof::optimum, .cost = 1, .improvable = false};
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    if (is_average(problem.contrast))
      return "exact takes contrasts of pairs, not the average; use auto";
    for (const Constraint& constraint : problem.constraints) {
      if (!capabilities(*constraint.metric).sums_information) {
        return "exact takes mutual information alone, not " + constraint.metric->spec() +
               "; use auto";
      }
    }
    if (problem.utility->column_form() != nullptr) return std::nullopt;
    return problem.utility->spec() + " is no f-divergence, nor a function of one; use auto";
  }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    if (auto witness = infinite_mechanism(problem)) return {.mechanism = std::move(witness)};
    return ExactSolve(problem, context, effort_).finish();
  }

 private:
  double effort_;
};

HYPRIV_PLUGIN(Exact);

}  // namespace
}  // namespace hypriv::exact
