#pragma once

#include <map>
#include <optional>

#include "search/linear_programme.hpp"
#include "sums.hpp"

namespace hypriv::sampled {

/// For each pair of the contrast, what each entry of an output's column is worth.
using Line = std::vector<std::vector<double>>;

/// The linear programme, on Clp: a column of W for each line, with the most worth on the weakest
/// pair, within the sums that are known. A piece becomes a row for a line once that line breaks it.
class Programme {
 public:
  /// Each solve adds its arithmetic, roughly, to `work`.
  Programme(const std::vector<ColumnSum>& sums, const Matrix& equations, std::size_t pairs,
            double& work);

  /// Returns the line's number. It starts with the rows that bind the line `like`.
  std::size_t add_line(const Line& line, std::optional<std::size_t> like);
  /// Holds the line's column at zero from now on.
  void close_line(std::size_t line);

  /// False where the LP solver gave up.
  bool solve();
  /// Adds rows for the pieces that the solution breaks. False where there are none.
  bool add_broken_pieces();

  double value() const { return solution_.front(); }
  std::span<const double> column(std::size_t line) const {
    return {&solution_[first_variable_[line]], symbols_};
  }

 private:
  struct Row {
    enum class Kind { fixed, total, piece } kind = Kind::fixed;
    std::size_t sum = 0;
    std::size_t piece = 0;
    std::size_t line = 0;
    int idle = 0;  ///< Solves since it last bound.
  };

  int add_variable(double high, const std::vector<int>& rows, const std::vector<double>& weights);
  void add_row(Row row, double low, double high, const std::vector<int>& variables,
               const std::vector<double>& weights);
  void add_piece(std::size_t sum, std::size_t piece, std::size_t line);
  /// The variable for a line's part of a sum, made on first use.
  int part(std::size_t sum, std::size_t line);
  void drop_idle_rows();

  const std::vector<ColumnSum>& sums_;
  const Matrix& equations_;
  std::size_t symbols_;
  double& work_;
  LinearProgramme lp_;
  std::vector<Row> rows_;
  std::vector<int> first_variable_;  ///< By line.
  std::map<std::pair<std::size_t, std::size_t>, int> parts_;
  std::vector<double> solution_;
};

}  // namespace hypriv::sampled
