// The first variable is the worth on the weakest pair. The first rows make each row of W sum to 1,
// and the next hold that variable under each pair's worth.
#include "programme.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "hypriv/deadline.hpp"

namespace hypriv::sampled {
namespace {

constexpr double kEndless = 1e300;
constexpr double kRowTolerance = 1e-9;
/// A piece is broken beyond this, which leaves room for the LP solver's own tolerance.
constexpr double kBroken = 1e-7;
constexpr int kMostIdle = 12;

}  // namespace

Programme::Programme(const std::vector<ColumnSum>& sums, const Matrix& equations, std::size_t pairs,
                     double& work)
    : sums_(sums),
      equations_(equations),
      symbols_(equations.rows()),
      work_(work),
      lp_(kRowTolerance, 10 * kRowTolerance) {
  const std::array<CoinBigIndex, 2> starts{0, 0};
  const double low = -1e9;
  const double high = 1e9;
  const double cost = -1;
  lp_.loadProblem(1, 0, starts.data(), nullptr, nullptr, &low, &high, &cost, nullptr, nullptr);
  lp_.setMaximumIterations(20000);
  for (std::size_t i = 0; i < symbols_; ++i) add_row({}, 1, 1, {}, {});
  for (std::size_t pair = 0; pair < pairs; ++pair) add_row({}, 0, kEndless, {0}, {-1});
}

int Programme::add_variable(double high, const std::vector<int>& rows,
                            const std::vector<double>& weights) {
  const std::array<CoinBigIndex, 2> starts{0, static_cast<CoinBigIndex>(rows.size())};
  const double zero = 0;
  count_work(static_cast<double>(lp_.getNumElements()));  // Clp copies its matrix.
  lp_.addColumns(1, &zero, &high, &zero, starts.data(), rows.data(), weights.data());
  return lp_.numberColumns() - 1;
}

void Programme::add_row(Row row, double low, double high, const std::vector<int>& variables,
                        const std::vector<double>& weights) {
  const std::array<CoinBigIndex, 2> starts{0, static_cast<CoinBigIndex>(variables.size())};
  count_work(static_cast<double>(lp_.getNumElements()));
  lp_.addRows(1, &low, &high, starts.data(), variables.data(), weights.data());
  rows_.push_back(row);
}

std::size_t Programme::add_line(const Line& line, std::optional<std::size_t> like) {
  const std::size_t number = first_variable_.size();
  std::vector<int> variables;
  for (std::size_t i = 0; i < symbols_; ++i) {
    std::vector<int> rows{static_cast<int>(i)};
    std::vector<double> weights{1};
    for (std::size_t pair = 0; pair < line.size(); ++pair) {
      rows.push_back(static_cast<int>(symbols_ + pair));
      weights.push_back(line[pair][i]);
    }
    variables.push_back(add_variable(1, rows, weights));
  }
  first_variable_.push_back(variables.front());
  for (std::size_t e = 0; e < equations_.columns(); ++e) {
    add_row({}, 0, 0, variables, {equations_.column(e).begin(), equations_.column(e).end()});
  }
  for (const Row& row : std::vector(rows_)) {
    if (row.kind == Row::Kind::piece && row.line == like && row.idle < 3) {
      add_piece(row.sum, row.piece, number);
    }
  }
  return number;
}

void Programme::close_line(std::size_t line) {
  for (std::size_t i = 0; i < symbols_; ++i)
    lp_.setColumnUpper(first_variable_[line] + static_cast<int>(i), 0);
}

int Programme::part(std::size_t sum, std::size_t line) {
  if (const auto known = parts_.find({sum, line}); known != parts_.end()) return known->second;
  const auto total = std::ranges::find_if(
      rows_, [&](const Row& row) { return row.kind == Row::Kind::total && row.sum == sum; });
  const auto position = static_cast<int>(total - rows_.begin());
  if (total == rows_.end()) add_row({Row::Kind::total, sum}, -kEndless, 1, {}, {});
  return parts_[{sum, line}] = add_variable(1, {position}, {1});
}

void Programme::add_piece(std::size_t sum, std::size_t piece, std::size_t line) {
  std::vector<int> variables;
  std::vector<double> weights;
  for (std::size_t i = 0; i < symbols_; ++i) {
    const double slope = sums_[sum].pieces[piece].slope[i];
    if (slope == 0) continue;
    variables.push_back(first_variable_[line] + static_cast<int>(i));
    weights.push_back(slope);
  }
  if (sums_[sum].allowance > 0) {
    variables.push_back(part(sum, line));
    weights.push_back(-1);
  }
  add_row({Row::Kind::piece, sum, piece, line}, -kEndless, 0, variables, weights);
}

bool Programme::solve() {
  drop_idle_rows();
  bool solved = false;
  for (const auto method : {&LinearProgramme::solve_dual, &LinearProgramme::solve_primal}) {
    solved = (lp_.*method)();
    const auto size =
        static_cast<double>(lp_.getNumElements() + lp_.numberColumns() + lp_.numberRows());
    work_ += (30 + lp_.numberIterations()) * size / 10;
    if (solved) break;
  }
  if (!solved) return false;
  const double* values = lp_.getColSolution();
  solution_.assign(values, values + lp_.numberColumns());
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    const bool slack = lp_.getRowStatus(static_cast<int>(r)) == ClpSimplex::basic;
    rows_[r].idle = slack && rows_[r].kind == Row::Kind::piece ? rows_[r].idle + 1 : 0;
  }
  return true;
}

void Programme::drop_idle_rows() {
  const auto idle = [](const Row& row) { return row.idle > kMostIdle; };
  std::vector<int> positions;
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    if (idle(rows_[r])) positions.push_back(static_cast<int>(r));
  }
  if (positions.size() < 10) return;
  lp_.deleteRows(static_cast<int>(positions.size()), positions.data());
  std::erase_if(rows_, idle);
}

bool Programme::add_broken_pieces() {
  std::vector<std::size_t> used;
  for (std::size_t line = 0; line < first_variable_.size(); ++line) {
    if (std::ranges::max(column(line)) > kRowTolerance) used.push_back(line);
  }
  const std::size_t before = rows_.size();
  for (std::size_t sum = 0; sum < sums_.size(); ++sum) {
    const std::vector<Piece>& pieces = sums_[sum].pieces;
    const bool cone = sums_[sum].allowance == 0;
    std::vector<std::pair<std::size_t, std::size_t>> broken;
    double total = 0;
    for (const std::size_t line : used) {
      std::vector<std::pair<double, std::size_t>> values;
      for (std::size_t piece = 0; piece < pieces.size(); ++piece) {
        values.emplace_back(pieces[piece].at(column(line)), piece);
      }
      // A cone's pieces are its faces, and a corner needs one for each symbol.
      const auto taken = static_cast<std::ptrdiff_t>(std::min(cone ? symbols_ : 1, values.size()));
      std::partial_sort(values.begin(), values.begin() + taken, values.end(), std::greater<>());
      values.resize(taken);
      const auto known = parts_.find({sum, line});
      const double granted = known == parts_.end() ? 0 : solution_[known->second];
      for (const auto& [value, piece] : values) {
        total += std::max(value, 0.0);
        if (value > granted + (cone ? kBroken / 20 : kBroken)) broken.emplace_back(piece, line);
      }
      work_ += static_cast<double>(pieces.size() * symbols_) / 10;
    }
    if (!cone && total <= 1 + 10 * kBroken) continue;
    for (const auto& [piece, line] : broken) add_piece(sum, piece, line);
  }
  return rows_.size() > before;
}

}  // namespace hypriv::sampled
