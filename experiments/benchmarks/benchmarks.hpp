#pragma once

/// Each benchmark prints to standard output, and returns false if a result was wrong.
namespace hypriv::benchmark {

/// A line of JSON for each problem, with its starts and the timings of the C++ contestants.
/// slsqp.py adds SciPy's and prints the table.
bool binary_trials(bool quick);
bool many_trials(bool quick);
/// The same for python_calls.py, with the time of `auto` alone.
bool small_solves(bool quick);

// These print Markdown tables.
bool exact_scaling(bool quick);
bool eit_scaling(bool quick);
bool vector_kernels(bool quick);
bool pattern_programmes(bool quick);
bool many_bounds(bool quick);
bool large_budgets(bool quick);
bool partitions(bool quick);
bool thread_gain(bool quick);
bool checking(bool quick);
bool stress(bool quick);
bool metric_stress(bool quick);
bool family_covers(bool quick);
bool many_proofs(bool quick);
bool outside_metrics(bool quick);
bool local_pricing(bool quick);
bool pilots(bool quick);
bool studies(bool quick);
bool worst_cases(bool quick);

}  // namespace hypriv::benchmark
