#include "generation.hpp"

#include <algorithm>

#include "hypriv/design.hpp"
#include "hypriv/random.hpp"
#include "level_method.hpp"
#include "master_programme.hpp"
#include "pricing.hpp"
#include "search/ratios/chord_cover.hpp"

namespace hypriv::columns {
namespace {

constexpr std::size_t kLevelMethodAbove = 8;  // Symbols. With fewer, the LP's own duals do as well.

class Generation {
 public:
  Generation(const Rules& rules, const GenerationRequest& request, const SolveContext& context)
      : rules_(rules),
        gap_(request.gap),
        allowed_(request.operations),
        operations_(request.operations),
        proving_(request.prove && rules.closed_form()),
        context_(context),
        seeds_(seed_columns(rules)),
        scales_(rules, seeds_),
        levels_(rules, scales_),
        random_(1) {
    levels_.add(entry_for(rules, Column(rules.model().symbols(), 1.0)));
  }

  Generated run(std::vector<Column> starts) {
    master_.emplace(rules_, scales_);
    for (Column& start : starts) rules_.admit(start);
    for (const auto* columns : {&seeds_, &starts}) {
      for (const Column& column : *columns) add(column);
    }
    int rounds = 0;
    for (bool going = solve(); going && open(); ++rounds) {
      if (rules_.model().symbols() > kLevelMethodAbove && level_round()) continue;
      if (closed()) break;
      const double before = value_;
      const bool fresh = stale_;
      going = solve();
      if (!going || !open()) break;
      const bool rose = value_ > before * (1 + goal() / 4);
      if (fresh && rose && rules_.model().symbols() > kLevelMethodAbove) continue;
      going = extend(master_->duals(), goal());
    }
    if (!closed()) solve();
    if (!closed() && proving_ && !master_->duals().prices.empty()) settle_for_less();
    const std::vector<Column>& solution = master_->solution();
    Matrix mechanism(rules_.model().symbols(), solution.size());
    for (std::size_t j = 0; j < solution.size(); ++j) {
      std::copy(solution[j].begin(), solution[j].end(), mechanism.column(j).begin());
    }
    normalise_rows(mechanism);
    return {std::move(mechanism), master_->value(), std::move(proof_), rounds, operations_};
  }

  std::optional<ratios::Proof> run_without_master(double reached) {
    for (const Column& seed : seeds_) add(seed);
    value_ = std::max(reached, value_);
    while (open()) {
      if (!level_round()) break;
    }
    return std::move(proof_);
  }

 private:
  double goal() const { return ratios::sum_gap(rules_.model().form(), value_, gap_) / 8; }

  bool closed() const {
    const UtilityColumnForm& form = rules_.model().form();
    return proof_ && form.value(value_) >= (1 - 0.8 * gap_) * form.value(proof_->bound);
  }

  bool open() const { return !closed() && operations_ > 0 && !context_.expired(); }

  bool add(const Column& column) {
    if (context_.expired() && value_ > 1e-200) return false;
    const Entry entry = entry_for(rules_, column);
    operations_ -= static_cast<double>(100 * column.size() * rules_.model().features().columns());
    if (!entry.usable() || (master_ && !master_->add(entry))) return false;
    levels_.add(entry);
    return stale_ = true;
  }

  bool solve() {
    if (!stale_) return true;
    stale_ = false;
    const bool solved = master_->solve();
    operations_ -= master_->operations();
    if (!solved) return false;
    aim_ = master_->value() / value_ - 1;
    value_ = std::max(master_->value(), value_);
    levels_.keep_zeros_of(master_->duals());
    return true;
  }

  /// Prices at duals of the level method that aim a little above the value. False where that leads
  /// no further.
  bool level_round() {
    aim_ = std::clamp(aim_, goal(), 0.1);
    double work = 0;
    const bool moved = levels_.move(value_ * (1 + aim_), 1e-3 * goal() * value_, work);
    operations_ -= work;
    if (!moved) return false;
    if (extend(levels_.duals(), std::max(goal(), aim_ / 10))) return true;
    aim_ /= master_ ? 10 : 3;
    return 10 * aim_ > 1.1 * goal() && (master_ || rules_.closed_form());
  }

  /// The duals, raised by `goal` of the value for the budgets and as much for the symbols. That
  /// leaves every column a margin in proportion to its own size, which covers the LP's tolerance.
  Duals marked_up(Duals duals, double goal) const {
    std::vector<bool> weighted(rules_.sources().size());
    for (std::size_t c = 0; c < duals.pair_weights.size(); ++c) {
      const Pair pair = rules_.model().pairs()[c];
      if (duals.pair_weights[c] > 0) weighted[pair.first] = weighted[pair.second] = true;
    }
    const auto count = static_cast<double>(duals.multipliers.size());
    for (std::size_t n = 0; n < duals.multipliers.size(); ++n) {
      const auto [constraint, source, amount, floor] = rules_.allowances()[n];
      if (duals.multipliers[n] == 0 && !weighted[source]) continue;
      duals.multipliers[n] += amount > 0 ? goal * value_ / (count * amount) : value_;
    }
    for (double& price : duals.prices)
      price += goal * value_ / static_cast<double>(duals.prices.size());
    return duals;
  }

