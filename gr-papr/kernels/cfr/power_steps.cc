#include "power_steps.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace papr {
namespace {

constexpr double kSlack = 0.12;
constexpr double kEvidence = 8;
constexpr double kLeastWeight = 0.01;
constexpr double kFading = 0.8;
constexpr double kDeepestFade = 0.01;
constexpr double kMemory = 4096;
constexpr double kPartFilled = 0.6;
constexpr double kPulseCells = 3;
constexpr double kLeastPulse = 20;
constexpr double kRampCells = 32;
constexpr double kIdle = 0.1;
constexpr double kAllowance = 1.034;
constexpr double kUncertainty = 0.27;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

CellPower joined(CellPower a, CellPower b)
{
    return {a.power + b.power, a.surprise + b.surprise, a.coherent + b.coherent,
            std::max(a.peak, b.peak)};
}

double weight_of(const CellPower& sum)
{
    const double rest = std::max(0.0, 1 - sum.coherent / sum.power);
    // The sum is then over 1, and a signal that fills its bands is spared the root.
    return rest > 0.9 ? 1 : std::clamp(0.3 * std::sqrt(rest) + rest * rest, kLeastWeight, 1.0);
}

} // namespace

double allowance(double cells)
{
    return std::max(1.0, kAllowance - kUncertainty / std::sqrt(cells));
}

double Stretches::Stretch::mean() const
{
    double power = sum.power, count = cells;
    for (const double edge : {first, last}) {
        if (edge < kPartFilled * sum.power / cells) {
            power -= edge;
            count -= 1;
        }
    }
    return power / count * allowance(count * weight_of(sum));
}

double Stretches::Stretch::level(const Stretch* before, const Stretch* after, double signal) const
{
    double beside = 0;
    for (const Stretch* neighbour : {before, after}) {
        if (neighbour && neighbour->cells > kPulseCells)
            beside = std::max(beside, neighbour->mean());
    }
    if (cells < kPulseCells && sum.power < kLeastPulse * beside)
        return beside;
    if (cells <= kPulseCells)
        return std::max({sum.peak, beside, kLeastPower});
    const double own = mean();
    if (sum.surprise > sum.power && own < kIdle * std::abs(signal))
        return -std::abs(signal);
    return cells < kRampCells ? std::max(own, beside) : own;
}

void Stretches::push(CellPower cell)
{
    waiting_.push_back(cell);
    if (stretches_.empty()) {
        stretches_.push_back({1, 1, cell, cell.power, cell.power});
        return;
    }
    Stretch& now = stretches_.back();
    const double ratio = cell.power * now.cells / now.sum.power;
    double weight = weight_of(now.sum);
    rise_ = std::max(0.0, rise_ + weight * (ratio - 1 - kSlack));
    if (ratio < kDeepestFade)
        weight = 1;
    const double fading = kFading * (1 - weight) * (1 - weight);
    fall_ = std::max(0.0, fall_ - weight * (std::log(ratio) + kSlack + fading));
    if (rise_ > kEvidence || fall_ > kEvidence) {
        split(now);
        return;
    }
    now.waiting += 1;
    now.cells += 1;
    now.sum = joined(now.sum, cell);
    now.last = cell.power;
    if (now.cells >= kMemory) {
        for (double* sum : {&now.cells, &now.sum.power, &now.sum.surprise, &now.sum.coherent})
            *sum /= 2;
        now.first = kInfinity;
    }
}

void Stretches::take(size_t count, size_t most, std::vector<double>& levels)
{
    size_t left = count;
    double signal = signal_;
    const Stretch* before = earlier_ ? &*earlier_ : nullptr;
    for (size_t index = 0; index < stretches_.size() && levels.size() < most; ++index) {
        Stretch& stretch = stretches_[index];
        const Stretch* after = index + 1 < stretches_.size() ? &stretches_[index + 1] : nullptr;
        signal = stretch.level(before, after, signal);
        levels.resize(std::min(most, levels.size() + stretch.waiting), signal);
        const size_t taken = std::min(left, stretch.waiting);
        stretch.waiting -= taken;
        left -= taken;
        if (!stretch.waiting && after)
            signal_ = signal;
        before = &stretch;
    }
    for (; stretches_.size() > 1 && !stretches_.front().waiting; stretches_.pop_front())
        earlier_ = stretches_.front();
    waiting_.erase(waiting_.begin(), waiting_.begin() + count);
}

void Stretches::split(Stretch& old)
{
    const auto back = waiting_.rbegin();
    const size_t most = std::min(old.waiting, static_cast<size_t>(old.cells) - 1);
    CellPower sum, moved;
    size_t count = 0;
    double least = kInfinity;
    for (size_t n = 0; n <= most; ++n) {
        if (n)
            sum = joined(sum, back[n]);
        const double kept = old.cells - n;
        const double cost =
            kept * std::log(std::max(kLeastPower, (old.sum.power - sum.power) / kept)) +
            (n + 1) * std::log((back->power + sum.power) / (n + 1));
        if (cost < least) {
            least = cost;
            count = n;
            moved = sum;
        }
    }
    old.waiting -= count;
    old.cells -= count;
    old.sum.power = std::max(kLeastPower, old.sum.power - moved.power);
    old.sum.surprise -= moved.surprise;
    old.sum.coherent -= moved.coherent;
    if (old.waiting)
        old.last = back[count + 1].power;
    stretches_.push_back(
        {count + 1, count + 1.0, joined(*back, moved), back[count].power, back->power});
    rise_ = fall_ = 0;
}

} // namespace papr
