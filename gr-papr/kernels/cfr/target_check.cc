#include "target_check.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace papr {
namespace {

constexpr double kMaxTargetDb = 300;
constexpr double kCellValues = 32;
constexpr double kMissedDb = 0.25;
constexpr double kChanceDb = 13;
constexpr double kMarginDb = 0.05;
constexpr double kHeavyLoss = 0.8;
constexpr double kMostCeilingEvm = 0.1;

double decibels(double power)
{
    return 10 * std::log10(std::max(power, kLeastPower));
}

std::string printed(const char* format, double value)
{
    char text[400];
    std::snprintf(text, sizeof(text), format, value);
    return text;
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
    return printed("the target is out of reach: peaks stay %.2f dB over it. ", excess_db) + advice;
}

std::string ReductionCost::ceiling_warning() const
{
    return printed("the ceiling costs an EVM of %.1f %%: scale the signal down instead",
                   100 * evm.value_or(0));
}

void ReductionCheck::Sums::add(const Sums& later)
{
    true_peak = std::max(true_peak, later.true_peak);
    peak = std::max(peak, later.peak);
    limit = std::max(limit, later.limit);
    energy += later.energy;
    output_energy += later.output_energy;
    for (int bin = 0; bin <= kLevelBins; ++bin) {
        counts.samples[bin] += later.counts.samples[bin];
        counts.energies[bin] += later.counts.energies[bin];
    }
}

int ReductionCheck::Sums::first_signal_bin() const
{
    std::array<double, kLevelBins> sums;
    std::partial_sum(counts.energies.begin(), counts.energies.end() - 1, sums.begin());
    const int middle = std::lower_bound(sums.begin(), sums.end(), sums.back() / 2) - sums.begin();
    return std::max(0, middle - kIdleDb);
}

ReductionCheck::ReductionCheck(const ReducerPlan& plan, const TruePeakOptions& meter,
                               bool is_too_wide)
    : meter_(meter), is_too_wide_(is_too_wide), values_per_sample_(kCellValues / plan.cell)
{
}

void ReductionCheck::set_target(const ReductionTarget& target, int64_t skip)
{
    target_ = target;
    meter_.skip(skip);
}

void ReductionCheck::push(const std::complex<float>* y, size_t n)
{
    meter_.push(y, n);
    samples_ += n;
}

void ReductionCheck::end_burst()
{
    meter_.end_burst();
    has_ended_ = true;
}

ReductionCost ReductionCheck::take_cost(const ReducerTotals& totals, bool is_last)
{
    const std::complex<double> along = totals.error_along_input;
    const double energy = totals.energy;
    const double output_energy = std::max(0.0, energy + 2 * along.real() + totals.error_energy);
    const Sums recent{meter_.end_stretch(), totals.peak,  totals.limit, energy,
                      output_energy,        totals.counts};
    whole_.add(recent);
    is_last |= has_ended_;
    const Sums& judged = is_last ? whole_ : recent;

    ReductionCost cost;
    cost.samples = std::exchange(samples_, 0);
    cost.invalid = totals.invalid;
    cost.excess_db = std::max(over_papr(judged), over_ceiling(judged));
    cost.advice = advice(judged, cost.excess_db);
    if (energy) {
        const double distortion =
            std::max(0.0, totals.error_energy / energy - std::norm(along / energy));
        cost.evm = std::sqrt(distortion / std::max(std::norm(1.0 + along / energy), kLeastPower));
    }
    cost.is_ceiling_costly = cost.evm > kMostCeilingEvm && target_.ceiling_db &&
                             decibels(totals.limit) > *target_.ceiling_db - 2 * kMarginDb;
    if (is_last) {
        whole_ = {};
        has_ended_ = false;
    }
    return cost;
}

double ReductionCheck::over_papr(const Sums& sums) const
{
    const int first = whole_.first_signal_bin();
    const auto total = [first](const auto& row) {
        return std::accumulate(row.begin() + first, row.end(), 0.0);
    };
    const double count = total(sums.counts.samples);
    const double average = count ? sums.kept() * total(sums.counts.energies) / count : 0;
    if (!target_.papr_db || average < kLeastPower)
        return 0;
    const double excess_db = decibels(sums.true_peak / average) - *target_.papr_db;
    const double chance_db = has_ended_ ? 0 : kChanceDb / std::sqrt(count * values_per_sample_);
    return excess_db > kMissedDb + chance_db ? excess_db : 0;
}

double ReductionCheck::over_ceiling(const Sums& sums) const
{
    if (!target_.ceiling_db)
        return 0;
    const double found = decibels(sums.peak) - *target_.ceiling_db;
    const double measured = decibels(sums.true_peak) - *target_.ceiling_db;
    return found > 0 || measured > kMarginDb ? std::max(found, measured) : 0;
}

const char* ReductionCheck::advice(const Sums& sums, double excess_db) const
{
    const double unseen_db = decibels(sums.true_peak) - decibels(std::max(whole_.limit, sums.peak));
    if (unseen_db > std::min(excess_db / 2, kMissedDb)) {
        return is_too_wide_
                   ? "The band reaches too near to half the sample rate: raise the rate"
                   : "Some of the signal lies outside the band: filter it first, or widen the band";
    }
    if (decibels(sums.peak) > decibels(whole_.limit) + kMarginDb || sums.kept() < kHeavyLoss)
        return "Raise it, or check that the signal lies within the band";
    return "The level changes, and the target holds for each burst and each stretch of steady "
           "power: a ceiling gives all of them one limit";
}

} // namespace papr
