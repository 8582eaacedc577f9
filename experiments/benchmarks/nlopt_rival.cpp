// The problem as a careful user would give it to a general optimiser: the entries of W as
// variables, plain formulas with analytic gradients, and every function in units of the budget.
// With several pairs, a last variable is maximised and kept under each pair's utility.
#include "nlopt_rival.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

namespace hypriv::benchmark {
namespace {

/// With a lower floor SLSQP takes more steps and stops short more often; a higher one costs
/// utility.
constexpr double kLeastEntry = 1e-7;
constexpr double kTolerance = 1e-7;
constexpr int kMostEvaluations = 2000;

/// W is stored by columns. Each function zeroes and fills its gradient, where one is wanted.
class Programme {
 public:
  explicit Programme(const Problem& problem)
      : problem_(problem),
        pairs_(problem.pairs()),
        symbols_(problem.alphabet_size()),
        last_(symbols_, symbols_) {}

  bool several_pairs() const { return pairs_.size() > 1; }
  std::size_t entries() const { return symbols_ * symbols_; }
  std::size_t variables() const { return entries() + (several_pairs() ? 1 : 0); }
  std::size_t inequalities() const {
    return problem_.sources.size() + (several_pairs() ? pairs_.size() : 0);
  }

  /// NLopt returns its best strictly feasible point, which can be the start. The last point is
  /// nearly feasible and far better, and is what SciPy returns.
  const Matrix& last_point() const { return last_; }

  double objective(const double* x, double* gradient) {
    if (std::all_of(x, x + entries(), [](double entry) { return std::isfinite(entry); })) {
      std::copy_n(x, entries(), last_.data());
    }
    clear(gradient, 1);
    if (!several_pairs()) return -divergence(pairs_[0], x, gradient);
    if (gradient != nullptr) gradient[entries()] = -1;
    return -x[entries()];
  }

  void limits(const double* x, double* values, double* gradients) const {
    clear(gradients, inequalities());
    const std::size_t sources = problem_.sources.size();
    for (std::size_t n = 0; n < inequalities(); ++n) {
      double* gradient = gradients == nullptr ? nullptr : gradients + n * variables();
      if (n < sources) {
        values[n] = information(n, x, gradient) - 1;
      } else {
        values[n] = x[entries()] - divergence(pairs_[n - sources], x, gradient);
        if (gradient != nullptr) gradient[entries()] = 1;
      }
    }
  }

  void row_sums(const double* x, double* values, double* gradients) const {
    clear(gradients, symbols_);
    std::fill_n(values, symbols_, -1.0);
    for (std::size_t n = 0; n < entries(); ++n) {
      values[n % symbols_] += x[n];
      if (gradients != nullptr) gradients[n % symbols_ * variables() + n] = 1;
    }
  }

 private:
  void clear(double* gradients, std::size_t count) const {
    if (gradients != nullptr) std::fill_n(gradients, count * variables(), 0.0);
  }

  double output(const Distribution& p, const double* x, std::size_t j) const {
    double sum = 0;
    for (std::size_t i = 0; i < symbols_; ++i) sum += p[i] * x[j * symbols_ + i];
    return sum;
  }

  /// Writes the gradient of its negative.
  double divergence(Pair pair, const double* x, double* gradient) const {
    const Distribution& p = problem_.sources[pair.first];
    const Distribution& q = problem_.sources[pair.second];
    const double unit = 1 / problem_.constraints[0].budgets[0];
    double sum = 0;
    for (std::size_t j = 0; j < symbols_; ++j) {
      const double a = output(p, x, j);
      const double ratio = a / output(q, x, j);
      const double log_ratio = std::log(ratio);
      sum += a * log_ratio;
      for (std::size_t i = 0; gradient != nullptr && i < symbols_; ++i) {
        gradient[j * symbols_ + i] = (q[i] * ratio - p[i] * (log_ratio + 1)) * unit;
      }
    }
    return sum * unit;
  }

  double information(std::size_t k, const double* x, double* gradient) const {
    const Distribution& p = problem_.sources[k];
    const double unit = 1 / problem_.constraints[0].budgets[k];
    double sum = 0;
    for (std::size_t j = 0; j < symbols_; ++j) {
      const double a = output(p, x, j);
      for (std::size_t i = 0; i < symbols_; ++i) {
        const double slope = p[i] * std::log(x[j * symbols_ + i] / a) * unit;
        sum += slope * x[j * symbols_ + i];
        if (gradient != nullptr) gradient[j * symbols_ + i] = slope;
      }
    }
    return sum;
  }

  const Problem& problem_;
  std::vector<Pair> pairs_;
  std::size_t symbols_;
  Matrix last_;
};

void require_accepted(nlopt_result result) {
  if (result == NLOPT_INVALID_ARGS || result == NLOPT_OUT_OF_MEMORY) {
    throw std::runtime_error("NLopt refused the programme");
  }
}

}  // namespace

Matrix nlopt_climb(const Problem& problem, const Matrix& start) {
  Programme programme(problem);
  const auto size = static_cast<unsigned>(programme.variables());
  const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> owner(nlopt_create(NLOPT_LD_SLSQP, size),
                                                                nlopt_destroy);
  nlopt_opt optimiser = owner.get();
  std::vector<double> x(start.data(), start.data() + programme.entries());
  std::vector<double> lower(x.size(), kLeastEntry);
  std::vector<double> upper(x.size(), 1);
  x.resize(size, 0);
  lower.resize(size, 0);
  upper.resize(size, HUGE_VAL);
  const std::vector<double> tolerances(programme.inequalities() + start.rows(), kTolerance);

  require_accepted(nlopt_set_min_objective(
      optimiser,
      [](unsigned, const double* at, double* gradient, void* self) {
        return static_cast<Programme*>(self)->objective(at, gradient);
      },
      &programme));
  require_accepted(nlopt_add_inequality_mconstraint(
      optimiser, programme.inequalities(),
      [](unsigned, double* values, unsigned, const double* at, double* gradients, void* self) {
        static_cast<Programme*>(self)->limits(at, values, gradients);
      },
      &programme, tolerances.data()));
  require_accepted(nlopt_add_equality_mconstraint(
      optimiser, start.rows(),
      [](unsigned, double* values, unsigned, const double* at, double* gradients, void* self) {
        static_cast<Programme*>(self)->row_sums(at, values, gradients);
      },
      &programme, tolerances.data()));
  nlopt_set_lower_bounds(optimiser, lower.data());
  nlopt_set_upper_bounds(optimiser, upper.data());
  nlopt_set_ftol_abs(optimiser, kTolerance);
  nlopt_set_maxeval(optimiser, kMostEvaluations);
  double value = 0;
  require_accepted(nlopt_optimize(optimiser, x.data(), &value));
  return programme.last_point();
}

}  // namespace hypriv::benchmark
