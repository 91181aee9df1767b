#include "histogram.h"

#include "threads.h"
#include "tile.h"
#include "true_peak.h"

#include <algorithm>
#include <cstring>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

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

// Gives the signal as floats a tile at a time, so that it is never converted in a pass of its own.
class TileReader {
public:
    TileReader(const CountedSignal& x, bool with_reach)
        : x_(x), width_(x.is_complex ? 2 : 1), before_(with_reach ? kLookBack : 0),
          reach_(with_reach ? kReach : 0)
    {
    }

    // The result holds until the next call, and has any reach around it.
    const float* read(const VectorOps& ops, size_t at, size_t n)
    {
        const size_t first = (at - before_) * width_, count = (n + reach_) * width_;
        if (x_.type == 'f') {
            const float* const floats = static_cast<const float*>(x_.data);
            if (x_.centre == 0.0f)
                return floats + at * width_;
            ops.subtract(floats + first, count, x_.centre.real(),
                         x_.is_complex ? x_.centre.imag() : x_.centre.real(), floats_);
        } else {
            const size_t bytes = x_.type == 'h' || x_.type == 'H' ? 2 : 1;
            ops.decode(static_cast<const char*>(x_.data) + first * bytes, x_.type, count,
                       x_.centre.real(), floats_);
        }
        return floats_ + before_ * width_;
    }

private:
    const CountedSignal x_;
    const size_t width_, before_, reach_;
    alignas(64) float floats_[2 * (kTile + kReach)];
};

class Tally {
public:
    Tally(const CountedSignal& x, const std::vector<float>& taps, Store store, float clip_level)
        : reader_(x, !taps.empty()), is_complex_(x.is_complex), clip_level_(clip_level),
          store_(store)
    {
        if (points_of(taps))
            between_.emplace(ops_, is_complex_, taps);
    }

