// Adding up periodograms. python/papr/kernels/interface.py says what it does.
#pragma once

#include "fft.h"

#include <vector>

namespace papr {

// A long frame is taken as a table. Its columns are transformed a few at a time, and then its rows,
// so that each FFT stays in the cache. At 262,144 points, that is over twice as fast as one FFT.
class Transform {
public:
    // The size is a power of 2.
    explicit Transform(size_t size);

    size_t size() const { return rows_ * columns_; }
    size_t rows() const { return rows_; }
    void add(const float* x, bool is_complex, size_t frames, size_t hop, const float* window,
             size_t length, double* total) const;

private:
    const size_t rows_, columns_, batch_;
    const Fft down_, across_;
    std::vector<std::complex<float>> twiddles_; // In the order in which they are used.
};

} // namespace papr
