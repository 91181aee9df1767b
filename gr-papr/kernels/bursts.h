// What lies between runs of exact zeros. python/papr/kernels/python/bursts.py explains it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>

namespace papr {

inline constexpr int64_t kGap = 4;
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
    // Takes the next n samples: all of them zero if there is no energy, and otherwise none.
    void push(int64_t n, double energy)
    {
        if (energy > 0 && !bursts_.empty() && bursts_.back().is_open) {
            bursts_.back().stop = length_ + n;
            bursts_.back().energy += energy;
        } else if (energy > 0) {
            bursts_.push_back({length_, length_ + n, energy});
        }
        length_ += n;
        if (!bursts_.empty() && length_ - bursts_.back().stop >= kGap)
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
    std::deque<Burst> bursts_;
    int64_t length_ = 0;
};

} // namespace papr
