#include "hypriv/matrix.hpp"

#include <fmt/format.h>

#include "hypriv/deadline.hpp"
#include "hypriv/error.hpp"

namespace hypriv {

void Matrix::append_counted(double fill) {
  count_work(static_cast<double>(kEntriesAtOnce * sizeof(double)));
  entries_.resize(entries_.size() + kEntriesAtOnce, fill);
}

Matrix Matrix::from_rows(const std::vector<std::vector<double>>& rows) {
  Matrix matrix(rows.size(), rows.empty() ? 0 : rows.front().size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].size() != matrix.columns()) {
      throw InputError(fmt::format("row {} has {} entries; expected {}, as in row 1", i + 1,
                                   rows[i].size(), matrix.columns()));
    }
    for (std::size_t j = 0; j < matrix.columns(); ++j) matrix(i, j) = rows[i][j];
  }
  return matrix;
}

std::vector<double> Matrix::row(std::size_t i) const {
  std::vector<double> entries(columns_);
  for (std::size_t j = 0; j < columns_; ++j) entries[j] = (*this)(i, j);
  return entries;
}

}  // namespace hypriv
