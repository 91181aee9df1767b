// Filters that share one forward FFT. python/papr/kernels/interface.py says what they do.
#pragma once

#include "fft.h"

#include <cstdint>

namespace papr {

class FilterBank {
public:
    FilterBank(size_t size, size_t overlap, size_t out_size);

    size_t size() const { return size_; }
    size_t results_per_frame() const { return out_size_ - out_overlap_; }

    // Writes `frames` rows of size() complex values, from the n samples of x.
    void transform(const float* x, bool is_complex, size_t n, int64_t start, size_t frames,
                   float* spectra) const;
    // Writes n results, or their real parts. The response has `bins` complex values.
    void run(const float* spectra, const float* response, size_t bins, int64_t first_bin,
             bool is_complex, size_t n, float* out) const;

private:
    const size_t size_, overlap_, out_size_, out_overlap_;
    const Fft forward_, backward_;
};

} // namespace papr
