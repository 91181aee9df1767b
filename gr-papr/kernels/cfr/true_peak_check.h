// The true peak of the reducer's output. python/papr/signals/cfr/true_peak_check.py explains it.
#pragma once

#include "kernels/fft_filter.h"
#include "kernels/meter.h"

namespace papr {

struct TruePeakOptions {
    std::vector<std::complex<float>> half_way_response;
    size_t half_way_taps;
    std::vector<float> meter_taps;
    int64_t most;
};

class TruePeakCheck {
public:
    explicit TruePeakCheck(const TruePeakOptions& options);

    void skip(int64_t count) { position_ = -count; }
    void push(const std::complex<float>* y, int64_t n);
    void end_burst();
    double end_stretch();

private:
    void measure_between();
    void measure(Meter& meter, const std::complex<float>* y, size_t n);
    void complete_frame(Meter& meter);

    const FftFilter filter_;
    Meter true_meter_, plain_meter_;
    const int64_t most_;
    int64_t position_ = 0;
    double peak_ = 0;
    bool is_at_start_ = true;
    std::vector<std::complex<float>> recent_, between_, doubled_;
    std::vector<float> peaks_;
};

} // namespace papr
