#pragma once

namespace hypriv::inference {

/// The law of the number X of successes in `trials`. The chances of success and of failure are both
/// given, since either may be too close to 1 to yield the other.
class BinomialLaw {
 public:
  BinomialLaw(double trials, double success, double failure)
      : trials_(trials), success_(success), failure_(failure) {}

  /// P(X = k).
  double at(double k) const;
  /// P(X > k).
  double above(double k) const;
  /// log(P(X < k) + share P(X = k)), even where that is too small for a double.
  double log_below(double k, double share) const;
  /// The least k with P(X > k) <= level.
  double threshold(double level) const;

 private:
  double trials_;
  double success_;
  double failure_;
};

}  // namespace hypriv::inference
