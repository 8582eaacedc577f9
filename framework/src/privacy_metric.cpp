#include "hypriv/privacy_metric.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <numeric>

#include "hypriv/limits.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/relaxation.hpp"
#include "hypriv/threads.hpp"

namespace hypriv {
namespace {

/// C++ cannot ask whether a method is overridden, so the default `term_gradient` reports its calls.
enum class GradientProbe { off, waiting, default_called };
thread_local GradientProbe gradient_probe = GradientProbe::off;

/// Whether the action gets by without the default `term_gradient`.
template <class Action>
bool avoids_default_gradient(Action action) {
  struct Watch {
    Watch() { gradient_probe = GradientProbe::waiting; }
    ~Watch() { gradient_probe = GradientProbe::off; }
  } const watch;
  action();
  return gradient_probe == GradientProbe::waiting;
}

/// Positive, and far from constant.
std::vector<double> probing_column(std::size_t symbols) {
  std::vector<double> column(symbols);
  for (std::size_t i = 0; i < symbols; ++i) column[i] = 1 / static_cast<double>(i % 7 + 1);
  return column;
}

}  // namespace

bool has_own_gradient(const PrivacyColumnForm& form, const Distribution& source) {
  std::vector<double> gradient(source.size());
  return avoids_default_gradient(
      [&] { form.term_gradient(source, probing_column(source.size()), gradient); });
}

bool has_own_gradient(const PrivacyMetric& metric, const Distribution& source) {
  const std::vector<double> column = probing_column(source.size());
  Matrix matrix(source.size(), 2);
  for (std::size_t i = 0; i < column.size(); ++i) {
    matrix(i, 0) = column[i] / 2;
    matrix(i, 1) = 1 - matrix(i, 0);
  }
  const Mechanism mechanism(std::move(matrix));
  bool has_gradient = false;
  const auto ask = [&] { has_gradient = metric.gradient(source, mechanism).has_value(); };
  return avoids_default_gradient(ask) && has_gradient;
}

void PrivacyColumnForm::term_gradient(const Distribution& source, std::span<const double> column,
                                      std::span<double> gradient) const {
  if (gradient_probe != GradientProbe::off) {
    gradient_probe = GradientProbe::default_called;
    return;
  }
  std::vector<double> moved(column.begin(), column.end());
  const double peak = *std::max_element(column.begin(), column.end());
  for (std::size_t i = 0; i < column.size(); ++i) {
    const double step = 1e-6 * std::max(column[i], 1e-3 * peak) + 1e-100;
    const double low = std::max(column[i] - step, 0.0);
    moved[i] = column[i] + step;
    const double above = term(source, moved);
    moved[i] = low;
    gradient[i] = (above - term(source, moved)) / (column[i] + step - low);
    moved[i] = column[i];
  }
}

double PrivacyColumnForm::total(const Distribution& source, const Mechanism& mechanism) const {
  mechanism.require_fit(source);
  boost::container::small_vector<double, 16> parts(mechanism.outputs());
  for_each_index(parts.size(), source.size(),
                 [&](std::size_t j) { parts[j] = term(source, mechanism.column(j)); });
  Sum sum;
  double largest = 0;
  for (const double part : parts) {
    if (std::isnan(part)) return part;
    sum += part;
    largest = std::max(largest, part);
  }
  return kind() == Kind::sum ? value(sum.value()) : largest;
}

std::optional<Matrix> PrivacyMetric::gradient(const Distribution& source,
                                              const Mechanism& mechanism) const {
  const PrivacyColumnForm* form = column_form();
  if (form == nullptr) return std::nullopt;
  mechanism.require_fit(source);
  std::vector<double> terms(mechanism.outputs());
  for (std::size_t j = 0; j < terms.size(); ++j) terms[j] = form->term(source, mechanism.column(j));
  Matrix result(mechanism.inputs(), mechanism.outputs());
  if (form->kind() == PrivacyColumnForm::Kind::cone) {
    const std::size_t worst = std::max_element(terms.begin(), terms.end()) - terms.begin();
    form->term_gradient(source, mechanism.column(worst), result.column(worst));
    return result;
  }
  const double sum = std::accumulate(terms.begin(), terms.end(), 0.0);
  const double step = 1e-6 * sum + 1e-100;
  const double outer = (form->value(sum + step) - form->value(sum - step)) / (2 * step);
  for (std::size_t j = 0; j < terms.size(); ++j) {
    form->term_gradient(source, mechanism.column(j), result.column(j));
    for (double& entry : result.column(j)) entry *= outer;
  }
  return result;
}

}  // namespace hypriv
