#include <cmath>
#include <cstdio>
#include <hypriv/hypriv.hpp>

int main() {
  using namespace hypriv;
  const double epsilon = 1;
  const Problem problem{
      .sources = {Distribution({0.95, 0.05}), Distribution({0.55, 0.45})},
      .utility = registry().make<UtilityMetric>("total-variation"),
      .constraints = {{registry().make<PrivacyMetric>("local-dp"), {epsilon, epsilon}}}};
  const Solution solution = solve(problem, *registry().make<Solver>("auto"));
  std::puts(solution.message.c_str());
  // Randomised response is optimal here, and shrinks the distance 0.4 by tanh(epsilon / 2).
  const double optimum = 0.4 * std::tanh(epsilon / 2);
  return solution.assessment && std::abs(solution.assessment->utility - optimum) < 1e-6 ? 0 : 1;
}
