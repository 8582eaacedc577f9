#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "summary/partition.hpp"
#include "summary/problem_rows.hpp"

namespace hypriv::summary {

/// What all kinds of chart are told.
struct ChartOutline {
  std::string name;  ///< What the names of its files start with.
  std::string title;
  std::string caption;
  Names facets;                                            ///< A figure for each class of these.
  std::vector<std::pair<std::string, store::Cell>> where;  ///< Only rows with these values count.
  std::size_t most_facets = 1;
  std::size_t most_budgets = SIZE_MAX;  ///< The most values of a budget among the facets.
};

/// One kind of figure. It takes in the rows, and gives a figure for each facet that has any.
class Chart {
 public:
  Chart(store::Results& results, ChartOutline outline);
  virtual ~Chart() = default;

  const std::string& name() const { return outline_.name; }
  const std::string& title() const { return outline_.title; }
  /// How to read the figures, and what they leave out.
  std::string caption() const;

  void add(const ProblemRows& problem);
  std::vector<Figure> figures() const;

 protected:
  virtual void add(std::size_t facet, const ProblemRows& problem, const Entry& entry) = 0;
  /// The scales and panels. It has no panel where there is nothing to show.
  virtual Figure figure(std::size_t facet) const = 0;
  virtual std::string remarks() const = 0;

  std::size_t facet_count() const { return facets_.size(); }
  /// Whether rows that differ in the axis can be in one figure.
  bool mixes(const std::string& axis) const;
  /// The label of a column's axis in one figure.
  std::string label(std::size_t facet, const std::string& name) const;

 private:
  struct Context {
    bool seen = false;
    bool proven = true;
    Metrics metrics;
  };

  bool wanted(const store::Row& row) const;
  std::string metric(const store::Row& row, const char* axis) const;

  const store::Results& results_;
  ChartOutline outline_;
  Partition facets_;
  bool limited_ = false;  ///< Whether `most_facets` leaves figures out.
  std::vector<std::size_t> where_columns_;
  std::vector<Context> contexts_;
};

/// Two charts may give their figures one name.
class FigureNames {
 public:
  void make_unique(Figure& figure) {
    while (!taken_.insert(figure.name).second) figure.name += "-again";
  }

 private:
  std::set<std::string> taken_;
};

using Charts = std::vector<std::unique_ptr<Chart>>;

/// Whether the positive numbers from `least` to `most` are better read on a log scale.
inline bool spans_decades(double least, double most) { return least > 0 && most > 30 * least; }

}  // namespace hypriv::summary
