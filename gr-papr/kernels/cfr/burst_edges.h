// What lies between runs of exact zeros. python/papr/kernels/python/cfr/burst_edges.py explains it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>

namespace papr {

inline constexpr int64_t kGap = 4;
inline constexpr int64_t kCrossingsInACell = 16;
inline constexpr int64_t kBurstMargin = kGap / 2;

struct Burst {
    int64_t start, stop;
    double energy;
    bool is_open = true;
    bool is_judged = false;
    double average = 0;
    bool is_packet = false;
    bool is_cut = false;
};

class Bursts {
public:
    explicit Bursts(int64_t cell) : longest_crossing_(std::max(kGap, cell / kCrossingsInACell)) {}

    // Takes the next n samples: all of them zero if there is no energy, and otherwise none.
    void push(int64_t n, double energy, double first_power, double last_power)
    {
        if (energy > 0) {
            if (bursts_.empty() || !goes_on(first_power)) {
                close();
                bursts_.push_back({length_, length_, 0});
            }
            bursts_.back().stop = length_ + n;
            bursts_.back().energy += energy;
            last_power_ = last_power;
        }
        length_ += n;
        if (!bursts_.empty() && length_ - bursts_.back().stop >= longest_crossing_)
            close();
    }

    void close()
    {
        if (!bursts_.empty())
            bursts_.back().is_open = false;
    }

    template <class Visit> void within(int64_t start, int64_t stop, Visit visit)
    {
        for (Burst& burst : bursts_) {
            if (burst.start >= stop)
                return;
            if (burst.stop > start)
                visit(burst);
        }
    }

    // For samples in rising order. `index` starts at 0, and keeps the place between calls.
    Burst& nearest(int64_t sample, size_t& index)
    {
        while (index + 1 < bursts_.size() && bursts_[index + 1].start - kBurstMargin <= sample)
            ++index;
        return bursts_.at(index);
    }

    void forget_before(int64_t sample)
    {
        while (bursts_.size() > 1 && bursts_.front().stop + kBurstMargin <= sample)
            bursts_.pop_front();
    }

private:
    bool goes_on(double first_power) const
    {
        const int64_t gap = length_ - bursts_.back().stop;
        const auto [low, high] = std::minmax(first_power, last_power_);
        return gap < kGap || (gap < longest_crossing_ && (high == low || high == 2 * low));
    }

    int64_t longest_crossing_;
    double last_power_ = 0;
    std::deque<Burst> bursts_;
    int64_t length_ = 0;
};

} // namespace papr