    void add(Span span)
    {
        while (span.start < span.stop) {
            size_t n = std::min<int64_t>(kTile, span.stop - span.start);
            const bool may_be_quick = store_.counts && !between_ && n >= kMaxLanes;
            n -= may_be_quick ? n % kMaxLanes : 0;
            const float* const samples = reader_.read(ops_, span.start, n);
            if (!(may_be_quick && add_if_valid(samples, span.start, n)))
                add_with_care(samples, span.start, n);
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
    bool add_if_valid(const float* samples, int64_t at, size_t n)
    {
        const TileSums sums = ops_.sum_and_count(samples, is_complex_, n, clip_level_, bins_,
                                                 earlier_bins_, uncounted_, store_.counts);
        uncounted_ = 0;
        if (!sums.are_valid())
            return false;
        if (!count_if_steady(n)) {
            std::swap(bins_, earlier_bins_);
            uncounted_ = n;
        }
        if (sums.peak > totals_.peak || !sums.has_cube_sum())
            ops_.power(samples, is_complex_, n, power_);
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

    // Adding one to the same count over and over is slow, and a constant envelope is common.
    bool count_if_steady(size_t n)
    {
        const int32_t first = bins_[0];
        if (std::abs(bins_[n / 2] - first) > 1 || std::abs(bins_[n - 1] - first) > 1)
            return false;
        uint32_t below = 0, same = 0, above = 0;
        for (size_t i = 0; i < n; ++i) {
            below += bins_[i] == first - 1;
            same += bins_[i] == first;
            above += bins_[i] == first + 1;
        }
        if (below + same + above < n)
            return false;
        store_.counts[first - (below != 0)] += below;
        store_.counts[first] += same;
        store_.counts[first + 1] += above;
        return true;
    }

    void add_with_care(const float* samples, int64_t at, size_t n)
    {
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
            between_->highest(power_, n, power_);
            peak = ops_.max.of_range(power_, n);
            for (size_t point = 0; point < between_->size(); ++point) {
                const float* const powers = (*between_)[point];
                put(powers, n, invalid, store_, ahead);
                totals_.between_sum += ops_.sum.of_range(powers, n);
                totals_.cube_sum += ops_.cube_sum(powers, n, peak);
            }
        }
        if (peak > totals_.peak) {
            totals_.peak = peak;
            totals_.peak_index = at + (peak ? ops_.find(power_, n, static_cast<float>(peak))
                                            : first_valid(ops_, samples, is_complex_, power_));
        }
    }

    const FlushDenormals flush_;
    const VectorOps& ops_ = vector_ops();
    TileReader reader_;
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

void add(Inspection& sums, const Inspection& more)
{
    sums.invalid += more.invalid;
    sums.clipped += more.clipped;
    sums.real_sum += more.real_sum;
    sums.imag_sum += more.imag_sum;
}

void add(Totals& totals, const Totals& later)
{
    totals.samples += later.samples;
    totals.power_sum += later.power_sum;
    totals.between_sum += later.between_sum;
    totals.cube_sum += later.cube_sum;
    if (later.peak > totals.peak) {
        totals.peak = later.peak;
        totals.peak_index = later.peak_index;
    }
    add(totals.inspection, later.inspection);
}

// tally(start, stop, store) takes what lies between two samples.
template <class Work> Totals in_parts(size_t n, size_t threads, Store store, Work tally)
{
    if (!store.counts || n <= kPart)
        return tally(0, n, store);
    const Parts parts(n, threads);
    std::vector<Totals> found(parts.size());
    std::vector<std::unique_ptr<int64_t[]>> others;
    while (others.size() + 1 < parts.workers())
        others.emplace_back(new int64_t[kBins]);
    std::vector<char> has_begun(others.size());
    parts.run([&](size_t worker, size_t part, size_t start, size_t stop) {
        int64_t* const counts = worker ? others[worker - 1].get() : store.counts;
        if (worker && !std::exchange(has_begun[worker - 1], true))
            std::fill_n(counts, kBins, 0);
        found[part] = tally(start, stop, Store{counts});
    });

    Totals totals;
    for (const Totals& part : found)
        add(totals, part);
    for (size_t other = 0; other < others.size(); ++other) {
        // Most of the store is empty, and writing there would have its pages mapped.
        constexpr size_t kRun = 256;
        for (size_t bin = 0; has_begun[other] && bin < kBins; bin += kRun) {
            const int64_t* const run = &others[other][bin];
            if (std::accumulate(run, run + kRun, int64_t{0}))
                std::transform(run, run + kRun, store.counts + bin, store.counts + bin,
                               std::plus());
        }
    }
    return totals;
}

} // namespace

Inspection inspect(const float* x, bool is_complex, size_t n, float clip_level, size_t threads)
{
    const VectorOps& ops = vector_ops();
    const Parts parts(n, threads);
    std::vector<Inspection> found(parts.size());
    parts.run([&](size_t, size_t part, size_t start, size_t stop) {
        const FlushDenormals flush;
        Inspection sums;
        for (size_t at = start; at < stop; at += kTile)
            ops.inspect(x + at * (is_complex ? 2 : 1), is_complex, std::min(kTile, stop - at),
                        clip_level, sums);
        found[part] = sums;
    });
    Inspection sums;
    for (const Inspection& part : found)
        add(sums, part);
    return sums;
}

Totals tally(const CountedSignal& x, const Span* spans, size_t span_count,
             const std::vector<float>& taps, Store store, size_t threads)
{
    const int64_t lowest = points_of(taps) ? kLookBack : 0;
    const int64_t highest =
        static_cast<int64_t>(x.n) - static_cast<int64_t>(lowest ? kLookAhead : 0);
    const Span* const end = spans + span_count;
    for (const Span* span = spans; span != end; ++span) {
        if (span->start < (span == spans ? lowest : span[-1].stop) || span->stop < span->start ||
            span->stop > highest)
            throw std::invalid_argument("spans must lie in order within the samples");
    }
    return in_parts(x.n, threads, store, [&](int64_t start, int64_t stop, Store to) {
        Tally tally(x, taps, to, 0);
        const Span* span =
            std::partition_point(spans, end, [=](Span s) { return s.stop <= start; });
        for (; span != end && span->start < stop; ++span)
            tally.add({std::max(span->start, start), std::min(span->stop, stop)});
        return tally.finish();
    });
}

Totals inspect_and_tally(const CountedSignal& x, float clip_level, Store store, size_t threads)
{
    return in_parts(x.n, threads, store, [&](int64_t start, int64_t stop, Store to) {
        Tally tally(x, {}, to, clip_level);
        tally.add({start, stop});
        return tally.finish();
    });
}

} // namespace papr
