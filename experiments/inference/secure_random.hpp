#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "hypriv/random.hpp"

namespace hypriv::inference {

/// Random numbers from libsodium's ChaCha20, with a fresh key from the operating system for every
/// 64 KiB. With a seed, the keys follow from it, and anyone who guesses it can undo the noise.
class SecureRandom {
 public:
  explicit SecureRandom(std::optional<std::uint64_t> seed);
  SecureRandom(const SecureRandom&) = delete;
  SecureRandom& operator=(const SecureRandom&) = delete;
  ~SecureRandom();

  std::uint64_t operator()() {
    if (next_ == words_.size()) refill();
    return words_[next_++];
  }

 private:
  void refill();

  std::optional<Random> seeded_;
  std::array<std::uint64_t, 8192> words_{};
  std::size_t next_ = words_.size();
};

/// Uniform on (0, 1], with 53 significant bits however small the value. A draw on a fixed grid
/// would never give an output of probability 1e-20, and so break a finite local-dp guarantee.
template <class Words>
double fine_uniform(Words& words) {
  for (double scale = 0x1p-64;; scale *= 0x1p-11) {
    if (const std::uint64_t word = words(); word >> 53 != 0)
      return scale * static_cast<double>(word);
  }
}

}  // namespace hypriv::inference
