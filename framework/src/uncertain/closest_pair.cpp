#include "src/uncertain/closest_pair.hpp"

#include <algorithm>
#include <array>

#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "src/uncertain/ball_iterate.hpp"
#include "src/uncertain/tangent_lines.hpp"

namespace hypriv::uncertain {
namespace {

/// The relative distance between the pair's sum and the bound at which the search ends.
constexpr double kPairTolerance = 2e-11;
constexpr int kMostPairSteps = 300;
/// Steps without a gain, after which rounding is taken to have ended the progress.
constexpr int kMostIdleSteps = 20;
/// A step goes this share of the way to the nearest boundary.
constexpr double kShareOfWay = 0.9;
/// mu waits for the true gap: ahead of it, the point would be pinned to the wrong face.
constexpr double kLeastShareOfGap = 0.03;

/// The least of p . (channel weights + cost) over the ball, rounding included.
double least_charge(SeenBall side, const arma::vec& weights, std::span<const double> cost) {
  std::vector<long double> sums(cost.begin(), cost.end());
  sums.resize(side.channel.rows());
  for (std::size_t j = 0; j < weights.n_elem; ++j) {
    const long double weight = weights[j] - 0x1p-52L * std::abs(weights[j]);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight * side.channel(i, j);
  }
  return side.ball.least_mean(std::vector<double>(sums.begin(), sums.end())).bound;
}

struct SearchSide {
  SearchSide(SeenBall given, const SourceBall& other)
      : seen(given),
        channel(const_cast<double*>(given.channel.data()), given.channel.rows(),
                given.channel.columns(), false) {
    arma::vec heading(channel.n_rows, arma::fill::value(1 / static_cast<double>(channel.n_rows)));
    if (other.centre().size() == heading.n_elem)
      heading = 0.2 * heading + 0.8 * arma::vec(other.centre().values());
    iterate = iterate_in(given.ball, heading);
  }

  Distribution member(const arma::vec& point) const {
    return seen.ball.towards(Distribution::from_weights({point.begin(), point.end()}));
  }

  SeenBall seen;
  const arma::mat channel;
  std::unique_ptr<BallIterate> iterate;
  arma::vec outputs;
  arma::vec gradient;
};

/// Of the smallest problem, which is mostly allocations.
constexpr double kOperationsOfStep = 2e4;

class PairSearch {
 public:
  PairSearch(const UtilityColumnForm& form, SeenBall first, SeenBall second,
             std::span<const double> cost)
      : form_(form),
        first_(first, second.ball),
        second_(second, first.ball),
        cost_(cost),
        lines_(lines_under(form, first.channel.columns(), first.ball.radius() == 0,
                           second.ball.radius() == 0)) {}

  ClosestPair run() {
    double gap = measure();
    for (const auto& slacks :
         {first_.iterate->start(gap), second_.iterate->start(gap), lines_->start(gap)}) {
      slacks_.insert(slacks_.end(), slacks.begin(), slacks.end());
    }
    for (int steps = 0; steps < kMostPairSteps && !slacks_.empty() && !settled() && advance(gap);
         ++steps)
      gap = measure();
    lines_->make_safe(best_lines_, touched_[0], touched_[1]);
    double bound = least_charge(first_.seen, best_lines_.slopes, cost_) +
                   least_charge(second_.seen, best_lines_.offsets, {});
    if (std::isnan(bound)) bound = -kInfinity;
    return {{bound, first_.member(best_points_[0]), second_.member(best_points_[1])},
            {touched_[0].begin(), touched_[0].end()}};
  }

 private:
  bool settled() const {
    const double floor = cost_.empty() ? std::max(lower_, 0.0) : lower_;
    return idle_ >= kMostIdleSteps ||
           (std::isfinite(upper_) && upper_ - floor <= kPairTolerance * std::abs(upper_) + noise_);
  }

  double sum_at(const std::array<arma::vec, 2>& points) const {
    const arma::vec a = first_.channel.t() * points[0];
    const arma::vec b = second_.channel.t() * points[1];
    Sum sum;
    for (std::size_t i = 0; i < cost_.size(); ++i) sum += cost_[i] * points[0][i];
    for (std::size_t j = 0; j < a.n_elem; ++j) {
      const double term = form_.term(a[j], b[j], a[j] - b[j]);
      sum += a[j] > 0 && b[j] > 0 ? term : std::min(term, kSteepestTerm * (a[j] + b[j]));
    }
    return sum.value();
  }

  /// Takes the lines and the sum at the current point, keeps the best of each, and returns their
  /// gap.
  double measure() {
    // A step couples every two outputs, through each symbol.
    const auto outputs = static_cast<double>(first_.channel.n_cols);
    count_work(kOperationsOfStep + static_cast<double>(first_.channel.n_elem) * outputs);
    for (SearchSide* side : {&first_, &second_})
      side->outputs = side->channel.t() * side->iterate->point();
    const OutputLines lines = lines_->lines(first_.outputs, second_.outputs);
    first_.gradient = first_.channel * lines.slopes;
    second_.gradient = second_.channel * lines.offsets;
    for (std::size_t i = 0; i < cost_.size(); ++i) first_.gradient[i] += cost_[i];
    const std::array points{first_.iterate->member(), second_.iterate->member()};
    const double upper = sum_at(points);
    double lower = 0;
    for (const SearchSide* side : {&first_, &second_}) {
      lower += side->seen.ball.least_mean({side->gradient.memptr(), side->gradient.n_elem}).bound;
    }
    const double known = upper_ - lower_;
    if (upper < upper_ || slacks_.empty()) {
      upper_ = upper;
      best_points_ = points;
      noise_ = 1e-15 * arma::dot(arma::abs(lines.slopes), first_.outputs) + 1e-28;
    }
    if (lower > lower_ || slacks_.empty()) {
      lower_ = lower;
      best_lines_ = lines;
      touched_ = {first_.outputs, second_.outputs};
    }
    idle_ = upper_ - lower_ < 0.99 * known ? 0 : idle_ + 1;
    return std::abs((std::isfinite(upper) ? upper : 1e200) - lower);
  }

