#include "inference/power.hpp"

#include <algorithm>

#include "hypriv/numerics.hpp"
#include "inference/binomial_law.hpp"
#include "inference/smoothed_law.hpp"

namespace hypriv::inference {
namespace {

/// The test among samples that both hypotheses can give.
TypeTwoError error_on_shared_outputs(const Evidence& evidence, double samples, double level) {
  if (evidence.classes.size() == 1) return {std::log1p(-level), PlainErrors{0, 1}};
  if (!has_exact_law(evidence, samples))
    return {smoothed_log_beta(evidence.classes, samples, level)};
  const EvidenceClass& low = evidence.classes[0];
  const EvidenceClass& high = evidence.classes[1];
  const BinomialLaw null(samples, high.null, low.null);
  const BinomialLaw alternative(samples, high.alternative, low.alternative);
  const double threshold = null.threshold(level);
  const double size = null.above(threshold);
  const double coin = std::clamp((level - size) / null.at(threshold), 0.0, 1.0);
  return {alternative.log_below(threshold, 1 - coin),
          PlainErrors{size, std::exp(alternative.log_below(threshold, 1))}};
}

}  // namespace

bool has_exact_law(const Evidence& evidence, double samples) {
  const auto& classes = evidence.classes;
  return classes.size() < 2 ||
         (classes.size() == 2 && samples * classes[0].null * classes[1].null < 1e9);
}

TypeTwoError type_two_error(const Evidence& evidence, double samples, double level) {
  // One output that a hypothesis never emits settles the question without error.
  const double null_shared = std::exp(samples * std::log1p(-std::min(evidence.null_only, 1.0)));
  if (null_shared <= level) return {-kInfinity, PlainErrors{null_shared, 0}};
  const double log_alternative_shared =
      samples * std::log1p(-std::min(evidence.alternative_only, 1.0));
  TypeTwoError error = error_on_shared_outputs(evidence, samples, level / null_shared);
  error.log_beta += log_alternative_shared;
  if (error.plain) {
    error.plain->type_one *= null_shared;
    error.plain->type_two *= std::exp(log_alternative_shared);
  }
  return error;
}

}  // namespace hypriv::inference
