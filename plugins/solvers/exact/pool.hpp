#pragma once

#include "../ratios/cover.hpp"
#include "path.hpp"

/// Which atoms a point holds: the first ones, those that join, and those that leave.
namespace hypriv::exact {

/// Places that are likely to lie near the optimum's: the outputs that split the symbols by each
/// pair, and those that report the most telling symbol.
std::vector<Few<double>> seed_places(const Model& model);

/// A point near the start of the central path, with an atom at 1 and one at each place.
Point first_point(const Instance& instance, const std::vector<Few<double>>& places, Path& path);

/// A point of a model with the same hypotheses and pairs, for this one.
Point transplant(const Model& model, const Point& start);

/// Raises every product to the share `level` of the point's value, so that it can move freely
/// again.
void loosen(const Instance& instance, Point& point, double level);

/// Adds an atom with little mass, unless one is there already. Call `reweigh` next.
void add_atom(const Model& model, const Few<double>& logs, Point& point);

/// Adds the peaks that lie apart from each other, best first, up to `most` atoms in all.
void add_peaks(const Model& model, const std::vector<ratios::Peak>& peaks, std::size_t most,
               Point& point);

/// Joins atoms that have moved to the same place, or so near it that less than `spare` is lost.
void merge_twins(const Model& model, double spare, Point& point);

/// Removes the atoms that only the barrier holds up.
void drop_idle(Point& point, double margin);

}  // namespace hypriv::exact
