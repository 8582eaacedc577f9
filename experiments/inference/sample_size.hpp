#pragma once

#include "hypriv/experiments/power.hpp"
#include "inference/evidence.hpp"
#include "inference/independence.hpp"
#include "inference/worst_member.hpp"

namespace hypriv::inference {

using experiments::SampleSize;
using experiments::TestGoal;

/// Throws InputError for a goal, a size or a number of runs that is out of range.
void check_power_options(const experiments::PowerOptions& options);

SampleSize sample_size(const Evidence& evidence, const TestGoal& goal);
/// A number that is enough for every member.
SampleSize sample_size(const BallTest& test, const TestGoal& goal);
SampleSize sample_size(const IndependenceTest& test, const TestGoal& goal);

/// The most that any pair of the problem's contrast needs, the first of each pair being the null
/// hypothesis. Where `mechanism` is null, that is for the data as they are. Under the average, it
/// is what the IndependenceTest needs at the sources themselves.
SampleSize sample_size(const Problem& problem, const Mechanism* mechanism, const TestGoal& goal,
                       const Balls& balls = {});

}  // namespace hypriv::inference
