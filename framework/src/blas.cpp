#include "hypriv/blas.hpp"

#include <dlfcn.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <new>
#include <utility>
#include <vector>

namespace hypriv {
namespace {

/// The largest in OpenBLAS 0.3: 128 MiB and a few pages.
constexpr std::size_t kBlasBufferBytes = 129 << 20;
/// The smallest table of buffers that OpenBLAS is built with.
constexpr int kMostBlasBuffers = 50;

std::mutex blas_mutex;
std::atomic<int> blas_buffers = 0;
int serial_scopes = 0;
int hosts_blas_threads = 1;

/// A child must not inherit the mutex from a thread that it does not have.
[[maybe_unused]] const int blas_fork_handlers = pthread_atfork(
    [] { blas_mutex.lock(); }, [] { blas_mutex.unlock(); }, [] { blas_mutex.unlock(); });

/// Which BLAS is in use is settled when the program is loaded. Null where it lacks the function.
template <class Function>
Function* blas_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

bool can_map(std::size_t bytes) {
  if (bytes == 0) return true;
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return start != MAP_FAILED && munmap(start, bytes) == 0;
}

/// Returns the setting that it replaces.
int set_blas_threads(int threads) {
  int before = 1;
  for (const auto& [get, set] : {std::pair{"openblas_get_num_threads", "openblas_set_num_threads"},
                                 std::pair{"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"}}) {
    if (blas_function<int()>(get) == nullptr) continue;
    before = blas_function<int()>(get)();
    if (before != threads) blas_function<void(int)>(set)(threads);
  }
  return before;
}

}  // namespace

bool memory_is_limited() {
  rlimit space{};
  rlimit data{};
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  return space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY;
}

int reserve_blas(int threads, std::size_t bytes_each) {
  if ((threads <= blas_buffers && bytes_each == 0) || !memory_is_limited()) return threads;
  const std::lock_guard lock(blas_mutex);
  const auto take = blas_function<void*(int)>("blas_memory_alloc");
  const auto give_back = blas_function<void(void*)>("blas_memory_free");
  const auto fits = [&](int count, std::size_t more) {
    const int buffers = take == nullptr ? 0 : std::max(count - blas_buffers, 0);
    return can_map(buffers * kBlasBufferBytes + count * more);
  };
  while (threads > 1 && !fits(threads, bytes_each)) --threads;
  if (!fits(threads, 0)) throw std::bad_alloc();
  // A buffer that is given back stays mapped, for the next call.
  std::vector<void*> buffers(take == nullptr ? 0 : std::min(threads, kMostBlasBuffers));
  for (void*& buffer : buffers) buffer = take(0);
  for (void* buffer : buffers) give_back(buffer);
  blas_buffers = std::max<int>(blas_buffers, std::min(threads, kMostBlasBuffers));
  return threads;
}

SerialBlas::SerialBlas() {
  const std::lock_guard lock(blas_mutex);
  if (serial_scopes++ == 0) hosts_blas_threads = set_blas_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::lock_guard lock(blas_mutex);
  if (--serial_scopes == 0) set_blas_threads(hosts_blas_threads);
}

}  // namespace hypriv
