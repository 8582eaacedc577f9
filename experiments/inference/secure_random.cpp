#include "inference/secure_random.hpp"

#include <sodium.h>

#include <stdexcept>

namespace hypriv::inference {

SecureRandom::SecureRandom(std::optional<std::uint64_t> seed) {
  if (sodium_init() < 0) throw std::runtime_error("cannot start libsodium's random generator");
  if (seed) seeded_.emplace(*seed);
}

SecureRandom::~SecureRandom() { sodium_memzero(words_.data(), sizeof words_); }

void SecureRandom::refill() {
  std::array<std::uint64_t, randombytes_SEEDBYTES / sizeof(std::uint64_t)> key{};
  if (seeded_) {
    for (std::uint64_t& word : key) word = (*seeded_)();
  } else {
    randombytes_buf(key.data(), sizeof key);
  }
  randombytes_buf_deterministic(words_.data(), sizeof words_,
                                reinterpret_cast<const unsigned char*>(key.data()));
  sodium_memzero(key.data(), sizeof key);
  next_ = 0;
}

}  // namespace hypriv::inference
