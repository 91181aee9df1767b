#include "histogram.h"

#include "tile.h"
#include "true_peak.h"

#include <algorithm>
#include <cstring>
#include <optional>
#include <stdexcept>

namespace papr {
namespace {

// This loop leaves the memory bus idle, so it also fetches samples that are soon needed.
void count_bins(const float* powers, size_t n, int64_t* counts, Lookahead ahead)
{
    constexpr size_t kGroup = 8;
    const auto count = [=](size_t i) {
        uint32_t bits;
        std::memcpy(&bits, powers + i, sizeof bits);
        ++counts[bits >> kBinShift];
    };
    size_t i = 0;
    for (; i + kGroup <= n; i += kGroup) {
        ahead.fetch(i);
        for (size_t j = 0; j < kGroup; ++j)
            count(i + j);
    }
    for (; i < n; ++i)
        count(i);
}

// Leaves out as many zeros as there are invalid samples among the powers.
void put(const float* powers, size_t n, size_t invalid, Store& store, Lookahead ahead)
{
    if (store.counts) {
        count_bins(powers, n, store.counts, ahead);
        store.counts[0] -= invalid;
    } else if (!invalid) {
        store.row = std::copy_n(powers, n, store.row);
    } else {
        float* const end = store.row + (n - invalid);
        std::fill(std::remove_copy(powers, powers + n, store.row, 0.0f), end, 0.0f);
        store.row = end;
    }
}

// Invalid samples have zero power too, so a peak of zero has to be looked for among the samples.
size_t first_valid(const VectorOps& ops, const float* x, bool is_complex, float* scratch_tile)
{
    size_t i = 0;
    while (ops.power(x + i * (is_complex ? 2 : 1), is_complex, 1, scratch_tile))
        ++i;
    return i;
}

} // namespace

Inspection inspect(const float* x, bool is_complex, size_t n, float clip_level)
{
    const FlushDenormals flush;
    const VectorOps& ops = vector_ops();
    Inspection sums;
    for (size_t done = 0; done < n; done += kTile)
        ops.inspect(x + done * (is_complex ? 2 : 1), is_complex, std::min(kTile, n - done),
                    clip_level, sums);
    return sums;
}

Totals tally(const float* x, bool is_complex, size_t n, const Span* spans, size_t span_count,
             const std::vector<float>& taps, Store store)
{
    const FlushDenormals flush;
    const VectorOps& ops = vector_ops();
    std::optional<PointsBetween> between;
    if (points_of(taps))
        between.emplace(ops, is_complex, taps);
    const int64_t lowest = between ? kLookBack : 0;
    const int64_t highest =
        static_cast<int64_t>(n) - static_cast<int64_t>(between ? kLookAhead : 0);

    Tile power, true_peak;
    Totals totals;
    for (const Span* span = spans; span != spans + span_count; ++span) {
        if (span->start < (span == spans ? lowest : span[-1].stop) || span->stop < span->start ||
            span->stop > highest)
            throw std::invalid_argument("spans must lie in order within the samples");
        for (int64_t at = span->start; at < span->stop; at += kTile) {
            const size_t count = std::min<int64_t>(kTile, span->stop - at);
            const float* samples = x + at * (is_complex ? 2 : 1);
            const size_t invalid = ops.power(samples, is_complex, count, power.data());
            if (invalid == count)
                continue;
            totals.samples += count - invalid;
            totals.power_sum += ops.sum.of_range(power.data(), count);
            const Lookahead ahead(samples, is_complex ? 2 : 1);
            put(power.data(), count, invalid, store, ahead);

            const float* peaks = power.data();
            if (between) {
                between->compute(samples, power.data(), count);
                for (size_t point = 0; point < between->size(); ++point)
                    put((*between)[point], count, invalid, store, ahead);
                between->highest(power.data(), count, true_peak.data());
                peaks = true_peak.data();
            }
            const double own_peak = ops.max.of_range(power.data(), count);
            totals.cube_sum += ops.cube_sum(power.data(), count, own_peak);
            const double peak = between ? ops.max.of_range(peaks, count) : own_peak;
            if (peak > totals.peak) {
                totals.peak = peak;
                totals.peak_index =
                    at + (peak ? ops.find(peaks, count, static_cast<float>(peak))
                               : first_valid(ops, samples, is_complex, power.data()));
            }
        }
    }
    return totals;
}

} // namespace papr
