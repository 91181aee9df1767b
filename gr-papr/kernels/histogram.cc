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
    constexpr uint64_t kLow = 0xffffffff;
    size_t i = 0;
    for (; i + kGroup <= n; i += kGroup) {
        ahead.fetch(i);
        for (size_t j = 0; j < kGroup; j += 2) {
            uint64_t pair;
            std::memcpy(&pair, powers + i + j, sizeof pair);
            ++counts[(pair & kLow) >> kBinShift];
            ++counts[pair >> (32 + kBinShift)];
        }
    }
    for (; i < n; ++i) {
        uint32_t bits;
        std::memcpy(&bits, powers + i, sizeof bits);
        ++counts[bits >> kBinShift];
    }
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

class Tally {
public:
    Tally(const float* x, bool is_complex, const std::vector<float>& taps, Store store,
          float clip_level)
        : x_(x), is_complex_(is_complex), clip_level_(clip_level), store_(store)
    {
        if (points_of(taps))
            between_.emplace(ops_, is_complex, taps);
    }

    void add(Span span)
    {
        while (span.start < span.stop) {
            size_t n = std::min<int64_t>(kTile, span.stop - span.start);
            const bool may_be_quick = store_.counts && !between_ && n >= kMaxLanes;
            n -= may_be_quick ? n % kMaxLanes : 0;
            if (!(may_be_quick && add_if_valid(span.start, n)))
                add_with_care(span.start, n);
            span.start += n;
        }
    }

    Totals finish()
    {
        for (size_t i = 0; i < uncounted_; ++i)
            ++store_.counts[earlier_bins_[i]];
        return totals_;
    }

private:
    const float* sample(int64_t at) const { return x_ + at * (is_complex_ ? 2 : 1); }

    bool add_if_valid(int64_t at, size_t n)
    {
        const TileSums sums = ops_.sum_and_count(sample(at), is_complex_, n, clip_level_, bins_,
                                                 earlier_bins_, uncounted_, store_.counts);
        uncounted_ = 0;
        if (!sums.are_valid())
            return false;
        std::swap(bins_, earlier_bins_);
        uncounted_ = n;
        if (sums.peak > totals_.peak || !sums.has_cube_sum())
            ops_.power(sample(at), is_complex_, n, power_);
        totals_.samples += n;
        totals_.power_sum += sums.power_sum;
        totals_.cube_sum +=
            sums.has_cube_sum() ? sums.cube_sum : ops_.cube_sum(power_, n, sums.peak);
        totals_.inspection.clipped += sums.clipped;
        totals_.inspection.real_sum += sums.real_sum;
        totals_.inspection.imag_sum += sums.imag_sum;
        if (sums.peak > totals_.peak) {
            totals_.peak = sums.peak;
            totals_.peak_index = at + ops_.find(power_, n, sums.peak);
        }
        return true;
    }

    void add_with_care(int64_t at, size_t n)
    {
        const float* samples = sample(at);
        if (clip_level_)
            ops_.inspect(samples, is_complex_, n, clip_level_, totals_.inspection);
        const size_t invalid = ops_.power(samples, is_complex_, n, power_);
        if (invalid == n)
            return;
        totals_.samples += n - invalid;
        totals_.power_sum += ops_.sum.of_range(power_, n);
        const Lookahead ahead(samples, is_complex_ ? 2 : 1);
        put(power_, n, invalid, store_, ahead);
        double peak = ops_.max.of_range(power_, n);
        totals_.cube_sum += ops_.cube_sum(power_, n, peak);

        if (between_) {
            between_->compute(samples, power_, n);
            for (size_t point = 0; point < between_->size(); ++point)
                put((*between_)[point], n, invalid, store_, ahead);
            between_->highest(power_, n, power_);
            peak = ops_.max.of_range(power_, n);
        }
        if (peak > totals_.peak) {
            totals_.peak = peak;
            totals_.peak_index = at + (peak ? ops_.find(power_, n, static_cast<float>(peak))
                                            : first_valid(ops_, samples, is_complex_, power_));
        }
    }

    const FlushDenormals flush_;
    const VectorOps& ops_ = vector_ops();
    const float* const x_;
    const bool is_complex_;
    const float clip_level_;
    Store store_;
    std::optional<PointsBetween> between_;
    Totals totals_;
    Tile tile_;
    float* const power_ = tile_.data();
    alignas(64) int32_t bin_rows_[2][kTile];
    int32_t* bins_ = bin_rows_[0];
    // The last tile's, which are counted while the next is summed.
    int32_t* earlier_bins_ = bin_rows_[1];
    size_t uncounted_ = 0;
};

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
    const int64_t lowest = taps.empty() ? 0 : kLookBack;
    const int64_t highest =
        static_cast<int64_t>(n) - static_cast<int64_t>(taps.empty() ? 0 : kLookAhead);
    Tally tally(x, is_complex, taps, store, 0);
    for (const Span* span = spans; span != spans + span_count; ++span) {
        if (span->start < (span == spans ? lowest : span[-1].stop) || span->stop < span->start ||
            span->stop > highest)
            throw std::invalid_argument("spans must lie in order within the samples");
        tally.add(*span);
    }
    return tally.finish();
}

Totals inspect_and_tally(const float* x, bool is_complex, size_t n, float clip_level, Store store)
{
    Tally tally(x, is_complex, {}, store, clip_level);
    tally.add({0, static_cast<int64_t>(n)});
    return tally.finish();
}

} // namespace papr
