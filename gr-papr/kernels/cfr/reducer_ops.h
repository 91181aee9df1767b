// The peak reducer's loops over samples, built for each instruction set.
//
// None fuses a multiplication with an addition, so that every target and NumPy give the same
// samples. Unless it says otherwise, a count is a multiple of kGroup.
#pragma once

#include "power_steps.h"

#include <complex>
#include <cstddef>
#include <cstdint>

namespace papr {

inline constexpr size_t kGroup = 16;
inline constexpr size_t kMargin = 3; // Points on either side of a peak that are read.

// A complex signal as two arrays.
struct SplitComplex {
    float* real;
    float* imag;

    SplitComplex operator+(ptrdiff_t n) const { return {real + n, imag + n}; }
};

// A bit for each of kGroup points, from the point `first` on.
struct Marks {
    uint32_t first;
    uint32_t bits;
};

struct MeasuredCell {
    CellPower sums;
    bool has_zero;
};

// Of an output against its input.
struct ErrorSums {
    double energy = 0;
    double error_energy = 0;
    std::complex<double> error_along_input;
};

struct ReducerOps {
    // Writes zero for invalid samples, and returns how many those are. Any count.
    size_t (*split)(const float* x, size_t n, SplitComplex out);
    // Adds up the powers of a cell, those left when `turn` times the sample before is taken away,
    // and those that the samples an eighth of it before explain.
    MeasuredCell (*measure)(SplitComplex x, size_t n, std::complex<float> turn);
    // Writes each value and, for each row of taps, a point after it. Reads half a row around x.
    void (*interpolate)(const float* x, size_t n, const float* taps, size_t rows, size_t length,
                        float* out);
    // Writes the powers, and returns their sum.
    double (*power)(SplitComplex x, size_t n, float* out);
    // Marks the powers over `limit`, and the local maxima over `near`. Returns the marks' end.
    Marks* (*mark)(const float* powers, uint32_t first, size_t n, float near, float limit,
                   Marks* out);
    // Finds the peak near each of kGroup points: its offset in points, and its amplitude.
    void (*refine)(SplitComplex x, const uint32_t* points, const std::complex<float>* half_way,
                   float* offsets, float* heights);
    // The pulse's n imaginary parts follow its real ones.
    void (*subtract)(SplitComplex x, const float* pulse, size_t n, std::complex<float> weight);
    // Writes every `points`th of `fine` as complex samples, and compares them with x. Any count.
    void (*join)(SplitComplex fine, size_t points, SplitComplex x, size_t n, float* out,
                 ErrorSums& sums);
};

// Those for the target of vector_ops().
const ReducerOps& reducer_ops();

} // namespace papr
