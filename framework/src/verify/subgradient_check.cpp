#include "subgradient_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/certificate.hpp"

namespace hypriv::checker {
namespace {

/// How far a plane may rise above a function, as a share of its terms, and as a share of the
/// column: a term that is written without care for cancellation is no more exact than that.
constexpr double kPlaneSlack = 1e-10;
constexpr double kColumnSlack = 1e-13;

struct Plane {
  Plane(const std::vector<double>& gradient, const std::vector<double>& at) {
    for (std::size_t i = 0; i < at.size(); ++i) {
      height += gradient[i] * at[i];
      slack += kPlaneSlack * std::abs(gradient[i] * at[i]);
    }
  }

  double height = 0;
  double slack = 0;
};

void expect_positive(const std::vector<double>& at) {
  if (std::ranges::all_of(at, [](double x) { return x > 0 && std::isfinite(x); })) return;
  throw Rejection("the certificate takes a gradient at a column that is not positive");
}

}  // namespace

template <class Visit>
void Subgradients::for_each_probe(const std::vector<double>& at, Visit visit) {
  probe_.resize(at.size());
  for (const double step : {1e-5, 0.2}) {
    for (std::size_t i = 0; i < at.size(); ++i)
      probe_[i] = at[i] * (1 + step * (2 * random_.uniform() - 1));
    visit(probe_);
    for (std::size_t i = 0; i < at.size(); ++i) probe_[i] = 2 * at[i] - probe_[i];
    visit(probe_);
  }
  const double spread = std::pow(random_.uniform(), 3);
  for (double& entry : probe_) entry = 1 - spread * random_.uniform();
  visit(probe_);
}

template <class Function>
void Subgradients::expect_below(Function function, const std::vector<double>& gradient,
                                const std::vector<double>& at, const std::string& metric) {
  const auto excess = [&](const std::vector<double>& x, bool either_way) {
    const Plane plane(gradient, x);
    const double above = plane.height - function(x);
    return !((either_way ? std::abs(above) : above) <=
             plane.slack + kColumnSlack * std::ranges::max(x));
  };
  if (excess(at, true)) {
    throw Rejection(
        fmt::format("the gradient of {} is false, or its term is not homogeneous: gradient . "
                    "column is {}, where the term is {}",
                    metric, Plane(gradient, at).height, function(at)));
  }
  for_each_probe(at, [&](const std::vector<double>& x) {
    if (!excess(x, false)) return;
    throw Rejection(
        fmt::format("the term of {} is not convex, or its gradient is false: the gradient's plane "
                    "is at {} where the term is {}",
                    metric, Plane(gradient, x).height, function(x)));
  });
}

std::vector<double> Subgradients::of(const SmoothFunction& function, const std::vector<double>& at,
                                     const std::string& metric) {
  expect_positive(at);
  std::vector<double> gradient(at.size());
  std::vector<double> unused(at.size());
  function.value(at, gradient);
  expect_below([&](const std::vector<double>& x) { return function.value(x, unused); }, gradient,
               at, metric);
  return gradient;
}

std::vector<double> Subgradients::of(const OpaqueLimit& limit, const std::vector<double>& at,
                                     const std::string& metric) {
  if (at.size() != limit.source.size()) throw Rejection("a cut's column has the wrong length");
  expect_positive(at);
  std::vector<double> gradient(at.size());
  limit.form->term_gradient(limit.source, at, gradient);
  const auto term = [&](const std::vector<double>& x) { return limit.form->term(limit.source, x); };
  if (limit.form->kind() == PrivacyColumnForm::Kind::sum) {
    expect_below(term, gradient, at, metric);
    return gradient;
  }
  // Another machine's logarithms may put a column on the edge just inside.
  const double level = term(at);
  if (!(level >= limit.budget * (1 - 1e-12))) {
    throw Rejection("the certificate cuts the cone of " + metric + " at a column inside it");
  }
  const Plane own(gradient, at);
  if (!(std::abs(own.height) <= own.slack + kColumnSlack)) {
    throw Rejection(
        fmt::format("the gradient of {} is false, or its term depends on the column's scale: "
                    "gradient . column is {}",
                    metric, own.height));
  }
  const double mean = limit.source.mean(at);
  const auto expect_outside = [&](const std::vector<double>& x) {
    const Plane plane(gradient, x);
    if (plane.height <= plane.slack + kColumnSlack || term(x) >= level * (1 - 1e-9) - kColumnSlack)
      return;
    throw Rejection(
        fmt::format("the columns within a budget of {} are no convex cone, or its gradient is "
                    "false: the term falls from {} to {} across the gradient's plane",
                    metric, level, term(x)));
  };
  for_each_probe(at, expect_outside);
  // A narrow cone is missed by those, so these move by a share of its width.
  for (const double step : {1e-4, -1e-4, 0.5, -0.5}) {
    for (std::size_t i = 0; i < at.size(); ++i) {
      probe_[i] =
          at[i] + step * std::min(std::abs(at[i] - mean), at[i]) * (2 * random_.uniform() - 1);
    }
    expect_outside(probe_);
  }
  return gradient;
}

}  // namespace hypriv::checker
