// A signal's values between its samples. python/papr/kernels/interface.py says what it does.
#pragma once

#include <cstddef>

namespace papr {

inline constexpr size_t kResamplingTaps = 16;

// All samples are complex. There are `phases` + 1 rows of taps.
void resample(const float* x, double start, double step, const float* taps, size_t phases, size_t n,
              float* out);

} // namespace papr
