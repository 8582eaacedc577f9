#pragma once

#include <optional>
#include <vector>

#include "hypriv/matrix.hpp"
#include "hypriv/plugin.hpp"

namespace hypriv::eit {

/// The free choices of Theorem 2: the base distribution w0, the vector v and the sign.
class OutputFrame {
 public:
  static std::vector<Parameter> parameters();
  /// Throws InputError where the choices do not fit together.
  explicit OutputFrame(const Parameters& parameters);

  /// The number of outputs, where the parameters fix it.
  std::optional<std::size_t> outputs() const;
  bool has_v() const { return !v_.empty(); }
  double sign() const { return sign_; }

  /// As chosen, or else uniform on the fewest outputs that hold a perturbation of this rank.
  std::vector<double> base(std::size_t rank) const;
  /// A = alpha V, where V's rows are orthonormal and orthogonal to sqrt(w0).
  Matrix spread(const Matrix& alpha, const std::vector<double>& w0) const;

 private:
  std::vector<double> w0_;
  std::vector<double> v_;
  double sign_;
};

}  // namespace hypriv::eit
