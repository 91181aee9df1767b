#include "true_peak.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace papr {
namespace {

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

} // namespace

size_t points_of(const std::vector<float>& taps)
{
    for (const size_t points : {0, 1, 3, 7}) {
        if (taps.size() == points * kTaps)
            return points;
    }
    throw std::invalid_argument("taps must be 0, 1, 3 or 7 rows of 24");
}

PointsBetween::PointsBetween(const VectorOps& ops, bool is_complex, std::vector<float> taps)
    : ops_(ops), is_complex_(is_complex), taps_(std::move(taps)), points_(points_of(taps_))
{
}

void PointsBetween::compute(const float* x, const float* own_tile, size_t n)
{
    ops_.split(x - kLookBack * (is_complex_ ? 2 : 1), is_complex_, n + kReach, real_.data(),
               imag_.data());
    float* outs[kMaxPoints];
    for (size_t point = 0; point < size(); ++point)
        outs[point] = points_[point].data();
    ops_.interpolate(real_.data(), is_complex_ ? imag_.data() : nullptr, own_tile, n, taps_.data(),
                     size(), outs);
}

void PointsBetween::highest(const float* own_tile, size_t n, float* out_tile)
{
    for (size_t point = 0; point < size(); ++point)
        ops_.max.pairwise(point ? out_tile : own_tile, points_[point].data(), n, out_tile);
}

Interpolator::Interpolator(const VectorOps& ops, bool is_complex, std::vector<float> taps)
    : ops_(ops), width_(is_complex ? 2 : 1), between_(ops, is_complex, std::move(taps)),
      samples_((kReach + kTile) * width_, kNan)
{
}

size_t Interpolator::push(const float* x, size_t n, float* power_tile, float* peak_tile)
{
    std::copy_n(x, n * width_, sample(kLookBack + held_));
    held_ += n;
    return release(held_ - std::min(held_, kLookAhead), power_tile, peak_tile);
}

size_t Interpolator::flush(size_t count, float* power_tile, float* peak_tile)
{
    std::fill_n(sample(kLookBack + held_), kLookAhead * width_, kNan);
    count = release(std::min(count, held_), power_tile, peak_tile);
    if (!held_)
        std::fill_n(sample(0), kLookBack * width_, kNan);
    return count;
}

size_t Interpolator::release(size_t count, float* power_tile, float* peak_tile)
{
    if (!count)
        return 0;
    ops_.power(sample(kLookBack), width_ == 2, count, power_tile);
    between_.compute(sample(kLookBack), power_tile, count);
    between_.highest(power_tile, count, peak_tile);
    held_ -= count;
    std::copy(sample(count), sample(count + kLookBack + held_), sample(0));
    return count;
}

CyclicFrame::CyclicFrame(bool is_complex, size_t length, size_t points)
    : is_complex_(is_complex), points_(points), samples_(length), spectrum_(length), delay_(length),
      forward_(length, 1, true), backward_(length, 1, false)
{
    for (size_t bin = 0; bin < length; ++bin) {
        // The bin at half the rate counts as the lowest frequency, as it does in OFDM.
        const double cycles = static_cast<double>(bin) / length - (2 * bin >= length);
        delay_.data()[bin] = std::polar(1.0, 2 * M_PI * cycles / (points + 1));
    }
}

void CyclicFrame::fill(size_t start, const float* x, size_t n)
{
    if (is_complex_)
        std::copy_n(x, 2 * n, samples_.floats() + 2 * start);
    else
        std::copy_n(x, n, samples_.data() + start);
}

float CyclicFrame::peak()
{
    const size_t length = samples_.size();
    if (ops_.highest_power(samples_.floats(), length, true) > kMaxPower)
        return 0;
    for (size_t i = 0; i < 2 * length; ++i)
        samples_.floats()[i] *= 1.0f / length;
    forward_(samples_, spectrum_);
    float highest = 0;
    for (size_t point = 0; point < points_; ++point) {
        ops_.multiply(spectrum_.floats(), delay_.floats(), length);
        backward_(spectrum_, samples_);
        highest = std::max(highest, ops_.highest_power(samples_.floats(), length, is_complex_));
    }
    return highest;
}

} // namespace papr
