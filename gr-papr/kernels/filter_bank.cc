#include "filter_bank.h"

#include "vector_ops.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

namespace papr {
namespace {

size_t checked_out_overlap(uint64_t size, uint64_t overlap, uint64_t out_size)
{
    if (overlap >= size || !out_size || overlap * out_size % size)
        throw std::invalid_argument("the overlap must be a part of a frame, and whole results");
    return overlap * out_size / size;
}

// Consecutive bins of a response, which wrap around in neither FFT.
struct Run {
    size_t first, from, to, length;
};

std::vector<Run> runs_of(size_t bins, int64_t first_bin, int64_t size, int64_t out_size)
{
    std::vector<Run> runs;
    for (size_t done = 0; done < bins; done += runs.back().length) {
        const int64_t bin = first_bin + static_cast<int64_t>(done);
        const int64_t from = (bin % size + size) % size,
                      to = (bin % out_size + out_size) % out_size;
        const size_t room = std::min(size - from, out_size - to);
        runs.push_back({done, size_t(from), size_t(to), std::min(bins - done, room)});
    }
    return runs;
}

} // namespace

FilterBank::FilterBank(size_t size, size_t overlap, size_t out_size)
    : size_(size), overlap_(overlap), out_size_(out_size),
      out_overlap_(checked_out_overlap(size, overlap, out_size)), forward_(size, 1, true),
      backward_(out_size, 1, false)
{
}

void FilterBank::transform(const float* x, bool is_complex, size_t n, int64_t start, size_t frames,
                           float* spectra) const
{
    const FlushDenormals flush;
    const int64_t size = size_;
    FftArray samples(size_), spectrum(size_);
    for (size_t frame = 0; frame < frames;
         ++frame, start += size_ - overlap_, spectra += 2 * size_) {
        const int64_t first = std::clamp<int64_t>(-start, 0, size);
        const int64_t stop = std::clamp(static_cast<int64_t>(n) - start, first, size);
        if (is_complex && stop - first == size && forward_.run_if_aligned(x + 2 * start, spectra))
            continue;
        std::fill_n(samples.data(), first, 0);
        if (first < stop && is_complex)
            std::copy_n(x + 2 * (start + first), 2 * (stop - first), samples.floats() + 2 * first);
        else if (first < stop)
            std::copy_n(x + (start + first), stop - first, samples.data() + first);
        std::fill(samples.data() + stop, samples.data() + size, 0);
        forward_(samples, spectrum);
        std::copy_n(spectrum.floats(), 2 * size_, spectra);
    }
}

void FilterBank::run(const float* spectra, const float* response, size_t bins, int64_t first_bin,
                     bool is_complex, size_t n, float* out) const
{
    const FlushDenormals flush;
    const VectorOps& ops = vector_ops();
    const std::vector<Run> runs = runs_of(bins, first_bin, size_, out_size_);
    FftArray sums(out_size_), results(out_size_);
    const std::complex<float>* const kept = results.data() + out_overlap_;
    for (size_t done = 0; done < n; done += results_per_frame(), spectra += 2 * size_) {
        for (const Run& run : runs)
            std::fill_n(sums.floats() + 2 * run.to, 2 * run.length, 0.0f);
        for (const Run& run : runs) {
            ops.multiply_add(spectra + 2 * run.from, response + 2 * run.first, run.length,
                             sums.floats() + 2 * run.to);
        }
        backward_(sums, results);
        const size_t count = std::min(results_per_frame(), n - done);
        if (is_complex)
            std::copy_n(reinterpret_cast<const float*>(kept), 2 * count, out + 2 * done);
        else
            std::transform(kept, kept + count, out + done, [](auto z) { return z.real(); });
    }
}

} // namespace papr
