// The certificates for any convex privacy metric. Each bounds one pair of hypotheses, and so the
// least utility over the pairs. The solver `convex` takes its bound from here too, as the audit and
// `verify` do. See docs/convex.md.
#include <fmt/format.h>

#include <algorithm>

#include "box_check.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/relaxation.hpp"
#include "multiplier_check.hpp"
#include "src/verify/proof.hpp"

namespace hypriv {
namespace {

using checker::InexactForm;
using checker::Multipliers;

/// f and its chords are computed in doubles.
constexpr long double kChordRoundoff = 0x1p-50L;

/// The greatest ratio of p . c to q . c, over the columns that meet g . c <= 0, for a subgradient g
/// of the cones.
double greatest_ratio(const Distribution& p, const Distribution& q, const InexactForm& g) {
  long double scale = 0;
  for (std::size_t i = 0; i < p.size(); ++i) {
    const long double least = g.weights[i] - g.errors[i];
    if (q[i] > 0 || (p[i] == 0 && least >= 0)) continue;
    if (!(least > 0)) return kInfinity;
    scale = std::max(scale, p[i] / least * (1 + kChordRoundoff));
  }
  long double greatest = 0;
  for (std::size_t i = 0; i < p.size(); ++i) {
    if (q[i] > 0)
      greatest = std::max(greatest, (p[i] - scale * (g.weights[i] - g.errors[i])) / q[i]);
  }
  return static_cast<double>(greatest);
}

/// The pair that a certificate speaks of, and the ratios that its outputs can have. Each of its
/// `walls` holds the multipliers of a g that narrows them.
class CertifiedPair {
 public:
  CertifiedPair(const Problem& problem, const Value& certificate)
      : problem_(problem),
        pair_(read_pair(problem, certificate.at("pair").numbers())),
        first(problem.sources[pair_.first]),
        second(problem.sources[pair_.second]),
        low(1 / greatest_ratio(second, first, InexactForm(first.size()))),
        high(greatest_ratio(first, second, InexactForm(first.size()))) {
    const Value* walls = certificate.find("walls");
    for (const Value& wall : walls != nullptr ? walls->list() : Value::List()) {
      low = std::max(low, 1 / certified_ratio(problem, second, first, wall));
      high = std::min(high, certified_ratio(problem, first, second, wall));
    }
  }

  bool reverse_counts() const { return counts(problem_, {pair_.second, pair_.first}); }

  /// The sum of terms of the raw data, which no mechanism passes.
  double raw_sum(const UtilityColumnForm& form) const {
    return form.sum({first.values(), second.values(), difference(first, second)}) * (1 + 0x1p-48);
  }

 private:
  static bool counts(const Problem& problem, Pair pair) {
    return !is_average(problem.contrast) && std::ranges::count(problem.pairs(), pair) > 0;
  }

  static Pair read_pair(const Problem& problem, const std::vector<double>& numbers) {
    if (numbers.size() != 2) throw Rejection("the certificate's pair should be two numbers");
    const Pair pair{checker::read_index(numbers[0], problem.sources.size(), "source"),
                    checker::read_index(numbers[1], problem.sources.size(), "source")};
    if (!counts(problem, pair)) throw Rejection("the certificate's pair is not in the contrast");
    return pair;
  }

  const Problem& problem_;
  Pair pair_;

 public:
  const Distribution& first;
  const Distribution& second;
  double low;
  double high;
};

/// The chords of f, or of its mixture with the reverse pair's.
class CertifiedChords {
 public:
  CertifiedChords(const Problem& problem, const CertifiedPair& pair, const UtilityColumnForm& form,
                  const Value& certificate, std::size_t lines)
      : pair_(pair), form_(form), nodes_(certificate.at("nodes").numbers()) {
    if (const Value* weight = certificate.find("reverse_weight")) reverse_ = weight->number();
    if (!(reverse_ >= 0 && reverse_ <= 1) || (reverse_ > 0 && !pair.reverse_counts())) {
      throw Rejection("the certificate's weight on the reverse pair is not valid");
    }
    const auto valid = [](double node) { return node >= 0 && std::isfinite(node); };
    if (lines == 0 || (nodes_.size() != lines && nodes_.size() != lines + 1) ||
        !std::ranges::all_of(nodes_, valid) ||
        std::ranges::adjacent_find(nodes_, std::greater_equal()) != nodes_.end()) {
      throw Rejection("the certificate should have rising nodes, and a line for each interval");
    }
    const auto add_tail = [&](double end, double inner, bool reverse) {
      const double ratio = reverse ? 1 / end : end;
      if (!(term(end, 1) >= std::max(term(inner, 1), 0.0L))) beyond = kInfinity;
      if (reverse_ < 1) beyond += (1 - reverse_) * tail_worth(problem, form, ratio, reverse);
      if (reverse_ > 0) beyond += reverse_ * tail_worth(problem, form, ratio, !reverse);
    };
    if (nodes_.front() > pair.low)
      add_tail(nodes_.front(), nodes_[nodes_.size() > 1 ? 1 : 0], true);
    if (nodes_.size() > lines && nodes_.back() < pair.high)
      add_tail(nodes_.back(), nodes_[lines - 1], false);
    if (!std::isfinite(beyond))
      throw Rejection("the certificate's nodes do not span the likelihood ratios");
  }

