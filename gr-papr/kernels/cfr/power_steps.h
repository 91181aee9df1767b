// The power of a signal whose level may step. python/papr/kernels/python/cfr/power_steps.py
// explains it.
#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

namespace papr {

inline constexpr double kLeastPower = 1e-30; // kSilence, as Python rounds it.

struct CellPower {
    double power = 0;
    double surprise = 0;
    double coherent = 0;
    double peak = 0;
};

double allowance(double cells);

class Stretches {
public:
    void push(CellPower cell);
    // Appends the levels of up to `most` cells, of which `count` then wait no longer.
    void take(size_t count, size_t most, std::vector<double>& levels);

private:
    struct Stretch {
        size_t waiting;
        double cells;
        CellPower sum;
        double first, last;

        double mean() const;
        double level(const Stretch* before, const Stretch* after, double signal) const;
    };

    void split(Stretch& old);

    std::deque<CellPower> waiting_;
    std::deque<Stretch> stretches_;
    std::optional<Stretch> earlier_;
    double rise_ = 0, fall_ = 0, signal_ = 0;
};

} // namespace papr
