#include "levels.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace papr {
namespace {

constexpr double kLeast = 1e-30; // kSilence, as Python rounds it.
constexpr double kSlack = 0.12;
constexpr double kEvidence = 8;
constexpr double kLeastWeight = 0.01;
constexpr double kFading = 0.8;
constexpr double kMemory = 4096;
constexpr double kPartFilled = 0.6;
constexpr double kLeastBurst = 100;
constexpr double kIdle = 0.1;
constexpr double kTails = 0.1;
constexpr double kAllowance = 1.034;
constexpr double kUncertainty = 0.27;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

} // namespace

double Levels::Stretch::weight() const
{
    const double rest = std::max(0.0, 1 - coherent / power);
    // The sum is then over 1, and a signal that fills its bands is spared the root.
    return rest > 0.9 ? 1 : std::clamp(0.3 * std::sqrt(rest) + rest * rest, kLeastWeight, 1.0);
}

double Levels::Stretch::level(double signal) const
{
    if (cells <= 2 && signal != 0)
        return power > kLeastBurst * std::abs(signal) ? power : signal;
    double sum = power, count = cells;
    for (const double edge : {first, last}) {
        if (edge < kPartFilled * power / cells) {
            sum -= edge;
            count -= 1;
        }
    }
    if (surprise > power && sum < kIdle * std::abs(signal) * count)
        return -std::abs(signal);
    return sum / count * std::max(1.0, kAllowance - kUncertainty / std::sqrt(count * weight()));
}

void Levels::push(CellPower cell)
{
    const double power = cell.power = std::max(cell.power, kLeast);
    waiting_.push_back(cell);
    if (stretches_.empty()) {
        stretches_.push_back({1, 1, power, cell.surprise, cell.coherent, power, power});
        return;
    }
    Stretch& now = stretches_.back();
    const double ratio = power * now.cells / now.power, weight = now.weight();
    const double fading = kFading * (1 - weight) * (1 - weight);
    rise_ = std::max(0.0, rise_ + weight * (ratio - 1 - kSlack));
    fall_ = std::max(0.0, fall_ - weight * (std::log(ratio) + kSlack + fading));
    if (rise_ > kEvidence || fall_ > kEvidence) {
        split(now);
        return;
    }
    now.waiting += 1;
    now.cells += 1;
    now.power += power;
    now.surprise += cell.surprise;
    now.coherent += cell.coherent;
    now.last = power;
    if (now.cells >= kMemory) {
        for (double* sum : {&now.cells, &now.power, &now.surprise, &now.coherent})
            *sum /= 2;
        now.first = kInfinity;
    }
}

void Levels::take(size_t count, std::vector<double>& levels)
{
    const size_t size = count + 2 * guard_;
    size_t left = count;
    double signal = signal_;
    for (Stretch& stretch : stretches_) {
        signal = stretch.level(signal);
        own_.resize(std::min(size, own_.size() + stretch.waiting), signal);
        const size_t taken = std::min(left, stretch.waiting);
        stretch.waiting -= taken;
        left -= taken;
        if (!stretch.waiting && &stretch != &stretches_.back())
            signal_ = signal;
    }
    while (stretches_.size() > 1 && !stretches_.front().waiting)
        stretches_.pop_front();
    waiting_.erase(waiting_.begin(), waiting_.begin() + count);

    own_.resize(size);
    for (const double* own = &own_[guard_]; own != &own_[guard_ + count]; ++own) {
        const double loudest = *std::max_element(own - guard_, own + guard_ + 1);
        levels.push_back(std::max({own[-1], std::abs(*own), own[1], kTails * loudest}));
    }
    own_.erase(own_.begin(), own_.begin() + count);
    own_.resize(guard_);
}

void Levels::split(Stretch& old)
{
    const auto back = waiting_.rbegin();
    const size_t most = std::min(old.waiting, static_cast<size_t>(old.cells) - 1);
    CellPower sum, moved;
    size_t count = 0;
    double least = kInfinity;
    for (size_t n = 0; n <= most; ++n) {
        if (n)
            sum = sum + back[n];
        const double kept = old.cells - n;
        const double cost = kept * std::log(std::max(kLeast, (old.power - sum.power) / kept)) +
                            (n + 1) * std::log((back->power + sum.power) / (n + 1));
        if (cost < least) {
            least = cost;
            count = n;
            moved = sum;
        }
    }
    old.waiting -= count;
    old.cells -= count;
    old.power = std::max(kLeast, old.power - moved.power);
    old.surprise -= moved.surprise;
    old.coherent -= moved.coherent;
    if (old.waiting)
        old.last = back[count + 1].power;
    sum = *back + moved;
    stretches_.push_back({count + 1, count + 1.0, sum.power, sum.surprise, sum.coherent,
                          back[count].power, back->power});
    rise_ = fall_ = 0;
}

} // namespace papr
