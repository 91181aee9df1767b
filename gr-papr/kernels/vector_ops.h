// The loops over samples. They are written once, in simd/, and built for each instruction set.
//
// A pointer called a tile must point into a Tile: the loop may touch the slack around its range.
// Other pointers are the caller's memory, of which only the range is touched. n is at most kTile.
#pragma once

#include "constants.h"
#include "tile.h"

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace papr {

// Where van Herk's algorithm stands. A window's result joins the prefix of the current segment,
// a window long, to the suffix of the one before.
struct Segment {
    // The previous segment's suffixes, overwritten by this one's values as they are used, with
    // zeros after. Null for a window without end, which is one long prefix.
    float* store = nullptr;
    uint64_t length = 0;
    uint64_t position = 0;
    bool is_first = true;
    // The prefix up to the last whole vector, and the values since.
    double carry = 0;
    float partial[kMaxLanes] = {};
    // The scans leave the memory bus idle, so they fetch what the next tile will read and write.
    std::array<Lookahead, 3> ahead = {};
};

struct Inspection {
    size_t invalid = 0;
    size_t clipped = 0;
    double real_sum = 0;
    double imag_sum = 0;
};

// They hold only if all of the tile's samples are valid.
struct TileSums {
    double power_sum;
    double cube_sum;
    float peak;
    size_t clipped;
    double real_sum;
    double imag_sum;

    bool are_valid() const { return peak <= kMaxPower && power_sum == power_sum; }
    // The cubes were added as floats.
    bool has_cube_sum() const { return !peak || (1e-10f < peak && peak < 1e10f); }
};

struct Scale {
    bool linear = false;
    float offset_db = 0;
    float gain = 1;
};

// What sum i is divided by for its average: min(first + i * step, limit).
struct Counts {
    float first = 1;
    float step = 0;
    float limit = 1;
};

// Null for an output that is not wanted.
struct Outs {
    float* papr = nullptr;
    float* peak = nullptr;
    float* average = nullptr;
};

// Sums or maxima.
struct Reduction {
    double (*of_range)(const float* tile, size_t n);
    // out[i] = a[i] with b[i]. out may be a, if b does not lie before it.
    void (*pairwise)(const float* a_tile, const float* b_tile, size_t n, float* out_tile);
    // Each value's window, times `scale`.
    void (*sliding)(Segment& segment, const float* tile, size_t n, float scale, float* out_tile);
};

struct VectorOps {
    const char* target;
    Reduction sum;
    Reduction max;

    // Writes |x|^2, with zero for invalid samples, and returns how many those are.
    size_t (*power)(const float* x, bool is_complex, size_t n, float* out_tile);
    // Writes the real and imaginary parts, with NaN for invalid samples.
    void (*split)(const float* x, bool is_complex, size_t n, float* real_tile, float* imag_tile);
    void (*inspect)(const float* x, bool is_complex, size_t n, float clip_level, Inspection& sums);
    // Writes the power of `points` points after each sample, or that sample's `own` power where a
    // NaN is in reach. The parts start kLookBack samples early; imag_tile is null if real.
    // The last row of taps must be the first reversed, and so on inwards.
    void (*interpolate)(const float* real_tile, const float* imag_tile, const float* own_tile,
                        size_t n, const float* taps, size_t points, float* const* out_tiles);
    void (*read_out)(const Scale& scale, const float* peak_tile, const float* sum_tile,
                     const Counts& counts, size_t n, const Outs& outs);
    // Returns the first index of a value that is there.
    size_t (*find)(const float* tile, size_t n, float value);
    // The sum of the cubes of powers, the highest of which is `peak`.
    double (*cube_sum)(const float* tile, size_t n, double peak);
    // As `power`, less the DC, and with zero for a sample that is zero.
    void (*gated_power)(const float* x, bool is_complex, size_t n, float dc_real, float dc_imag,
                        float* out_tile);
    // Writes the mean of each kMaxLanes values of a whole tile, and spoils the tile.
    void (*cell_means)(float* tile, float* out);
    // The same straight from a tile's worth of samples, unless any may be invalid.
    bool (*cell_means_if_valid)(const float* x, bool is_complex, float* out);
    // Multiplies n complex values by as many factors. n may be any number.
    void (*multiply)(float* values, const float* factors, size_t n);
    // The same, but adds the products to n sums.
    void (*multiply_add)(const float* values, const float* factors, size_t n, float* sums);
    // Of any number of complex values, or of their real parts. Infinity if any is NaN.
    float (*highest_power)(const float* values, size_t n, bool with_imag);
    // Sums a multiple of kMaxLanes samples and writes their bins, and meanwhile counts `earlier`
    // other bins. With a clip level of 0, it leaves out clipping and the sums of the parts.
    TileSums (*sum_and_count)(const float* x, bool is_complex, size_t n, float clip_level,
                              int32_t* bins, const int32_t* earlier_bins, size_t earlier,
                              int64_t* counts);
    // Any number of integers, of a type as Python's struct module names it, to a full scale of 1.
    void (*decode)(const void* codes, char type, size_t n, float centre, float* out);
    // Takes one number from the even ones of any number of floats, and another from the odd ones.
    void (*subtract)(const float* x, size_t n, float from_even, float from_odd, float* out);

    // These take any n. python/papr/kernels/interface.py says what the gate's two do.
    void (*smooth)(const float* cells, size_t n, float* out);
    void (*levels)(const float* smoothed, size_t n, int16_t* out);
    // Returns the first index of a magnitude under the limit, or else over it, or n.
    size_t (*first_past)(const float* values, size_t n, float limit, bool is_under);
};

// The best that this processor runs, or those that use_target() chose.
const VectorOps& vector_ops();

// The names of the targets that are built in and that this processor runs, best first.
std::vector<std::string> targets();

// For tests: kernels made from now on use this target.
void use_target(const std::string& name);

} // namespace papr
