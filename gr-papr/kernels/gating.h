// The per-sample work of the gate. python/papr/kernels/interface.py says what it does.
#pragma once

#include "vector_ops.h"

#include <complex>

namespace papr {

struct GatedSignal {
    const float* x;
    bool is_complex;
    size_t n;
    std::complex<float> dc;
    size_t cell;
};

// out has an entry for each cell that has any samples.
void cell_powers(const GatedSignal& signal, float* out);

// out has an entry for each of the smoothed powers.
size_t gate_edges(const GatedSignal& signal, const float* smoothed, size_t count, int64_t start,
                  double opening, size_t ringing, bool is_open, int64_t* out);

} // namespace papr
