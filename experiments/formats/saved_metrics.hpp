// The metrics of a saved problem: with the numbers of their tables, and with whose they are.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hypriv/problem.hpp"
#include "hypriv/value.hpp"

namespace hypriv::formats {

/// `metric` and `budgets`, and `tables` where the metric has any.
Value saved_form(const Constraint& constraint);
/// For the key `built_in`: the problem's built-in metrics whose names a plugin might have too.
std::vector<std::string> replaceable_metrics(const Problem& problem);
/// For the key `plugins`: the `kind`, `name`, `file` and `version` of each outside metric.
Value::List outside_metrics(const Problem& problem);

/// A built-in and a plugin may share a name, and these make the one that the problem was saved
/// with.
std::shared_ptr<const UtilityMetric> saved_utility(const Value& problem);
std::vector<Constraint> saved_constraints(const Value& problem,
                                          const std::vector<Distribution>& sources);

}  // namespace hypriv::formats
