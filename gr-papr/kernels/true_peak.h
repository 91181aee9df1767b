// Powers between the samples. python/papr/kernels/python/true_peak.py explains the use of NaN.
#pragma once

#include "fft.h"
#include "tile.h"
#include "vector_ops.h"

#include <vector>

namespace papr {

// The number of points between two samples that these taps give. Throws if they give none of the
// supported numbers: 0, 1, 3 or 7.
size_t points_of(const std::vector<float>& taps);

// The powers at the points after each sample of a tile.
class PointsBetween {
public:
    PointsBetween(const VectorOps& ops, bool is_complex, std::vector<float> taps);

    size_t size() const { return points_.size(); }
    const float* operator[](size_t point) { return points_[point].data(); }

    // x has kLookBack samples before its n, and kLookAhead after. own_tile has their powers.
    void compute(const float* x, const float* own_tile, size_t n);
    // Writes the highest of each sample's own power and its points.
    void highest(const float* own_tile, size_t n, float* out_tile);

private:
    const VectorOps& ops_;
    const bool is_complex_;
    const std::vector<float> taps_;
    std::vector<Tile> points_;
    Tile real_, imag_;
};

// Gives each sample of a stream its own power, and the highest up to the next sample.
class Interpolator {
public:
    Interpolator(const VectorOps& ops, bool is_complex, std::vector<float> taps);

    size_t held() const { return held_; }
    // Both return how many samples they have written powers for.
    size_t push(const float* x, size_t n, float* power_tile, float* peak_tile);
    size_t flush(size_t count, float* power_tile, float* peak_tile);

private:
    float* sample(size_t index) { return samples_.data() + index * width_; }
    size_t release(size_t count, float* power_tile, float* peak_tile);

    const VectorOps& ops_;
    const size_t width_;
    PointsBetween between_;
    // kLookBack measured samples, then the held ones.
    std::vector<float> samples_;
    size_t held_ = 0;
};

// Interpolates a frame as one period, by FFT.
class CyclicFrame {
public:
    CyclicFrame(bool is_complex, size_t length, size_t points);

    void fill(size_t start, const float* x, size_t n);
    // The highest power between the samples, or 0 if any of them is invalid.
    float peak();

private:
    const VectorOps& ops_ = vector_ops();
    const bool is_complex_;
    const size_t points_;
    FftArray samples_, spectrum_, delay_;
    const Fft forward_, backward_;
};

} // namespace papr
