// Rows: M - 1 differences, the level of the first symbol, the allowances, the pairs. The LP's first
// variable is the utility; the entries follow.
#include "master_programme.hpp"

#include <algorithm>
#include <numeric>

namespace hypriv::columns {
namespace {

constexpr double kLpTolerance = 1e-10;
constexpr double kLpInfinity = 1e300;

}  // namespace

Master::Master(const Rules& rules, const Scales& scales)
    : rules_(rules),
      order_(rules.order(rules.model().pairs().front())),
      lp_(kLpTolerance, kLpTolerance),
      spread_(scales.spread),
      worth_(scales.worth) {
  const std::size_t size = order_.size();
  const std::size_t budgets = rules.allowances().size();
  const std::size_t pairs = rules.model().pairs().size();
  add(entry_for(rules, Column(size, 1.0)));
  solution_.push_back(entries_.front().column);

  std::vector<double> low(size + budgets + pairs, 0.0);
  std::vector<double> high(low.size(), kLpInfinity);
  std::fill_n(high.begin(), size, 0.0);
  low[size - 1] = high[size - 1] = 1;
  for (std::size_t row = size; row < size + budgets; ++row) {
    low[row] = -kLpInfinity;
    high[row] = 1;
  }
  std::vector<int> rows(pairs);
  std::iota(rows.begin(), rows.end(), static_cast<int>(size + budgets));
  const std::vector<double> elements(pairs, -1.0);
  const std::vector<CoinBigIndex> starts{0, static_cast<CoinBigIndex>(pairs)};
  const double cost = -1;
  lp_.loadProblem(1, static_cast<int>(low.size()), starts.data(), rows.data(), elements.data(),
                  nullptr, nullptr, &cost, low.data(), high.data());
  lp_.setMaximumIterations(static_cast<int>(2000 + 50 * low.size()));
}

bool Master::add(Entry entry) {
  const auto same = [&](const Entry& other) {
    return other.utilities == entry.utilities && other.column == entry.column;
  };
  if (std::any_of(entries_.begin(), entries_.end(), same)) return false;
  entries_.push_back(std::move(entry));
  return true;
}

void Master::load_new_entries() {
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> rows;
  std::vector<double> elements;
  for (std::size_t j = loaded_; j < entries_.size(); ++j) {
    const Entry& entry = entries_[j];
    int row = 0;
    const auto put = [&](double element) {
      element *= entry.scale;
      if (std::abs(element) > 1e-16) {
        rows.push_back(row);
        elements.push_back(std::clamp(element, -1e15, 1e15));
      }
      ++row;
    };
    for (std::size_t n = 0; n + 1 < order_.size(); ++n) {
      put((entry.column[order_[n + 1]] - entry.column[order_[n]]) / spread_);
    }
    put(entry.column[order_.front()]);
    for (const double use : entry.uses) put(use);
    for (const double utility : entry.utilities) put(utility / worth_);
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
  }
  const std::vector<double> zeros(entries_.size() - loaded_, 0.0);
  const std::vector<double> endless(zeros.size(), kLpInfinity);
  lp_.addColumns(static_cast<int>(zeros.size()), zeros.data(), endless.data(), zeros.data(),
                 starts.data(), rows.data(), elements.data());
  loaded_ = entries_.size();
}

bool Master::solve() {
  load_new_entries();
  bool solved = lp_.solve_primal();
  const auto elements = static_cast<double>(lp_.getNumElements());
  const auto rows = static_cast<double>(lp_.numberRows());
  operations_ = 1e6 + (20 + lp_.numberIterations()) * (10 * elements + 300 * rows);
  if (!solved) {
    lp_.solve_dual();
    solved = lp_.solve_primal();
    operations_ *= 3;
  }
  if (!solved) return false;
  read_solution();
  retire_idle();
  return true;
}

void Master::read_solution() {
  const std::size_t size = order_.size();
  const double* weights = lp_.getColSolution();
  value_ = weights[0] * worth_;
  solution_.clear();
  for (std::size_t j = 0; j < entries_.size(); ++j) {
    Entry& entry = entries_[j];
    const bool basic = lp_.getColumnStatus(static_cast<int>(j + 1)) == ClpSimplex::basic;
    entry.idle = basic || j == 0 || weights[j + 1] > 0 ? 0 : entry.idle + 1;
    if (!(weights[j + 1] > 1e-15)) continue;
    for (double& share : solution_.emplace_back(entry.column))
      share *= weights[j + 1] * entry.scale;
  }

  const double* row = lp_.getRowPrice();
  duals_.prices.assign(size, 0.0);
  for (std::size_t n = 0; n < size; ++n) {
    const double step = (n + 1 < size ? row[n] : 0) - (n > 0 ? row[n - 1] : 0);
    duals_.prices[order_[n]] = worth_ * (step / spread_ - (n == 0 ? row[size - 1] : 0));
  }
  std::vector<double> rest(row + size, row + lp_.numberRows());
  for (std::size_t n = 0; n < rules_.allowances().size(); ++n) rest[n] = -rest[n];
  duals_.read_weights(rules_, worth_, rest);
}

void Master::retire_idle() {
  const std::size_t room = std::min<std::size_t>(100 + 6 * order_.size(), 600);
  if (entries_.size() <= 2 * room) return;
  std::vector<int> ages;
  for (const Entry& entry : entries_) ages.push_back(entry.idle);
  std::nth_element(ages.begin(), ages.begin() + static_cast<std::ptrdiff_t>(room), ages.end());
  const auto retired = [limit = std::max(ages[room], 3)](const Entry& entry) {
    return entry.idle > limit;
  };
  std::vector<int> positions;
  for (std::size_t j = 0; j < entries_.size(); ++j) {
    if (retired(entries_[j])) positions.push_back(static_cast<int>(j + 1));
  }
  lp_.deleteColumns(static_cast<int>(positions.size()), positions.data());
  std::erase_if(entries_, retired);
  loaded_ = entries_.size();
}

}  // namespace hypriv::columns