  PricingRequest pricing_request(const Duals& duals, double goal) const {
    return {rules_, duals, value_, 2 * goal * value_, std::max(operations_ / 2, 3e8), context_};
  }

  /// Under two levels a column is of no use without its opposite, so that joins it.
  bool take(const Pricing& pricing) {
    operations_ -= pricing.operations;
    bool added = false;
    for (Column column : pricing.columns) {
      if (!add(column)) continue;
      added = true;
      if (rules_.smooth()) continue;
      const double least = *std::min_element(column.begin(), column.end());
      for (double& entry : column) entry = entry == 1 ? least : 1 + (least - entry);
      rules_.admit(column);
      add(column);
    }
    return added;
  }

  /// A random choice among the columns in use and the seeds.
  std::vector<Column> starts(std::size_t most) {
    std::vector<Column> columns = master_ ? master_->solution() : std::vector<Column>();
    for (std::size_t n = 0; n < 4; ++n) columns.push_back(seeds_[random_() % seeds_.size()]);
    for (std::size_t n = 0; n < std::min(most, columns.size()); ++n) {
      std::swap(columns[n], columns[n + random_() % (columns.size() - n)]);
    }
    columns.resize(std::min(most, columns.size()));
    return columns;
  }

  /// Searches everywhere, and keeps the proof if it is the best so far. True where it adds a
  /// column.
  bool cover(const Duals& duals, double goal) {
    const PricingRequest request = pricing_request(duals, goal);
    const Pricing pricing = rules_.lists_patterns()   ? list_patterns(request)
                            : rules_.covers_columns() ? cover_columns(request)
                                                      : cover_ratios(request);
    if (pricing.safe_prices) {
      ratios::Proof proof{rules_.allowances(), duals.multipliers, rules_.model().pairs(),
                          duals.pair_weights, *pricing.safe_prices};
      proof.add_up();
      if (!proof_ || proof.bound < proof_->bound) proof_ = std::move(proof);
    }
    return take(pricing);
  }

  /// Adds columns that have a profit at these duals. False where there is none to add.
  bool extend(const Duals& plain, double goal) {
    const Duals duals = marked_up(plain, goal);
    const PricingRequest request = pricing_request(duals, goal);
    const auto climb = rules_.closed_form() ? climb_by_tangents : climb_by_gradient;
    // With one likelihood ratio, the global search costs no more than climbing.
    const bool direct =
        rules_.closed_form() && (rules_.sources().size() == 2 || rules_.covers_columns());
    if (!direct && (take(climb(request, starts(rules_.closed_form() ? 32 : 8))) ||
                    take(climb(request, seeds_)))) {
      return true;
    }
    return (direct || (proving_ && !needs_chords(rules_, duals))) && cover(duals, goal);
  }

  /// Proves ever tighter bounds at the last duals, for as long as they hold.
  void settle_for_less() {
    if (needs_chords(rules_, master_->duals())) return climb_ladder();
    for (double loose = 0.03; loose > goal() && !context_.expired(); loose /= 10) {
      if (proof_ && proof_->bound < (1 + 6 * loose) * value_) continue;
      cover(marked_up(master_->duals(), loose), loose);
      if (!proof_ || proof_->bound > (1 + 6 * loose) * value_) break;
    }
  }

  /// The same for five to eight hypotheses, where each step costs far more than the last.
  void climb_ladder() {
    const double share = 8 * goal();
    ratios::GapLadder ladder(rules_.model().full_utility() / value_ - 1,
                             0.98 * share / (1 - share));
    operations_ = std::max(operations_, allowed_ / 2);
    while (const std::optional<double> rung = ladder.next(operations_ / 2)) {
      const double before = operations_;
      const double loose = *rung / (2 + 2 * ratios::kCheckerMargin);
      cover(marked_up(master_->duals(), loose), loose);
      if (!proof_ || proof_->bound > (1 + 1.01 * *rung) * value_) break;
      ladder.record(*rung, before - operations_);
    }
  }

  const Rules& rules_;
  double gap_;
  double allowed_;
  double operations_;
  bool proving_;
  const SolveContext& context_;
  std::vector<Column> seeds_;
  Scales scales_;
  std::optional<Master> master_;
  LevelMethod levels_;
  Random random_;
  std::optional<ratios::Proof> proof_;
  double value_ = 1e-200;
  double aim_ = 0.1;   ///< How far above the value the level method aims, as a share of it.
  bool stale_ = true;  ///< Columns have joined since the last solve.
};

}  // namespace

void GenerationRequest::start_from(const Matrix& mechanism) {
  starts.clear();
  for (std::size_t j = 0; j < mechanism.columns(); ++j) {
    starts.emplace_back(mechanism.column(j).begin(), mechanism.column(j).end());
  }
}

Generated generate(const Rules& rules, const GenerationRequest& request,
                   const SolveContext& context) {
  return Generation(rules, request, context).run(request.starts);
}

std::optional<ratios::Proof> bound_above(const Rules& rules, double reached,
                                         const GenerationRequest& request,
                                         const SolveContext& context) {
  if (!rules.closed_form() || rules.model().symbols() > 200'000) return std::nullopt;
  return Generation(rules, request, context).run_without_master(reached);
}

}  // namespace hypriv::columns
