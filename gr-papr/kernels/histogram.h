// The per-sample work of the statistics. python/papr/kernels/interface.py says what it does.
#pragma once

#include "vector_ops.h"

#include <complex>
#include <vector>

namespace papr {

struct Span {
    int64_t start;
    int64_t stop;
};

struct Totals {
    uint64_t samples = 0;
    double power_sum = 0;
    double between_sum = 0;
    double cube_sum = 0; // Of the samples and of the points between them.
    double peak = -1;
    int64_t peak_index = 0;
    Inspection inspection;
};

// Where powers go: into a histogram of kBins, or else one after the other into a row with room.
struct Store {
    int64_t* counts = nullptr;
    float* row = nullptr;
};

// n samples, and what is taken from each as it is read.
struct CountedSignal {
    const void* data;
    bool is_complex;
    size_t n;
    // The DC of floats. Of integers, the code for zero is its real part.
    std::complex<float> centre = {};
    // As Python's struct module names it: floats, or integers of 8 or 16 bits.
    char type = 'f';
};

Inspection inspect(const float* x, bool is_complex, size_t n, float clip_level, size_t threads = 1);

// Throws if a span, with the reach of any taps, is not within x's n.
Totals tally(const CountedSignal& x, const Span* spans, size_t span_count,
             const std::vector<float>& taps, Store store, size_t threads = 1);

// Both of those on all of the samples, in one pass.
Totals inspect_and_tally(const CountedSignal& x, float clip_level, Store store, size_t threads = 1);

} // namespace papr
