// Tests and limits for the mean of a variable with a few known values, whatever their chances.
//
// Gaffke's test of "the mean is at most x" adds one record at the least value, and weighs the
// records by a flat Dirichlet draw. Its p-value is the chance that this weighted mean is at most x.
// With two values that is the binomial test, and the limits are Clopper and Pearson's.
//
// For a difference, the second sample is negated and the two weighted means are added. With two
// values that is the melded interval of Fay, Proschan and Brittain, and at 0 Fisher's one-sided
// test.
#pragma once

#include <optional>
#include <vector>

namespace hypriv::inference {

/// The law of one sample's weighted mean.
class WeightedMean {
 public:
  /// The values rise. Some count is positive.
  WeightedMean(std::vector<double> values, std::vector<double> counts);

  /// Of the records as they are.
  double mean() const { return mean_; }
  double standard_error() const;
  /// The same records with every value negated, which turns "at least" into "at most".
  WeightedMean negated() const;

  double least() const { return values_.front(); }
  double greatest() const;
  /// Roughly its standard deviation.
  double spread() const { return standard_error() + (greatest() - least()) / (records_ + 1); }
  double log_at_most(double x) const;

 private:
  std::vector<double> values_;
  std::vector<double> counts_;
  double records_ = 0;
  double mean_ = 0;
};

/// The mean of one sample, or the first's less the second's.
class MeanOrDifference {
 public:
  /// The counts of one sample, or of two.
  MeanOrDifference(const std::vector<double>& values,
                   const std::vector<std::vector<double>>& samples);

  double estimate() const;
  double standard_error() const;
  MeanOrDifference negated() const;

  /// Of the null hypothesis that the truth is at most x. Given a level, it is only so exact as to
  /// lie on the right side of that.
  double log_p_value(double x, std::optional<double> level = {}) const;
  /// Each is wrong with at most the chance `risk`, of up to a half.
  double lower_limit(double risk) const;
  double upper_limit(double risk) const { return 0 - negated().lower_limit(risk); }

 private:
  std::vector<WeightedMean> summands_;  ///< The second is negated.
};

}  // namespace hypriv::inference
