#include "ratio_range.hpp"

#include <algorithm>

#include "fixed_lines.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::convex {
namespace {

/// A few roundings, by which a quotient is rounded up.
constexpr double kQuotientRoundoff = 0x1p-50;

/// The factors that are tried for a bound on the ratio: the least gives the fewest chords, and the
/// greatest is near the end of a double's digits.
constexpr double kRatioFactors[]{1e2, 1e4, 1e7, 1e10, 1e13};
/// Each search has only to tell an optimum of zero from a positive one. Its multipliers must leave
/// each coefficient of the line, whose least size is 1 or factor * q_i, nearly as it is.
constexpr double kRatioSearchShare = 1e-3;
constexpr double kRatioSearchAmount = 0.02;
/// The last node lies a little beyond the proven ratio, and well beyond the node at 1.
constexpr double kBeyondProvenRatio = 1.001;
constexpr double kLeastProvenRatio = 2;

/// The last node is the first of these ratios, each kTailGrowth times the last, beyond which all
/// outputs add less than 1 / kGapOverTail of the gap.
constexpr double kLeastTailRatio = 1e2;
constexpr double kMostTailRatio = 1e40;
constexpr double kTailGrowth = 10;
constexpr double kGapOverTail = 20;
/// Where none will do, the gap stays open, and this multiple of the greatest finite ratio keeps the
/// chords few.
constexpr double kLooseTailFactor = 1e6;

/// Rounded up, and over the symbols that q emits.
double greatest_finite_ratio(const Distribution& p, const Distribution& q) {
  double greatest = 1;
  for (std::size_t i = 0; i < p.size(); ++i) {
    if (q[i] > 0) greatest = std::max(greatest, p[i] / q[i]);
  }
  return greatest * (1 + kQuotientRoundoff);
}

/// Whether a limit names a symbol.
bool is_limited(const Programme& programme, std::size_t symbol) {
  for (std::size_t r = programme.symbols; r < programme.rows.size(); ++r) {
    if (programme.rows[r][0].variable == symbol) return true;
  }
  return programme.separate == 0;
}

/// Maximises the sum of an output's entries where q is zero, less a factor times its probability
/// under q. Where that optimum is zero, its multipliers give the g that bounds the ratio. Where no
/// factor makes it so, the output without its other entries rules q out.
std::optional<double> proven_ratio(SolveState& state, const Distribution& p, const Distribution& q,
                                   Value::List& proofs) {
  const std::size_t size = p.size();
  double rarest = 1;
  for (const double probability : q) rarest = std::min(rarest, probability > 0 ? probability : 1);
  Matrix columns;
  for (const double factor : kRatioFactors) {
    Matrix line(size, 1);
    for (std::size_t i = 0; i < size; ++i) {
      line(i, 0) = q[i] > 0 ? -factor * q[i]
                            : static_cast<double>(p[i] > 0 || is_limited(state.programme, i));
    }
    const double amount = kRatioSearchAmount * std::min(1.0, factor * rarest);
    FixedLinesResult found =
        solve_fixed_lines(state, {line, Matrix(size, 1)}, kRatioSearchShare, amount);
    Value proof = cones_of_first_line(std::move(found.multipliers));
    const double ratio = certified_ratio(state.problem, p, q, proof);
    if (std::isfinite(ratio)) {
      proofs.push_back(std::move(proof));
      return std::max(ratio * kBeyondProvenRatio, kLeastProvenRatio);
    }
    columns = std::move(found.columns);
    if (state.context.expired()) break;
  }
  for (std::size_t i = 0; i < size; ++i) {
    columns(i, 0) = q[i] > 0 ? 0 : columns(i, 0) / 2;
    columns(i, 1) = 1 - columns(i, 0);
  }
  normalise_rows(columns);
  if (state.problem.max_outputs() > 1) state.offer_one_sided(columns);
  return std::nullopt;
}

/// A ratio beyond which all outputs together add too little to matter, where a metric says
/// so.
std::optional<double> tail_ratio(const SolveState& state, const UtilityColumnForm& form, Pair pair,
                                 bool both_ways, bool reverse, double least) {
  const auto beyond = [&](double ratio) {
    return tail_worth(state.problem, form, ratio, reverse) +
           (both_ways ? tail_worth(state.problem, form, ratio, !reverse) : 0);
  };
  const Mechanism simple(likelier_response(state.problem, pair));
  const double typical = form.sum(
      output_pair(state.problem.sources[pair.first], state.problem.sources[pair.second], simple));
  for (double ratio = std::max(least, kLeastTailRatio); ratio < kMostTailRatio;
       ratio *= kTailGrowth) {
    if (beyond(ratio) <= state.context.gap() / kGapOverTail * typical) return ratio;
  }
  const double loose = least * kLooseTailFactor;
  return std::isfinite(beyond(loose)) ? std::optional(loose) : std::nullopt;
}

}  // namespace

std::optional<RatioRange> ratio_range(SolveState& state, Pair pair, bool both_ways,
                                      const UtilityColumnForm* form) {
  RatioRange range{pair, both_ways};
  const bool steep_tail = form != nullptr && std::isinf(form->tail());
  const bool steep_head = form != nullptr && std::isinf(form->f({0, -1}));
  const auto end = [&](std::size_t a, std::size_t b, bool steep) -> std::optional<double> {
    const Distribution& p = state.problem.sources[a];
    const Distribution& q = state.problem.sources[b];
    if (one_sided_symbols(p, q).empty()) return greatest_finite_ratio(p, q);
    if (!steep) return kInfinity;
    if (const auto ratio = proven_ratio(state, p, q, range.ratio_proofs)) return ratio;
    return tail_ratio(state, *form, pair, both_ways, a != pair.first, greatest_finite_ratio(p, q));
  };
  const auto high = end(pair.first, pair.second, steep_tail || (both_ways && steep_head));
  if (!high) return std::nullopt;
  const auto inverse = end(pair.second, pair.first, steep_head || (both_ways && steep_tail));
  if (!inverse) return std::nullopt;
  range.high = *high;
  range.low = 1 / *inverse;
  return range;
}

Matrix likelier_response(const Problem& problem, Pair pair) {
  Matrix likelier(problem.alphabet_size(), 2);
  for (std::size_t i = 0; i < likelier.rows(); ++i)
    likelier(i, problem.sources[pair.first][i] > problem.sources[pair.second][i] ? 0 : 1) = 1;
  return shrink_to_budget(problem, likelier);
}

Value certificate_head(const char* method, const RatioRange& range) {
  Value head;
  head["method"] = method;
  head["pair"] =
      Value::Numbers{static_cast<double>(range.pair.first), static_cast<double>(range.pair.second)};
  if (!range.ratio_proofs.empty()) head["walls"] = range.ratio_proofs;
  return head;
}

}  // namespace hypriv::convex
