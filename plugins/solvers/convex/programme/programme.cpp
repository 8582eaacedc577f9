// From the limits that metrics declare to the rows, equations and totals of the programme.
#include "programme.hpp"

#include <algorithm>
#include <armadillo>
#include <array>

#include "hypriv/numerics.hpp"

namespace hypriv::convex {
namespace {

/// A feature or an equation is a combination of others where what is left of it, as a share of its
/// norm, is within the rounding error of a sum of some hundred terms.
constexpr double kDependenceTolerance = 1e-13;
/// A part of such a combination that is under a few roundings is left out, to keep forms sparse.
constexpr double kNegligiblePart = 1e-15;
/// An allowance such as e^budget may overflow. One of this size never binds, and can be squared.
constexpr double kGreatestAllowance = 1e100;
/// The weight that all symbols share, so that one which no source emits still counts in a mass.
constexpr double kEvenWeight = 1e-3;

/// One output's part of D(W_i || r), from the arguments x = W_ij and r = r_j: x log(x / r) - x + r.
class RowDivergence final : public SmoothFunction {
 public:
  double value(std::span<const double> x, std::span<double> gradient) const override {
    const Ratio ratio = ratio_of(x[0], x[1]);
    gradient[0] = log_of(ratio);
    gradient[1] = (x[1] - x[0]) / x[1];
    return x[1] * entropy_term(ratio);
  }
  void curvature(std::span<const double> x, std::span<double> weights) const override {
    weights[0] = 1 / x[0];
  }
  bool anchored() const override { return true; }
};

class ProgrammeBuilder {
 public:
  ProgrammeBuilder(Programme& target, bool cuts_only) : target_(target), cuts_only_(cuts_only) {}

  void build(const std::vector<const Distribution*>& laws) {
    const std::size_t size = target_.symbols;
    const bool joined = std::ranges::any_of(target_.budgets, joins_entries, &Budget::limits);
    target_.separate = joined ? 0 : size;
    std::vector<std::vector<LinearForm>> meanings;
    for (const Budget& budget : target_.budgets) {
      auto& forms = meanings.emplace_back();
      for (const auto& feature : budget.limits.features) forms.push_back(meaning_of(feature));
    }
    for (const Distribution* law : laws)
      target_.chances.push_back(law != nullptr ? meaning_of(law->values()) : LinearForm());
    target_.features.assign(size, kept_.n_cols);
    std::copy(kept_.begin(), kept_.end(), target_.features.data());
    target_.centre.assign(size + kept_.n_cols, 1.0);
    target_.complete(target_.centre);
    for (std::size_t i = 0; i < size; ++i) add_row({{i, -1}}, kNone);
    for (const RobustConstraint& constraint : target_.robust) add_robust(constraint);
    for (std::size_t b = 0; b < meanings.size(); ++b) {
      features_ = std::move(meanings[b]);
      const ColumnLimits& all = target_.budgets[b].limits;
      for (const Limit& limit : all.limits) {
        if (limit.allowance) {
          add_total(limit);
        } else {
          add_cone(limit);
        }
      }
      for (const OpaqueLimit& limit : all.opaque) add_opaque(limit);
      for (const LinearForm& equation : all.equations) add_equation(translated(equation));
    }
    target_.declared_equations = target_.equations.size();
    for (Programme::Opaque& opaque : target_.opaque) {
      if (opaque.vanishing) add_normals(opaque);
    }
    target_.variables = target_.centre.size();
  }

 private:
  /// A feature as a form in the entries, in earlier features, or as a variable of its own.
  LinearForm meaning_of(const std::vector<double>& weights) {
    const std::size_t size = target_.symbols;
    LinearForm form;
    if (target_.separate == 0) {
      for (std::size_t i = 0; i < size; ++i) form.push_back({i, weights[i]});
      return form;
    }
    const arma::vec feature(weights);
    arma::vec shares;
    if (!kept_.empty() && !arma::solve(shares, kept_, feature, arma::solve_opts::fast))
      shares.reset();
    const arma::vec rest = shares.empty() ? feature : arma::vec(feature - kept_ * shares);
    if (kept_.n_cols < size &&
        arma::norm(rest, 1) > kDependenceTolerance * arma::norm(feature, 1)) {
      kept_.insert_cols(kept_.n_cols, feature);
      return {{size + kept_.n_cols - 1, 1}};
    }
    for (std::size_t f = 0; f < shares.size(); ++f) {
      if (std::abs(shares[f]) * arma::norm(kept_.col(f), 1) >
          kNegligiblePart * arma::norm(feature, 1)) {
        form.push_back({size + f, shares[f]});
      }
    }
    return form;
  }