  /// The most that the outputs outside the nodes can add. The outer lines give them no less than
  /// zero.
  double beyond = 0;

  /// After the last node, the line is f's asymptote.
  InexactForm line(std::size_t j) const {
    const double low = nodes_[j];
    const bool last = j + 1 == nodes_.size();
    const double high = last ? 2 * low + 1 : nodes_[j + 1];
    const long double height = term(low, 1);
    const long double slope =
        last ? term(1, 0) : (term(high, 1) - height) / (static_cast<long double>(high) - low);
    for (const double share : {0.25, 0.5, 0.75}) {
      const double inner = low + share * (high - low);
      if (term(inner, 1) > (height + slope * (inner - low)) * (1 + 1e-9) + 1e-15) {
        throw Rejection(fmt::format(
            "the utility's f is not convex, or its tail is false: it lies above a chord at {}",
            inner));
      }
    }
    InexactForm result(pair_.first.size());
    for (std::size_t i = 0; i < result.weights.size(); ++i) {
      const long double b = pair_.second[i];
      result.add(i, height * b, kChordRoundoff);
      result.add(i, slope * (pair_.first[i] - low * b), kChordRoundoff);
      result.errors[i] += 0x1p-63L * std::abs(slope) * low * b;
    }
    return result;
  }

 private:
  long double term(double a, double b) const {
    return (reverse_ < 1 ? (1.0L - reverse_) * form_.term(a, b, a - b) : 0) +
           (reverse_ > 0 ? reverse_ * form_.term(b, a, b - a) : 0);
  }

  const CertifiedPair& pair_;
  const UtilityColumnForm& form_;
  const std::vector<double>& nodes_;
  double reverse_ = 0;
};

const UtilityColumnForm& column_form_of(const Problem& problem) {
  if (const UtilityColumnForm* form = problem.utility->column_form()) return *form;
  throw Rejection(problem.utility->spec() + " has no column form");
}

/// The data-processing inequality needs a convex f, or a family of them.
void require_convex_form(const Problem& problem) {
  if (!capabilities(*problem.utility).has_convex_form())
    throw Rejection(problem.utility->spec() + " has no column form");
}

double raw_data_bound(const Problem& problem, const Value& certificate) {
  const CertifiedPair pair(problem, certificate);
  require_convex_form(problem);
  return problem.utility->evaluate(
             {pair.first.values(), pair.second.values(), difference(pair.first, pair.second)}) *
         (1 + 1e-13);
}

double family_bound(const Problem& problem, const Value& certificate) {
  const CoveredFamily* family = capabilities(*problem.utility).family;
  if (family == nullptr) throw Rejection(problem.utility->spec() + " is no family of column forms");
  const std::vector<double>& ends = certificate.at("ends").numbers();
  const Value::List& proofs = certificate.at("proofs").list();
  const auto rising = [](double one, double next) { return !(one < next); };
  if (ends.size() < 2 || ends.front() != 0 || ends.back() != 1 ||
      std::ranges::adjacent_find(ends, rising) != ends.end()) {
    throw Rejection("the certificate's ends should rise from 0 to 1");
  }
  double bound = 0;
  std::size_t next = 0;
  for (std::size_t n = 1; n < ends.size(); ++n) {
    for (const auto& form : family->cover(ends[n - 1], ends[n])) {
      if (next == proofs.size())
        throw Rejection("the certificate should have a proof for each form of its cover");
      // The largest member of the least pair may be more than the least pair of each member.
      const Value& proof = proofs[next++];
      if (proof.at("pair").numbers() != proofs.front().at("pair").numbers() ||
          proof.find("reverse_weight") != nullptr) {
        throw Rejection("a family's proofs should all be for one pair");
      }
      bound = std::max(bound, certified_bound(problem, *form, proof));
    }
  }
  return bound;
}

double relaxation_bound(const Problem& problem, const Value& certificate) {
  const Value& inner = certificate.at("certificate");
  if (&unwrapped(inner) != &inner) throw Rejection("the certificate relaxes a relaxation");
  return certified_bound(relaxed_problem(problem, relaxed_budgets(problem, certificate)), inner);
}

/// With two outputs, the utility depends on the first one's probability b under the second
/// hypothesis, and its excess x under the first. It grows with x, which lies under some lines.
class TwoOutputs {
 public:
  TwoOutputs(const Problem& problem, const Value& certificate) : utility_(*problem.utility) {
    if (problem.max_outputs() > 2)
      throw Rejection("the certificate is for two outputs, but more are allowed");
    require_convex_form(problem);
    const CertifiedPair pair(problem, certificate);
    both_ways_ = pair.reverse_counts();
    edges_.push_back({1.0L - pair.low, pair.low - 1.0L});
    if (std::isfinite(pair.high)) edges_.push_back({0, pair.high - 1});
    for (const Value& support : certificate.at("supports").list()) {
      const double slope = support.at("slope").number();
      Multipliers multipliers(problem, support.at("multipliers"));
      if (multipliers.lines() != 2 || !(std::abs(slope) < 1e250))
        throw Rejection("a support should have a slope and two lines");
      const long double height = multipliers.bound([&](std::size_t j) {
        InexactForm line(pair.first.size());
        for (std::size_t i = 0; i < line.weights.size() && j == 0; ++i) {
          line.add(i, static_cast<long double>(pair.first[i]) - pair.second[i], 0x1p-62L);
          line.add(i, -static_cast<long double>(slope) * pair.second[i], 0x1p-62L);
        }
        return line;
      });
      if (height < 2) edges_.push_back({std::max(height, 0.0L), slope});
      zero_budget_ = zero_budget_ || multipliers.has_zero_budget();
    }
  }

