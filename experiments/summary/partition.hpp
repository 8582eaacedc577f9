#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "summary/columns.hpp"

namespace hypriv::summary {

/// What a user calls one value of a column.
struct ValueLabel {
  std::string column;
  store::Cell value;
  std::string label;
};
using ValueLabels = std::vector<ValueLabel>;

/// Sorts rows into numbered classes by their values in some columns: the facets of a chart, its
/// series, or the points along its x axis. Numbers rise; names keep the order of the sweep.
class Partition {
 public:
  /// With no column, all rows are in one class. A column that is no axis costs a pass over the
  /// rows.
  Partition(store::Results& results, const Names& columns);

  std::size_t size() const;
  /// The number of classes before any were left out or joined.
  std::size_t full_size() const { return full_size_; }

  /// Keeps at most `most` classes, evenly spread over each column.
  Partition& thin(std::size_t most);
  /// Keeps at most `most` values of one column.
  Partition& thin(std::string_view name, std::size_t most);
  /// Joins neighbouring values of each column, to leave at most `most`.
  Partition& coarsen(std::size_t most);

  /// Nothing where the row's class was left out.
  std::optional<std::size_t> index(const store::Row& row) const;
  /// "local-dp, M = 4".
  std::string label(std::size_t index, const ValueLabels& own = {}) const;

  // These are for a partition by one column.
  const store::Cell& first_value(std::size_t index) const;
  const store::Cell& last_value(std::size_t index) const;

 private:
  /// Columns that change together, as those of the sources do.
  struct Factor {
    std::vector<const store::Axis*> axes;
    std::shared_ptr<const store::Axis>
        surveyed;                       ///< The sorted values of a column that is no axis.
    std::size_t column = 0;             ///< Where that column is in a row.
    std::vector<std::int32_t> classes;  ///< By level; negative where it is left out.
    std::vector<std::pair<std::size_t, std::size_t>> ends;  ///< Each class's first and last level.

    void classify();
    void keep(std::size_t count);
    void join(std::size_t count);
    std::int32_t class_of(const store::Row& row) const;
  };

  const store::Manifest* manifest_;
  std::vector<Factor> factors_;
  std::size_t full_size_ = 1;
};

}  // namespace hypriv::summary
