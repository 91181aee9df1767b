#include "checked_reducer.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>
#include <stdexcept>
#include <utility>

namespace papr {
namespace {

constexpr double kMaxTargetDb = 300;
constexpr double kSlackDb = 0.05;
constexpr double kHeavyLoss = 0.95, kKeptSlack = 1.02;
constexpr double kMatters = 0.25;
constexpr size_t kCheckFrame = 256;

double ratio_of(std::optional<double> db, double less)
{
    return db ? std::pow(10, (*db - less) / 10) : std::numeric_limits<double>::infinity();
}

} // namespace

void ReductionTarget::check() const
{
    if (!papr_db && !ceiling_db)
        throw std::invalid_argument("there must be a target: papr_db, ceiling_db or both");
    if (papr_db && !(*papr_db >= 0 && *papr_db <= kMaxTargetDb))
        throw std::invalid_argument("papr_db must be a number from 0 to 300");
    if (ceiling_db && !(std::abs(*ceiling_db) <= kMaxTargetDb))
        throw std::invalid_argument("ceiling_db must be a number from -300 to 300");
}

std::string ReductionCost::shortfall() const
{
    char excess[32];
    std::snprintf(excess, sizeof(excess), "%.2f", excess_db);
    return std::string("the target is out of reach: peaks stay ") + excess +
           " dB or more over it. " +
           (is_out_of_band
                ? "Some of the signal lies outside the band: filter it first, or widen the band"
                : "Raise it, or check that the signal lies within the band");
}

TruePeakCheck::TruePeakCheck(const std::vector<float>& taps, double margin, int64_t most)
    : meter_(true, taps, false), margin_(margin), most_(most)
{
    meter_.set_readout({static_cast<int>(Output::kPeak)}, true, 0);
    meter_.configure(kCheckFrame, {kCheckFrame}, 0);
}

void TruePeakCheck::push(const std::complex<float>* y, int64_t n)
{
    const int64_t start = std::max<int64_t>(0, -position_), stop = std::min(n, most_ - position_);
    if (start < stop)
        measure(y + start, stop - start);
    position_ += n;
}

double TruePeakCheck::end_stretch(double limit, int64_t skip)
{
    static const std::vector<std::complex<float>> nothing(kCheckFrame + kReach,
                                                          std::numeric_limits<float>::quiet_NaN());
    if (position_ > 0)
        measure(nothing.data(), nothing.size());
    position_ = -skip;
    const double peak = std::exchange(peak_, 0);
    return limit && peak > limit * margin_ ? peak / limit : 1;
}

void TruePeakCheck::measure(const std::complex<float>* y, size_t n)
{
    std::vector<float> peaks(n / kCheckFrame + 1);
    float* const outs[] = {peaks.data()};
    peaks.resize(meter_.process(reinterpret_cast<const float*>(y), n, outs));
    for (const double peak : peaks)
        peak_ = std::max(peak_, peak);
}

CheckedReducer::CheckedReducer(const ReducerPlan& plan, const std::vector<float>& check_taps,
                               double margin, int64_t checked, const ReductionTarget& target)
    : kernel_(plan), check_(check_taps, margin, checked), lag_(2 * plan.reach * plan.cell),
      delay_((plan.frame + plan.look_ahead) * plan.cell + lag_)
{
    set_target(target);
}

void CheckedReducer::set_target(const ReductionTarget& target)
{
    target.check();
    target_ = target;
    kernel_.set_target(ratio_of(target.papr_db, 0), ratio_of(target.ceiling_db, kSlackDb));
}

size_t CheckedReducer::push(const std::complex<float>* x, size_t n, std::complex<float>* out)
{
    return count(
        out, kernel_.process(reinterpret_cast<const float*>(x), n, reinterpret_cast<float*>(out)));
}

size_t CheckedReducer::finish(std::complex<float>* out)
{
    return count(out, kernel_.finish(reinterpret_cast<float*>(out)));
}

size_t CheckedReducer::count(const std::complex<float>* y, size_t n)
{
    check_.push(y, n);
    written_ += n;
    return n;
}

ReductionCost CheckedReducer::take_cost()
{
    const ReducerTotals totals = kernel_.take_totals();
    ReductionCost cost;
    cost.samples = std::exchange(written_, 0);
    cost.invalid = totals.invalid;
    double excess = 1;
    if (totals.limit && totals.peak > kMatters * totals.highest_limit)
        excess = totals.peak / totals.limit;
    if (totals.energy) {
        const std::complex<double> change = totals.error_along_input / totals.energy;
        const double gain = std::norm(1.0 + change);
        const double distortion =
            std::max(0.0, totals.error_energy / totals.energy - std::norm(change));
        cost.evm = std::sqrt(distortion / std::max<double>(gain, kSilence));
        if (const double kept = gain + distortion; !target_.ceiling_db && kept < kHeavyLoss) {
            const double reckoned =
                std::max(kLeastKept, cost.samples >= delay_ ? totals.most_kept : 0);
            if (reckoned > kept * kKeptSlack)
                excess = std::max(excess, reckoned / std::max<double>(kept, kSilence));
        }
    }
    const double between = check_.end_stretch(totals.highest_limit, std::min(held(), lag_));
    cost.is_out_of_band = 10 * std::log10(between / excess) > kSlackDb;
    const double excess_db = 10 * std::log10(std::max(excess, between));
    cost.excess_db = excess_db > kSlackDb ? excess_db : 0;
    return cost;
}

} // namespace papr