  /// The utility is convex along an edge, or a rising function of such, so it peaks at a corner.
  double bound() const {
    std::vector<long double> corners{0, 1};
    for (const Edge& one : edges_) {
      for (const Edge& other : edges_) {
        const long double b = (other.height - one.height) / (one.slope - other.slope);
        if (one.slope > other.slope && b > 0 && b < 1) corners.push_back(b);
      }
    }
    std::ranges::sort(corners);
    double reached = 0;
    for (const long double b : corners)
      reached = std::max(reached, std::min(utility_at(b, false), utility_at(b, both_ways_)));
    double bound = reached;
    for (std::size_t n = 1; n < corners.size(); ++n)
      bound = std::max(bound, between(corners[n - 1], corners[n], reached, 0));
    return bound * (1 + 1e-12);
  }

 private:
  /// Edges are rounded outwards, so that a corner on x = 1 - b has a chance of exactly zero. Error
  /// exponents lose a share like 1 / log of a chance, however small.
  static constexpr long double kCornerRoundoff = 16 * std::numeric_limits<long double>::epsilon();

  struct Edge {
    long double height;
    long double slope;
  };

  double utility_at(long double b, bool reverse) const {
    long double x = 1 - b;
    for (const Edge& edge : edges_) {
      const long double rounding = kCornerRoundoff * (edge.height + std::abs(edge.slope) * b);
      x = std::min(x, edge.height + edge.slope * b + rounding);
    }
    if (x < (zero_budget_ ? kZeroBoundShare : 0)) x = 0;
    const auto pair_of = [](long double one, long double other) {
      return std::vector{static_cast<double>(one), static_cast<double>(other)};
    };
    OutputPair outputs{pair_of(b + x, std::max(1 - b - x, 0.0L)), pair_of(b, 1 - b),
                       reverse ? pair_of(-x, x) : pair_of(x, -x)};
    if (reverse) outputs.first.swap(outputs.second);
    const double utility = utility_.evaluate(outputs);
    return std::isnan(utility) ? kInfinity : utility;
  }

  /// The lesser of a pair's two utilities can peak where they cross, which bisection finds.
  double between(long double left, long double right, double& reached, int depth) const {
    const auto peak = [&](bool reverse) {
      return std::max(utility_at(left, reverse), utility_at(right, reverse));
    };
    const double bound = std::min(peak(false), peak(both_ways_));
    if (bound <= reached * (1 + 1e-10) || depth == 40 || ++splits_ > 100000) return bound;
    const long double middle = (left + right) / 2;
    reached = std::max(reached, std::min(utility_at(middle, false), utility_at(middle, true)));
    const double first = between(left, middle, reached, depth + 1);
    return std::max(first, between(middle, right, reached, depth + 1));
  }