  /// Adds a declared form, in the programme's variables.
  void extend(LinearForm& sum, const LinearForm& declared, double factor = 1) const {
    for (const auto [variable, weight] : declared) {
      if (variable < target_.symbols) {
        sum.push_back({variable, factor * weight});
        continue;
      }
      for (const Coefficient part : features_[variable - target_.symbols]) {
        sum.push_back({part.variable, factor * weight * part.weight});
      }
    }
  }

  LinearForm translated(const LinearForm& declared) const {
    LinearForm form;
    extend(form, declared);
    return collected(std::move(form));
  }

  Forms arguments(const std::vector<std::size_t>& variables) const {
    Forms forms;
    for (const std::size_t variable : variables) forms.add(translated({{variable, 1}}));
    return forms;
  }

  double peak_at_centre(const Maximum& maximum) const {
    double peak = -std::numeric_limits<double>::infinity();
    for (const LinearForm& piece : maximum) {
      peak = std::max(peak, value_of(translated(piece), target_.centre));
    }
    return peak;
  }

  std::size_t add_variable(double at_centre) {
    target_.centre.push_back(at_centre);
    return target_.centre.size() - 1;
  }

  void add_row(LinearForm form, std::size_t piece) {
    form = collected(std::move(form));
    if (form.empty()) return;
    target_.rows.add(form);
    target_.row_pieces.push_back(piece);
  }

  /// Rows that say: each piece + `rest` <= 0.
  void add_rows(const Maximum& maximum, const LinearForm& rest) {
    for (const LinearForm& piece : maximum) {
      LinearForm form = rest;
      extend(form, piece);
      add_row(std::move(form), pieces_);
      ++pieces_;
    }
  }

  /// Each maximum but the last has an epigraph variable. The last lies under minus their sum. At
  /// the centre, the maxima share the cone's margin evenly.
  void add_cone(const Limit& limit) {
    double margin = 0;
    for (const Maximum& maximum : limit.maxima) margin -= peak_at_centre(maximum);
    LinearForm others;
    for (const Maximum& maximum : limit.maxima) {
      if (&maximum == &limit.maxima.back()) {
        add_rows(maximum, others);
        break;
      }
      const double share = margin / static_cast<double>(limit.maxima.size());
      others.push_back({add_variable(peak_at_centre(maximum) + share), 1});
      add_rows(maximum, {{others.back().variable, -1}});
    }
    ++target_.limit_count;
  }

  /// A maximum of one piece is linear, one of two is max(u, v) = u + max(0, v - u), and one of more
  /// has an epigraph variable.
  void add_total(const Limit& limit) {
    Programme::Total total{.limit = target_.limit_count, .allowance = *limit.allowance};
    ++target_.limit_count;
    for (const Maximum& maximum : limit.maxima) {
      if (maximum.size() > 2) {
        const std::size_t variable = add_variable(peak_at_centre(maximum));
        const std::size_t first_row = target_.rows.size();
        add_rows(maximum, {{variable, -1}});
        total.epigraphs.push_back({variable, first_row, maximum.size()});
        total.linear.push_back({variable, 1});
        continue;
      }
      extend(total.linear, maximum[0]);
      if (maximum.size() == 2) {
        LinearForm excess;
        extend(excess, maximum[1]);
        extend(excess, maximum[0], -1);
        total.hinges.add(collected(std::move(excess)));
        total.hinge_pieces.push_back(pieces_);
      }
      pieces_ += maximum.size();
    }
    total.linear = collected(std::move(total.linear));
    for (const SmoothTerm& term : limit.smooth) {
      total.smooth.push_back({term.function.get(), arguments(term.variables),
                              term.function->anchored() ? kNone : add_variable(0)});
    }
    target_.totals.push_back(std::move(total));
  }

