#include "privacy/row_pairs.hpp"

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <unordered_map>
#include <vector>

#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/threads.hpp"

namespace hypriv::privacy {
namespace {

/// Up to this many outputs, looking for those on which two rows agree saves nothing.
constexpr std::size_t kMostWholeOutputs = 8;
/// A limit takes several allocations.
constexpr double kOperationsOfLimit = 200;

/// One of each kind of row. With two outputs the rows lie on a line, and its ends will do.
std::vector<std::size_t> extreme_rows(const Mechanism& mechanism) {
  std::vector<std::size_t> rows;
  if (mechanism.outputs() <= 2) {
    // An entry near 1 has lost the digits that the other column keeps.
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      const std::span<const double> column = mechanism.column(j);
      const auto [low, high] = std::minmax_element(column.begin(), column.end());
      for (const std::size_t i : {low - column.begin(), high - column.begin()}) {
        if (std::ranges::count(rows, i) == 0) rows.push_back(i);
      }
    }
    return rows;
  }
  std::vector<std::size_t> hashes(mechanism.inputs());
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    count_work(kOperationsOfEntry * static_cast<double>(hashes.size()));
    for (std::size_t i = 0; i < hashes.size(); ++i) boost::hash_combine(hashes[i], mechanism(i, j));
  }
  const auto are_equal = [&](std::size_t i, std::size_t k) {
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      if (mechanism(i, j) != mechanism(k, j)) return false;
    }
    return true;
  };
  std::unordered_map<std::size_t, std::size_t> first_with_hash;
  for (std::size_t i = 0; i < hashes.size(); ++i) {
    const auto [first, is_new] = first_with_hash.try_emplace(hashes[i], i);
    if (is_new || !are_equal(first->second, i)) rows.push_back(i);
  }
  return rows;
}

/// Boyer and Moore's vote: the entry that most of the rows have, if there is one.
double commonest_entry(std::span<const double> column, const std::vector<std::size_t>& rows) {
  double leader = 0;
  std::size_t lead = 0;
  for (const std::size_t i : rows) {
    if (lead == 0) leader = column[i];
    lead = column[i] == leader ? lead + 1 : lead - 1;
  }
  return leader;
}

/// Rows, as their departures from one common row.
class SparseRows {
 public:
  SparseRows(const Mechanism& mechanism, const std::vector<std::size_t>& rows)
      : common_(mechanism.outputs()), departures_(rows.size()) {
    const bool whole = mechanism.outputs() <= kMostWholeOutputs;
    for (std::size_t j = 0; j < common_.size(); ++j) {
      count_work(kOperationsOfEntry * static_cast<double>(rows.size()));
      if (!whole) total_ += common_[j] = commonest_entry(mechanism.column(j), rows);
      for (std::size_t n = 0; n < rows.size(); ++n) {
        if (whole || mechanism(rows[n], j) != common_[j])
          departures_[n].push_back({j, mechanism(rows[n], j)});
      }
    }
  }

  std::size_t departures() const {
    std::size_t count = 0;
    for (const std::vector<Departure>& row : departures_) count += row.size();
    return count;
  }

  /// Writes the outputs on which either row departs, and then the rest as one.
  void compare(std::size_t first, std::size_t second, OutputPair& rows) const {
    for (auto* entries : {&rows.first, &rows.second, &rows.difference}) entries->clear();
    const auto add = [&](double a, double b) {
      rows.first.push_back(a);
      rows.second.push_back(b);
      rows.difference.push_back(a - b);
    };
    const std::vector<Departure>& ones = departures_[first];
    const std::vector<Departure>& others = departures_[second];
    Sum rest = total_;
    for (auto one = ones.begin(), other = others.begin();
         one != ones.end() || other != others.end();) {
      const std::size_t j = std::min(one != ones.end() ? one->output : common_.size(),
                                     other != others.end() ? other->output : common_.size());
      const double a = one != ones.end() && one->output == j ? (one++)->entry : common_[j];
      const double b = other != others.end() && other->output == j ? (other++)->entry : common_[j];
      add(a, b);
      rest += -common_[j];
    }
    if (rows.size() < common_.size() && rest.value() > 0) add(rest.value(), rest.value());
  }

 private:
  struct Departure {
    std::size_t output;
    double entry;
  };

  std::vector<double> common_;
  Sum total_;
  std::vector<std::vector<Departure>> departures_;
};

}  // namespace

void for_each_row_pair(
    const Mechanism& mechanism,
    const std::function<void(std::size_t, std::size_t, const OutputPair&)>& visit) {
  const std::vector<std::size_t> symbols = extreme_rows(mechanism);
  const SparseRows sparse(mechanism, symbols);
  // Counted at once, so that a deadline on operations ends work that cannot meet it at its start.
  count_work(kOperationsOfLogarithm * static_cast<double>(symbols.size() * sparse.departures()));
  OutputPair rows;
  for (std::size_t first = 0; first < symbols.size(); ++first) {
    std::size_t entries = 0;
    for (std::size_t second = 0; second < first; ++second) {
      sparse.compare(first, second, rows);
      entries += 2 * rows.size();
      visit(symbols[first], symbols[second], rows);
      rows.first.swap(rows.second);
      for (double& difference : rows.difference) difference = -difference;
      visit(symbols[second], symbols[first], rows);
    }
    count_work(static_cast<double>(entries));  // For a deadline by the clock.
  }
}

void count_limits_of_row(std::size_t symbols) {
  count_work(kOperationsOfLimit * static_cast<double>(symbols));
}

}  // namespace hypriv::privacy
