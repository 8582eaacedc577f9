// The first point of the search, and how it follows changes to the programme.
#include "iterate.hpp"

#include <algorithm>
#include <numeric>

#include "hypriv/deadline.hpp"
#include "hypriv/random.hpp"

namespace hypriv::convex {
namespace {

/// Of more totals than this, a sample of a few for each symbol starts. The others join once they
/// are violated.
constexpr double kTotalsAtStart = 160;

double largest_weight(const Matrix& line) {
  double largest = 0;
  for (const double weight : std::span(line.data(), line.rows() * line.columns())) {
    largest = std::max(largest, std::abs(weight));
  }
  return largest;
}

}  // namespace

void evaluate_all(const Forms& forms, const std::vector<double>& x, std::vector<double>& values) {
  values.resize(forms.size());
  for (std::size_t n = 0; n < values.size(); ++n) values[n] = value_of(forms[n], x);
}

double total_at(const Programme::Total& total, const std::vector<double>& x) {
  thread_local std::vector<double> arguments;
  thread_local std::vector<double> gradient;
  double sum = value_of(total.linear, x);
  for (std::size_t h = 0; h < total.hinges.size(); ++h)
    sum += std::max(value_of(total.hinges[h], x), 0.0);
  for (const Programme::Smooth& term : total.smooth) {
    evaluate_all(term.arguments, x, arguments);
    gradient.resize(arguments.size());
    sum += term.function->value(arguments, gradient);
  }
  return sum;
}

template <class Real>
Iterate<Real>::Iterate(const Programme& given, std::vector<Line> lines)
    : programme(&given), prices(given.symbols, 0) {
  // A steep line starts with a small column, so that no line pulls harder than another.
  std::vector<double> masses(lines.size());
  std::ranges::transform(lines, masses.begin(), largest_weight, &Line::worths);
  std::vector<double> sorted = masses;
  std::ranges::sort(sorted);
  const double typical = sorted[sorted.size() / 2] > 0 ? sorted[sorted.size() / 2] : 1;
  for (double& mass : masses) mass = 1 / (mass + typical);
  const double product = 1 / std::accumulate(masses.begin(), masses.end(), 0.0);
  const std::size_t count = lines.front().worths.columns();
  const auto share = 1 / static_cast<double>(count);
  objectives.assign(count, {product / share, share});
  for (std::size_t j = 0; j < lines.size(); ++j) {
    count_work(kOperationsOfLogarithm * static_cast<double>(given.rows.size()));
    ColumnIterate<Real>& column = columns.emplace_back();
    const double mass = masses[j] * product;
    column.line = std::move(lines[j]);
    for (const double value : given.centre) column.x.push_back(Real(value) * mass);
    given.complete(column.x);
    column.equation_duals.assign(given.equations.size(), 0);
    for (std::size_t r = 0; r < given.rows.size(); ++r) {
      Real slack = -value_of(given.rows[r], column.x);
      if (!(slack > 1e-14 * mass)) slack = 1e-3 * mass;
      column.rows.push_back({slack, product / slack});
    }
  }
  Random random(0);
  const std::size_t demanded = given.demands.size() * given.symbols;
  const double wanted = std::max(kTotalsAtStart, 6 * static_cast<double>(given.symbols));
  for (std::size_t k = 0; k < given.totals.size(); ++k) {
    const Programme::Total& total = given.totals[k];
    const bool own_variables =
        !total.ceilings.empty() || std::ranges::any_of(total.smooth, [](const auto& term) {
          return term.shift != kNone || term.opaque != kNone;
        });
    if (!own_variables && k >= demanded &&
        random.uniform() * static_cast<double>(given.totals.size() - demanded) > wanted)
      continue;
    activate(k, total.factor != kNone ? 1 : total.allowance - total_at(total, given.centre),
             product);
  }
  for (const BallDemand& demand : given.demands) {
    const std::span own(&totals[cones.size() * given.symbols], given.symbols);
    const double sum =
        demand.allowance ? rounded(own[0].dual) * static_cast<double>(given.symbols) * 1 : 1;
    cones.emplace_back(*demand.ball, own, sum, product);
  }
}

template <class Real>
void Iterate<Real>::activate(std::size_t k, double room, double product) {
  const Programme::Total& total = programme->totals[k];
  const bool cramped = room <= 1e-15 * std::abs(total.allowance);
  if (cramped) room = kLeastRoom;
  // The ceiling of an opaque term starts with two cuts for each symbol.
  const auto rows_under = [&](std::size_t rows) {
    return rows > 0 ? rows : 2 * programme->symbols;
  };
  auto slacks = static_cast<double>(total.hinges.size() + total.smooth.size());
  for (const auto& ceiling : total.ceilings)
    slacks += static_cast<double>(rows_under(ceiling.rows));
  count_work(kOperationsOfLogarithm * static_cast<double>(columns.size() * programme->symbols));
  const double multiplier = product * (1 + 2 * slacks * static_cast<double>(columns.size())) / room;
  const double slack = product / multiplier;
  active.push_back(k);
  allowances.push_back(total.allowance + (cramped ? room : 0));
  rooms.push_back(cramped ? 1 : total.allowance - total_at(total, programme->centre));
  totals.push_back({slack, multiplier});
  for (std::size_t h = 0; h < total.hinges.size(); ++h) {
    hinges.add(total.hinges[h]);
    hinge_totals.push_back(totals.size() - 1);
  }
  for (ColumnIterate<Real>& column : columns) {
    for (std::size_t h = 0; h < total.hinges.size(); ++h) {
      // The two slacks differ by the form, and their multipliers add up to the total's.
      const double form = rounded(value_of(total.hinges[h], column.x));
      const double near =
          slack + 2 * slack * slack / (std::hypot(form, 2 * slack) + std::abs(form));
      const double height = near + std::max(form, 0.0);
      const double above = near + std::max(-form, 0.0);
      column.hinges.push_back({height, product / height});
      column.hinges.push_back({above, product / above});
    }
    for (const Programme::Smooth& term : total.smooth) {
      for (std::size_t i = 0; i < term.arguments.size(); ++i) {
        column.tangents.push_back(rounded(value_of(term.arguments[i], column.x) / mass(column.x)));
      }
    }
    for (const auto& [variable, first, count] : total.ceilings) {
      column.x[variable] += slack * static_cast<double>(rows_under(count));
      for (std::size_t r = first; r < first + count; ++r) {
        Real own = -value_of(programme->rows[r], column.x);
        if (!(own > slack)) own = slack;
        column.rows[r] = {own, product / own};
      }
    }
  }
}

/// Each half mixes the multipliers as its line mixes the lines, so they stay feasible.
template <class Real>
void Iterate<Real>::split(std::size_t j, const Half& first, const Half& second) {
  const auto take = [&](ColumnIterate<Real>& column, const Half& half) {
    column.line = half.line;
    if (half.neighbour == kNone || programme->takes_cuts()) return;
    const ColumnIterate<Real>& other = columns[half.neighbour];
    const double share = std::min(half.share, 0.9);
    for (const auto list : {&ColumnIterate<Real>::rows, &ColumnIterate<Real>::hinges}) {
      for (std::size_t r = 0; r < (other.*list).size(); ++r)
        (column.*list)[r].dual += ((other.*list)[r].dual - (column.*list)[r].dual) * share;
    }
    for (std::size_t e = 0; e < other.equation_duals.size(); ++e)
      column.equation_duals[e] += (other.equation_duals[e] - column.equation_duals[e]) * share;
    for (std::size_t n = 0; n < other.tangents.size(); ++n)
      column.tangents[n] *= std::pow(other.tangents[n] / column.tangents[n], share);
  };
  ColumnIterate<Real>& column = columns[j];
  for (Real& value : column.x) value *= 0.5;
  for (auto* pairs : {&column.rows, &column.hinges, &column.cuts}) {
    for (auto& pair : *pairs) pair.slack *= 0.5;
  }
  ColumnIterate<Real> twin = column;
  take(column, first);
  take(twin, second);
  columns.push_back(std::move(twin));
}

/// A smooth total stands for a limit in each column. With the weight of a single one, a total that
/// does not bind would lend the columns no curvature, and the next step would break it.
template <class Real>
void Iterate<Real>::weigh_totals() {
  const auto smooth = [&](std::size_t k) { return !programme->totals[k].smooth.empty(); };
  const auto count = static_cast<double>(std::ranges::count_if(active, smooth));
  const double share = std::min(1.0, 2 * static_cast<double>(programme->symbols) / count);
  for (std::size_t n = 0; n < active.size(); ++n) {
    if (smooth(active[n]))
      totals[n].weight = std::max(std::floor(share * static_cast<double>(columns.size())), 1.0);
  }
}

template <class Real>
double Iterate<Real>::gap() const {
  double sum = 0;
  for_each_pair(*this, [&](const auto& pair) { sum += rounded(pair.slack) * rounded(pair.dual); });
  return sum;
}

template <class Real>
std::size_t Iterate<Real>::pair_count() const {
  std::size_t count = objectives.size();
  for (const auto& total : totals) count += static_cast<std::size_t>(total.weight);
  for (const auto& cone : cones) count += cone.pairs.size();
  for (const auto& column : columns)
    count += column.rows.size() + column.hinges.size() + column.cuts.size();
  return count;
}

template <class Real>
OuterLayout Iterate<Real>::layout() const {
  const std::size_t first_total = programme->symbols + objectives.size() - 1;
  std::vector<std::size_t> firsts{0};
  for (std::size_t d = 0; d < cones.size(); ++d)
    firsts.push_back(first_total + d * programme->symbols);
  return {first_total + totals.size(), programme->symbols, std::move(firsts),
          programme->separate > 0 ? programme->core_size() * columns.size() : 0};
}

template <class Real>
std::vector<double> Iterate<Real>::values(std::size_t j) const {
  std::vector<double> result(programme->variables);
  for (std::size_t v = 0; v < result.size(); ++v) result[v] = rounded(columns[j].x[v]);
  return result;
}

template <class Real>
Real Iterate<Real>::mass(const std::vector<Real>& x) const {
  Real sum = 0;
  for (std::size_t i = 0; i < programme->symbols; ++i) sum += x[i] * programme->weights[i];
  return sum;
}

template <class Real>
Matrix Iterate<Real>::mechanism() const {
  Matrix result(programme->symbols, columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t i = 0; i < result.rows(); ++i) result(i, j) = rounded(columns[j].x[i]);
  }
  return result;
}

template struct Iterate<double>;
template struct Iterate<dd_real>;

}  // namespace hypriv::convex
