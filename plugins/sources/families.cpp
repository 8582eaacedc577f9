// The generators zipf, geometric and binomial: hypotheses that differ in one parameter.
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "hypriv/hypriv.hpp"
#include "hypriv/random.hpp"

namespace hypriv {
namespace {

/// The parameter that tells a family's members apart.
struct FamilyShape {
  const char* name;
  double minimum;
  double maximum;
  double drawn_from;  ///< Where the parameter is not given, it is uniform on this range.
  double drawn_to;

  std::vector<Parameter> parameters() const {
    return {{name, ParameterType::reals, "",
             fmt::format("a value for each hypothesis, or the first and the last; by default "
                         "drawn from {} to {}",
                         drawn_from, drawn_to),
             minimum, maximum},
            {"smoothing", ParameterType::real, "0", "added to every probability", 0}};
  }
};

class Family : public SourceGenerator {
 public:
  Family(const FamilyShape& shape, const Parameters& parameters)
      : shape_(shape), smoothing_(parameters.real("smoothing")) {
    if (parameters.has(shape.name)) given_ = parameters.reals(shape.name);
    if (given_.size() == 1) {
      throw InputError(fmt::format(
          "{} has one value; expected one for each hypothesis, or the first and the last",
          shape.name));
    }
  }

  SourceSet generate(const SourceRequest& request) const override {
    SourceSet set;
    for (const double value : given_.empty() ? drawn_values(request) : given_values(request)) {
      set.sources.push_back(member(value, request.alphabet_size));
    }
    return set;
  }

 private:
  /// log(p[i] / p[i - 1]), for symbols counted from 0.
  virtual double log_step(double value, double i, double size) const = 0;

  std::vector<double> drawn_values(const SourceRequest& request) const {
    // Whether a size is refused must not depend on the draw.
    member(shape_.drawn_from, request.alphabet_size);
    member(shape_.drawn_to, request.alphabet_size);
    Random random(request.seed);
    std::vector<double> values(request.hypotheses);
    for (double& value : values) {
      value = std::lerp(shape_.drawn_from, shape_.drawn_to, random.uniform());
    }
    return values;
  }

  std::vector<double> given_values(const SourceRequest& request) const {
    if (request.index > 0) throw InputError("given values make one set");
    if (given_.size() > 2) return given_;
    std::vector<double> values(request.hypotheses);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(values.size() - 1);
      values[k] = std::lerp(given_[0], given_[1], share);
    }
    return values;
  }

  Distribution member(double value, std::size_t size) const {
    std::vector<double> weights(size);
    Sum log_weight;
    for (std::size_t i = 1; i < size; ++i) {
      log_weight += log_step(value, static_cast<double>(i), static_cast<double>(size));
      weights[i] = log_weight.value();
    }
    const double largest = *std::max_element(weights.begin(), weights.end());
    for (double& weight : weights) weight = std::exp(weight - largest);
    Distribution source = Distribution::from_weights(std::move(weights));
    if (smoothing_ > 0) return Distribution::from_weights(source.values(), smoothing_);
    if (*std::min_element(source.begin(), source.end()) >= std::numeric_limits<double>::min()) {
      return source;
    }
    throw InputError(fmt::format(
        "at {} = {}, some of {} symbols are rarer than a double can hold; expected a smaller "
        "alphabet, or smoothing such as 1e-12",
        shape_.name, value, size));
  }

  FamilyShape shape_;
  double smoothing_;
  std::vector<double> given_;
};

class Zipf final : public Family {
 public:
  static constexpr FamilyShape kShape{"exponent", 0, 100, 0.5, 1.5};

  static Description describe() {
    return {.name = "zipf",
            .summary = "Power laws: p(i) in proportion to i^-exponent, for i from 1",
            .parameters = kShape.parameters()};
  }

  explicit Zipf(const Parameters& parameters) : Family(kShape, parameters) {}

 private:
  double log_step(double exponent, double i, double /*size*/) const override {
    return -exponent * std::log1p(1 / i);
  }
};

class Geometric final : public Family {
 public:
  static constexpr FamilyShape kShape{"ratio", 1e-12, 1e12, 0.5, 0.95};

  static Description describe() {
    return {.name = "geometric",
            .summary = "Truncated geometric laws: p(i) in proportion to ratio^i",
            .parameters = kShape.parameters()};
  }

  explicit Geometric(const Parameters& parameters) : Family(kShape, parameters) {}

 private:
  double log_step(double ratio, double /*i*/, double /*size*/) const override {
    return std::log(ratio);
  }
};

class Binomial final : public Family {
 public:
  static constexpr FamilyShape kShape{"probability", 1e-12, 1 - 1e-12, 0.3, 0.7};

  static Description describe() {
    return {.name = "binomial",
            .summary = "The number of successes in M - 1 trials",
            .parameters = kShape.parameters()};
  }

  explicit Binomial(const Parameters& parameters) : Family(kShape, parameters) {}

 private:
  double log_step(double p, double i, double size) const override {
    return std::log((size - i) / i * p / (1 - p));
  }
};

HYPRIV_PLUGIN(Zipf);
HYPRIV_PLUGIN(Geometric);
HYPRIV_PLUGIN(Binomial);

}  // namespace
}  // namespace hypriv
