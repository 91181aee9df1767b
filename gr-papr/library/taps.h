// The interpolation filter for true peak, for programs without Python.
#pragma once

#include <vector>

namespace papr {

// The twin of python/papr/kernels/true_peak_taps.py, which explains the design.
std::vector<float> interpolation_taps(int oversample);

} // namespace papr
