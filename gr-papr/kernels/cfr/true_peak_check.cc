#include "true_peak_check.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace papr {
namespace {

using Sample = std::complex<float>;

constexpr size_t kFrame = 256;

} // namespace

TruePeakCheck::TruePeakCheck(const TruePeakOptions& options)
    : filter_(reinterpret_cast<const float*>(options.half_way_response.data()),
              options.half_way_response.size(), options.half_way_taps),
      true_meter_(true, options.meter_taps, false), plain_meter_(true, {}, false),
      most_(options.most)
{
    for (Meter* meter : {&true_meter_, &plain_meter_}) {
        meter->set_readout({static_cast<int>(Output::kPeak)}, true, 0);
        meter->configure(kFrame, {kFrame}, 0);
    }
}

void TruePeakCheck::push(const Sample* y, int64_t n)
{
    const int64_t start = std::clamp<int64_t>(-position_, 0, n);
    const int64_t stop = std::clamp(most_ - position_, start, n);
    position_ += n;
    if (n && std::exchange(is_at_start_, false))
        recent_.assign(filter_.taps() / 2 - 1, *y);
    recent_.insert(recent_.end(), y + start, y + stop);
    measure_between();
    measure(plain_meter_, y + start, n - start);
}

void TruePeakCheck::end_burst()
{
    if (!recent_.empty() && position_ <= most_) {
        recent_.insert(recent_.end(), filter_.taps() / 2, Sample(recent_.back()));
        measure_between();
    }
    recent_.clear();
    is_at_start_ = true;
    complete_frame(true_meter_);
}

double TruePeakCheck::end_stretch()
{
    if (position_ > 0) {
        complete_frame(true_meter_);
        complete_frame(plain_meter_);
        position_ = 0;
    }
    recent_.clear();
    return std::exchange(peak_, 0);
}

void TruePeakCheck::measure_between()
{
    if (recent_.size() < filter_.taps())
        return;
    const size_t count = recent_.size() - (filter_.taps() - 1);
    between_.resize(count);
    doubled_.resize(2 * count);
    filter_.run(reinterpret_cast<const float*>(recent_.data()), true, count,
                reinterpret_cast<float*>(between_.data()));
    const Sample* own = &recent_[filter_.taps() / 2 - 1];
    for (size_t i = 0; i < count; ++i) {
        doubled_[2 * i] = own[i];
        doubled_[2 * i + 1] = between_[i];
    }
    recent_.erase(recent_.begin(), recent_.begin() + count);
    measure(true_meter_, doubled_.data(), doubled_.size());
}

void TruePeakCheck::complete_frame(Meter& meter)
{
    static const std::vector<Sample> nothing(kFrame + kReach,
                                             std::numeric_limits<float>::quiet_NaN());
    measure(meter, nothing.data(), nothing.size());
}

void TruePeakCheck::measure(Meter& meter, const Sample* y, size_t n)
{
    if (!n)
        return;
    peaks_.resize(n / kFrame + 2);
    float* const outs[] = {peaks_.data()};
    peaks_.resize(meter.process(reinterpret_cast<const float*>(y), n, outs));
    for (const double peak : peaks_)
        peak_ = std::max(peak_, peak);
}

} // namespace papr
