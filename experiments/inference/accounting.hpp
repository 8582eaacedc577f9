// The epsilon, at a given delta, of several releases and of a shuffled one, for any mechanism whose
// local DP is e0. Each has a worst case P, Q, with delta(eps) = sum max(0, P - exp(eps) Q). Below,
// a = 1 / (1 + exp(-e0)) is the chance that binary randomised response tells the truth.
//
// Each result is at least the true epsilon of that pair: roundings and shortcuts only raise it.
#pragma once

namespace hypriv::inference {

/// Kairouz, Oh and Viswanath (2015): P and Q are binomial, with the chances a and 1 - a.
double epsilon_of_releases(double e0, double releases, double delta);

/// Feldman, McMillan and Talwar (2021): each other respondent is, with the chance exp(-e0), a clone
/// of one of the two answers. Given C clones, A is binomial(C, 1/2), and D is 1 with the chance a.
/// P is the law of (C, A + D), and Q that of (C, A + 1 - D).
double epsilon_of_shuffle(double e0, double respondents, double delta);

}  // namespace hypriv::inference