  /// Mehrotra's predictor and corrector. Returns false where the numbers have broken down.
  bool advance(double gap) {
    if (!factorise()) return false;
    for (Slack* slack : slacks_) slack->target.zeros(slack->x.n_elem);
    find_direction();
    const double mu = mean_product(0);
    const double reach = longest_step();
    const double hoped = mu * std::pow(mean_product(reach) / mu, 2);
    const double target = std::max({hoped, 1e-3 * mu, std::min(mu, kLeastShareOfGap * gap)});
    for (Slack* slack : slacks_)
      slack->target = target * slack->shares - reach * reach * slack->dx % slack->dz;
    find_direction();
    const double length = std::min(1.0, kShareOfWay * longest_step(2));
    for (Slack* slack : slacks_) {
      if (!slack->dx.is_finite() || !slack->dz.is_finite()) return false;
      slack->x += length * slack->dx;
      slack->z += length * slack->dz;
    }
    return true;
  }

  bool factorise() {
    turning_ = lines_->turning();
    const arma::uvec& at = turning_.outputs;
    scale_ = arma::sqrt(turning_.stiffness);
    const arma::vec scaled_ratios = scale_ % turning_.ratios;
    arma::mat system =
        first_.iterate->coupling(first_.channel).eval()(at, at) % (scale_ * scale_.t()) +
        second_.iterate->coupling(second_.channel).eval()(at, at) %
            (scaled_ratios * scaled_ratios.t());
    system.diag() += 1;
    if (!system.is_finite()) return false;
    for (double ridge = 1e-15; ridge < 1e-6; ridge *= 100) {
      system.diag() *= 1 + ridge;
      if (arma::chol(factor_, arma::symmatu(system))) return true;
    }
    return false;
  }

  /// The turn of the lines at which they agree with the steps in both balls, refined once.
  void find_direction() {
    first_.iterate->aim(first_.gradient);
    second_.iterate->aim(second_.gradient);
    const arma::vec strain = lines_->strain();
    arma::vec scaled_turn(scale_.n_elem, arma::fill::zeros);
    for (int pass = 0; true; ++pass) {
      const arma::vec turn = scale_ % scaled_turn;
      const arma::vec stretch = strain + output_step(first_, turn) -
                                turning_.ratios % output_step(second_, -turning_.ratios % turn);
      if (pass == 2) return lines_->step(turn);
      const arma::vec half = arma::solve(arma::trimatl(factor_.t()), scale_ % stretch - scaled_turn,
                                         arma::solve_opts::fast);
      scaled_turn += arma::solve(arma::trimatu(factor_), half, arma::solve_opts::fast);
    }
  }

  arma::vec output_step(SearchSide& side, const arma::vec& turn) const {
    arma::vec by_output(side.channel.n_cols, arma::fill::zeros);
    for (std::size_t n = 0; n < turn.n_elem; ++n) by_output[turning_.outputs[n]] += turn[n];
    const arma::vec step = side.channel.t() * side.iterate->step(side.channel * by_output);
    return step(turning_.outputs);
  }

  double longest_step(double most = 1) const {
    double fastest = 1 / most;
    for (const Slack* slack : slacks_)
      fastest =
          std::max({fastest, arma::max(-slack->dx / slack->x), arma::max(-slack->dz / slack->z)});
    return 1 / fastest;
  }

  double mean_product(double length) const {
    double products = 0;
    double shares = 0;
    for (const Slack* slack : slacks_) {
      products += arma::accu(slack->counted % (slack->x + length * slack->dx) %
                             (slack->z + length * slack->dz));
      shares += arma::dot(slack->counted, slack->shares);
    }
    return products / shares;
  }

  const UtilityColumnForm& form_;
  SearchSide first_;
  SearchSide second_;
  std::span<const double> cost_;
  std::unique_ptr<LineIterate> lines_;
  std::vector<Slack*> slacks_;

  Turning turning_;
  arma::vec scale_;
  arma::mat factor_;

  double lower_ = -kInfinity;
  double upper_ = kInfinity;
  double noise_ = 0;
  int idle_ = 0;
  std::array<arma::vec, 2> best_points_;
  OutputLines best_lines_;
  std::array<arma::vec, 2> touched_;  ///< The outputs at which those lines were taken.
};

}  // namespace

ClosestPair closest_pair(const UtilityColumnForm& form, SeenBall first, SeenBall second,
                         std::span<const double> cost) {
  return PairSearch(form, first, second, cost).run();
}

}  // namespace hypriv::uncertain
