#include "src/wrapper.hpp"

#include "src/closed_forms/shapes.hpp"

namespace hypriv {

MetricWrapper::MetricWrapper(std::shared_ptr<const PrivacyMetric> metric,
                             const Distribution& source, Wrapping wrapping)
    : wrapped_(std::move(metric)) {
  // This names every member, so a new capability does not compile until it is passed on here.
  [[maybe_unused]] const auto [form, limits, supremum, traced_term, over_sources, renyi_order,
                               same_for_all_sources, has_closed_form, sums_information] =
      capabilities(*wrapped_);
  capabilities_ = {
      .column_form = form != nullptr ? this : nullptr,
      .declared_limits = this,
      .supremum = supremum != nullptr ? this : nullptr,
      .traced_term = traced_term != nullptr ? this : nullptr,
      // A secret's prior and channel both move with the source. A held metric needs no bound.
      .bounded_over_sources = nullptr,
      // What a secret's channel hides says nothing of the sources' own outputs.
      .renyi_order = wrapping.same_channel ? renyi_order : std::nullopt,
      .ignores_source = wrapping.fixed_source || (wrapping.same_channel && same_for_all_sources),
      // A closed form is passed on as the gradient that it implies.
      .has_closed_form = false,
      .sums_information = false};
  relies_on_closed_form_ = has_closed_form && !has_own_gradient(*form, source);
}

void MetricWrapper::wrapped_gradient(const PrivacyColumnForm& form, const Distribution& source,
                                     std::span<const double> column,
                                     std::span<double> gradient) const {
  if (relies_on_closed_form_) {
    closed_forms::term_gradient(form, source, column, gradient);
  } else {
    form.term_gradient(source, column, gradient);
  }
}

}  // namespace hypriv