  /// A smooth sum becomes equations or a smooth term. Any other sum gets an epigraph variable for
  /// its cuts, and a cone needs nothing until it has cuts.
  void add_opaque(const OpaqueLimit& limit) {
    Programme::Opaque opaque{
        .declared = &limit, .arguments = arguments(limit.variables), .limit = target_.limit_count};
    const bool sum = limit.form->kind() == PrivacyColumnForm::Kind::sum;
    const bool smooth = sum && !cuts_only_ && seems_smooth(limit);
    if (smooth && limit.form->allowance(limit.budget) == limit.form->allowance(0)) {
      opaque.vanishing = std::make_shared<VanishingTerm>(limit);
    } else if (sum) {
      opaque.total = target_.totals.size();
      Programme::Total& total = target_.totals.emplace_back(Programme::Total{
          .limit = target_.limit_count,
          .allowance = std::min(limit.form->allowance(limit.budget), kGreatestAllowance)});
      if (smooth) {
        opaque.sampled = std::make_shared<SampledTerm>(limit);
        LinearForm mean;
        for (std::size_t n = 0; n < limit.variables.size(); ++n)
          extend(mean, {{limit.variables[n], limit.source[n]}});
        total.smooth.push_back(
            {opaque.sampled.get(), opaque.arguments, kNone, target_.opaque.size()});
        total.smooth.back().arguments.add(collected(std::move(mean)));
      } else {
        opaque.epigraph =
            add_variable(limit.form->term(limit.source, std::vector(limit.source.size(), 1.0)));
        total.linear = {{opaque.epigraph, 1}};
        total.epigraphs = {{opaque.epigraph}};
      }
    }
    target_.opaque.push_back(std::move(opaque));
    ++target_.limit_count;
  }

  /// The greatest mutual information is the least, over the outputs' chances r, of the greatest
  /// mean of D(W_i || r). Each column has its r_j as an auxiliary variable, the anchor.
  void add_robust(const RobustConstraint& constraint) {
    static const RowDivergence divergence;
    const std::size_t anchor = constraint.allowance ? add_variable(1) : kNone;
    if (constraint.allowance) {
      target_.anchor_rows.push_back(target_.rows.size());
      add_row({{anchor, -1}}, kNone);
    }
    for (std::size_t i = 0; i < target_.symbols; ++i) {
      Programme::Total total{.limit = kNone,
                             .allowance = constraint.allowance.value_or(0),
                             .hypothesis = constraint.hypothesis};
      if (constraint.allowance) {
        Forms both;
        for (const std::size_t variable : {i, anchor})
          both.add(std::array{Coefficient{variable, 1}});
        total.smooth.push_back({&divergence, std::move(both)});
      } else {
        total.linear = {{i, -1}};
        total.centre_probability = constraint.ball->centre()[i];
      }
      target_.totals.push_back(std::move(total));
    }
  }

  void add_normals(Programme::Opaque& opaque) {
    opaque.first_equation = target_.equations.size();
    const Matrix& normals = opaque.vanishing->normals();
    for (std::size_t n = 0; n < normals.columns(); ++n) {
      LinearForm form;
      for (std::size_t i = 0; i < normals.rows(); ++i) {
        for (const auto [variable, weight] : opaque.arguments[i])
          form.push_back({variable, weight * normals(i, n)});
      }
      add_equation(collected(std::move(form)));
    }
  }

  void add_equation(const LinearForm& form) {
    std::vector<double> weights(target_.centre.size());
    add_multiple(weights, form, 1.0);
    target_.fold(weights);
    const double norm = arma::norm(arma::vec(weights), 1);
    target_.equations.add(form);
    // What is left of an equation that every column meets is rounding error.
    target_.equation_norms.push_back(norm > kDependenceTolerance ? norm : 0);
  }

  Programme& target_;
  bool cuts_only_;
  arma::mat kept_;                    ///< The independent features so far.
  std::vector<LinearForm> features_;  ///< Those of the budget in hand.
  std::size_t pieces_ = 0;            ///< The declared pieces so far.
};

}  // namespace

Programme::Programme(std::vector<Budget> all, std::vector<double> symbol_weights,
                     std::vector<RobustConstraint> over_balls, bool cuts_only,
                     const std::vector<const Distribution*>& laws)
    : budgets(std::move(all)),
      robust(std::move(over_balls)),
      weights(std::move(symbol_weights)),
      symbols(weights.size()) {
  ProgrammeBuilder(*this, cuts_only).build(laws);
}

double Programme::Total::at(const std::vector<double>& x) const {
  thread_local std::vector<double> arguments;
  thread_local std::vector<double> gradient;
  double sum = value_of(linear, x);
  for (std::size_t h = 0; h < hinges.size(); ++h) sum += std::max(value_of(hinges[h], x), 0.0);
  for (const Smooth& term : smooth) {
    evaluate_all(term.arguments, x, arguments);
    gradient.resize(arguments.size());
    sum += term.function->value(arguments, gradient);
  }
  return sum;
}

std::vector<double> symbol_weights(const Problem& problem) {
  std::vector<double> weights(problem.alphabet_size(),
                              kEvenWeight / static_cast<double>(problem.alphabet_size()));
  for (const Distribution& source : problem.sources) {
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] += source[i];
  }
  return Distribution::from_weights(std::move(weights)).values();
}

}  // namespace hypriv::convex
