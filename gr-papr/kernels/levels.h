// The power of a signal whose level may step. python/papr/kernels/python/levels.py explains it.
#pragma once

#include <cstddef>
#include <deque>
#include <vector>

namespace papr {

struct CellPower {
    double power = 0;
    double surprise = 0;
    double coherent = 0;

    CellPower operator+(CellPower other) const
    {
        return {power + other.power, surprise + other.surprise, coherent + other.coherent};
    }
    CellPower operator/(double n) const { return {power / n, surprise / n, coherent / n}; }
};

class Levels {
public:
    explicit Levels(size_t reach) : guard_(reach + 1), own_(guard_) {}

    void push(CellPower cell);
    // Appends the levels of the next cells.
    void take(size_t count, std::vector<double>& levels);

private:
    struct Stretch {
        size_t waiting;
        double cells, power, surprise, coherent, first, last;

        double weight() const;
        double level(double signal) const;
    };

    void split(Stretch& old);

    size_t guard_;
    // The levels of the last guard_ cells that were taken, before their neighbours counted.
    std::vector<double> own_;
    std::deque<CellPower> waiting_;
    std::deque<Stretch> stretches_;
    double rise_ = 0, fall_ = 0, signal_ = 0;
};

} // namespace papr
