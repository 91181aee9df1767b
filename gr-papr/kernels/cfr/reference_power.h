// The average to which the target refers. python/papr/kernels/python/cfr/reference_power.py
// explains it.
#pragma once

#include "burst_edges.h"
#include "power_steps.h"

#include <array>

namespace papr {

inline constexpr int kIdleDb = 25;
inline constexpr int kLowestBinDb = -300, kLevelBins = 601;

struct LevelCounts {
    std::array<double, kLevelBins + 1> samples{}, energies{};
};

class Levels {
public:
    Levels(size_t cell, size_t reach, size_t delay)
        : cell_(cell), guard_(reach + 1), delay_(delay), bursts_(cell), own_(guard_)
    {
    }

    Bursts& bursts() { return bursts_; }
    void push(CellPower sums, int64_t filled);
    // Appends the levels of the next cells.
    void take(size_t count, std::vector<double>& levels);
    void count(int64_t stop, LevelCounts& counts);

private:
    struct Cell {
        double energy, share;
    };

    void count_cell(size_t index, double samples, LevelCounts& counts) const;
    void judge(Burst& burst) const;

    int64_t cell_, guard_, delay_;
    Bursts bursts_;
    Stretches stretches_;
    std::vector<double> steady_;
    // The levels of the last guard_ cells that were taken, before their neighbours counted.
    std::vector<double> own_;
    int64_t taken_ = 0;
    std::deque<Cell> cells_{{0, 1}}; // From the one before first_ on.
    int64_t first_ = 0;
};

} // namespace papr
