#include "fft_filter.h"

#include "vector_ops.h"

#include <algorithm>
#include <stdexcept>

namespace papr {

FftFilter::FftFilter(const float* response, size_t size, size_t taps)
    : taps_(taps), response_(size), forward_(size, 1, true), backward_(size, 1, false)
{
    if (!taps || taps > size)
        throw std::invalid_argument("the response must be longer than the taps");
    std::transform(response, response + 2 * size, response_.floats(),
                   [size](float value) { return value / size; });
}

void FftFilter::run(const float* x, bool is_complex, size_t n, float* out) const
{
    const FlushDenormals flush;
    const size_t size = response_.size(), overlap = taps_ - 1, block = size - overlap;
    FftArray samples(size), spectrum(size);
    for (size_t done = 0; done < n; done += block) {
        const size_t count = std::min(block, n - done);
        if (is_complex)
            std::copy_n(x + 2 * done, 2 * (count + overlap), samples.floats());
        else
            std::copy_n(x + done, count + overlap, samples.data());
        std::fill(samples.data() + count + overlap, samples.data() + size, 0);
        forward_(samples, spectrum);
        vector_ops().multiply(spectrum.floats(), response_.floats(), size);
        backward_(spectrum, samples);
        if (is_complex)
            std::copy_n(samples.floats() + 2 * overlap, 2 * count, out + 2 * done);
        else
            std::transform(samples.data() + overlap, samples.data() + overlap + count, out + done,
                           [](std::complex<float> value) { return value.real(); });
    }
}

} // namespace papr
