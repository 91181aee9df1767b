#include "reference_power.h"

#include <algorithm>
#include <cmath>

namespace papr {
namespace {

constexpr double kTails = 0.1;
constexpr double kOutOfBand = 0.03;
const double kIdle = std::pow(10, -kIdleDb / 10.0);
constexpr double kMostIdle = 0.05;
constexpr double kLeastSteady = 0.25;
constexpr double kEdge = 0.1;

bool is_weaker(double a, double b)
{
    return std::abs(a) < std::abs(b);
}

} // namespace

void Levels::push(CellPower sums, int64_t filled)
{
    const double count = 2 * filled >= cell_ ? filled : cell_;
    stretches_.push({std::max(sums.power / count, kLeastPower), sums.surprise / count,
                     sums.coherent / count, sums.peak});
    cells_.push_back({sums.power, sums.surprise > sums.power ? kOutOfBand : 1});
}

void Levels::take(size_t count, std::vector<double>& levels)
{
    steady_.clear();
    stretches_.take(count, count + guard_, steady_);
    const int64_t known = steady_.size();
    own_.resize(count + 2 * guard_);
    double* const ahead = &own_[guard_];
    bursts_.within(taken_ * cell_, (taken_ + known) * cell_, [&](Burst& burst) {
        if (!(burst.is_open || burst.is_judged))
            judge(burst);
        const int64_t stop = std::min(known, (burst.stop + cell_ - 1) / cell_ - taken_);
        for (int64_t i = std::max<int64_t>(0, burst.start / cell_ - taken_); i < stop; ++i) {
            const bool is_own = burst.is_packet || burst.average > std::abs(steady_[i]);
            ahead[i] = std::max(ahead[i], is_own ? burst.average : steady_[i], is_weaker);
        }
    });
    taken_ += count;

    for (const double* own = ahead; own != ahead + count; ++own) {
        const double *first = own - guard_, *end = own + guard_ + 1;
        const double tails = kTails * *std::max_element(first, end);
        levels.push_back(
            *own != 0 ? std::max({own[-1], std::abs(*own), own[1], tails})
                      : std::max(std::abs(*std::max_element(first, end, is_weaker)), kLeastPower));
    }
    own_.erase(own_.begin(), own_.begin() + count);
    own_.resize(guard_);
}

void Levels::count(int64_t stop, LevelCounts& counts)
{
    const int64_t start = first_ * cell_;
    bursts_.within(start, stop, [&](const Burst& burst) {
        const int64_t low = std::max(start, burst.start), high = std::min(stop, burst.stop);
        if (burst.is_packet) {
            counts.samples[kLevelBins] += high - low;
            counts.energies[kLevelBins] += burst.energy * (high - low) / (burst.stop - burst.start);
            return;
        }
        for (int64_t index = low / cell_; index * cell_ < high; ++index) {
            const int64_t n = std::min(high, (index + 1) * cell_) - std::max(low, index * cell_);
            count_cell(index - first_ + 1, n, counts);
        }
    });
    cells_.erase(cells_.begin(), cells_.begin() + (stop / cell_ - first_));
    first_ = stop / cell_;
    bursts_.forget_before(stop);
}

void Levels::count_cell(size_t index, double samples, LevelCounts& counts) const
{
    const auto [energy, share] = cells_[index];
    if (samples == cell_ && index + 1 < cells_.size()) {
        const auto [weaker, louder] =
            std::minmax(cells_[index - 1].energy, cells_[index + 1].energy);
        if (weaker > 0 && weaker < kEdge * energy && energy < louder)
            samples *= energy / louder;
    }
    const double level_db = 10 * std::log10(std::max(kLeastPower, share * energy / samples));
    const int bin = std::min(kLevelBins - 1, static_cast<int>(level_db - kLowestBinDb));
    counts.samples[bin] += samples;
    counts.energies[bin] += energy;
}

void Levels::judge(Burst& burst) const
{
    burst.is_judged = true;
    const int64_t length = burst.stop - burst.start;
    if (length > delay_)
        return;
    const double mean = std::max(kLeastPower, burst.energy / length);
    burst.average = mean * allowance(static_cast<double>(length) / cell_);
    const int64_t first = std::max<int64_t>(0, (burst.start + cell_ - 1) / cell_ - first_);
    const int64_t whole = std::max<int64_t>(0, burst.stop / cell_ - first_ - first);
    const auto begin = cells_.begin() + (whole ? first + 1 : 0), end = begin + whole;
    double loudest = 0, apparent = 0;
    for (auto cell = begin; cell != end; ++cell) {
        loudest = std::max(loudest, cell->energy / cell_);
        apparent = std::max(apparent, cell->energy * cell->share);
    }
    const auto is_idle = [&](Cell cell) { return cell.energy * cell.share < kIdle * apparent; };
    burst.is_packet =
        std::count_if(begin, end, is_idle) <= kMostIdle * whole && mean >= kLeastSteady * loudest;
}

} // namespace papr
