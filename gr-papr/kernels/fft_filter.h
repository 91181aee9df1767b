// Filtering by FFT, with overlap and save. python/papr/kernels/interface.py says what it does.
#pragma once

#include "fft.h"

namespace papr {

class FftFilter {
public:
    // The response has `size` complex values, more than there are taps.
    FftFilter(const float* response, size_t size, size_t taps);

    size_t taps() const { return taps_; }
    // Writes n results, from n + taps() - 1 samples.
    void run(const float* x, bool is_complex, size_t n, float* out) const;

private:
    const size_t taps_;
    FftArray response_;
    const Fft forward_, backward_;
};

} // namespace papr
