#pragma once

#include "../ratios/certificate.hpp"
#include "path.hpp"

namespace hypriv::exact {

struct Request {
  double gap;
  std::size_t most_atoms;
  bool prove = true;  ///< Otherwise the search ends once it finds nothing more to gain.
};

struct Findings {
  std::optional<Mixture> best;     ///< The best mixture within budget.
  double utility = 0;              ///< At most that mixture's, before the utility's `value`.
  std::optional<Matrix> stand_in;  ///< A mechanism with that utility, where no mixture has it.
  std::optional<ratios::Proof> proof;
  Point last;  ///< Where the search ended, for another to start from.
};

/// Column generation on atoms: solve for the atoms at hand, then look for places where a new one
/// would gain. A look over the whole space that finds none is the proof.
/// `start` is a point of a coarser model with the same hypotheses and pairs, or null.
Findings search(const Instance& instance, const Request& request, Effort& effort,
                const Point* start = nullptr);

}  // namespace hypriv::exact