  const UtilityMetric& utility_;
  std::vector<Edge> edges_;
  bool both_ways_ = false;
  bool zero_budget_ = false;
  mutable int splits_ = 0;
};

}  // namespace

const UtilityColumnForm& variation_form() {
  class Variation final : public UtilityColumnForm {
   public:
    double f(Ratio r) const override { return std::abs(r.excess) / 2; }
    double tail() const override { return 0.5; }
  };
  static const Variation form;
  return form;
}

double certified_ratio(const Problem& problem, const Distribution& p, const Distribution& q,
                       const Value& wall) {
  Multipliers multipliers(problem, wall);
  if (multipliers.lines() != 1 || !multipliers.cones_only())
    throw Rejection("a wall should be one line of cones");
  return greatest_ratio(p, q, multipliers.subgradient(0));
}

/// The sum of a^order b^(1 - order) is bounded, so it is enough to bound the terms' share of that.
/// On each doubling of the ratio, a term is greatest at an end, and the power least at the lower.
double tail_worth(const Problem& problem, const UtilityColumnForm& form, double ratio,
                  bool reverse) {
  double least = kInfinity;
  for (const auto& [metric, budgets] : problem.constraints) {
    const std::optional<double> order = capabilities(*metric).renyi_order;
    if (!(order > 1 && ratio > 1)) continue;
    const double power = *order - 1;
    const auto term = [&](double rare) {
      return reverse ? form.term(rare, 1, rare - 1) : form.term(1, rare, 1 - rare);
    };
    double share = std::max(term(1 / ratio) / std::pow(ratio, power), 0.0);
    double last = term(1 / ratio) / std::pow(ratio / 2, power);  // Of the doubling up to the ratio.
    double before = kInfinity;
    for (double low = ratio; low < 1e290 && std::pow(low, power) < 1e280; low *= 2) {
      before = std::exchange(last, term(0.5 / low) / std::pow(low, power));
      share = std::isnan(last) ? kInfinity : std::max(share, last);
    }
    // A share that still rises at the end of the doubles has no bound.
    if (std::isfinite(before) && last <= before * (1 + 1e-12))
      least = std::min(least, share * std::exp(power * std::ranges::min(budgets)) * (1 + 1e-12));
  }
  return least;
}

double certified_bound(const Problem& problem, const UtilityColumnForm& form,
                       const Value& certificate) {
  const CertifiedPair pair(problem, certificate);
  Multipliers multipliers(problem, certificate.at("multipliers"));
  const CertifiedChords chords(problem, pair, form, certificate, multipliers.lines());
  auto sum = static_cast<double>(multipliers.bound([&](std::size_t j) { return chords.line(j); })) +
             chords.beyond;
  if (multipliers.has_zero_budget() && sum <= kZeroBoundShare * std::min(pair.raw_sum(form), 1.0))
    sum = 0;
  const double bound = form.value(std::max(sum, 0.0) * (1 + 0x1p-50));
  return std::isnan(bound) ? kInfinity : bound;
}

double certified_bound(const Problem& problem, const Value& certificate) {
  checker::require_fits_contrast(problem, certificate);
  const std::string& method = certificate.at("method").text();
  if (const Value* stated = certificate.find("version");
      stated != nullptr && stated->number() != kCertificateVersion) {
    throw Rejection(fmt::format("the certificate is of version {}; this release checks version {}",
                                stated->number(), kCertificateVersion));
  }
  if (method == "relaxation") return relaxation_bound(problem, certificate);
  if (method == "boxes") return checker::box_bound(problem, certificate);
  if (method == "family-boxes") return checker::family_box_bound(problem, certificate);
  if (method == "chords") return certified_bound(problem, column_form_of(problem), certificate);
  if (method == "raw-data") return raw_data_bound(problem, certificate);
  if (method == "no-difference") {
    require_convex_form(problem);
    return certified_bound(problem, variation_form(), certificate) == 0 ? 0 : kInfinity;
  }
  if (method == "family") return family_bound(problem, certificate);
  if (method == "two-outputs") return TwoOutputs(problem, certificate).bound();
  throw Rejection("the certificate's method '" + method + "' is unknown");
}

}  // namespace hypriv
