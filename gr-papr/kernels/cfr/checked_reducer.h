// The reducer with its target in dB, and with a check of what comes out. It is the twin of
// PeakReducer in python/papr/signals/cfr/peak_reduction.py, which gives the reasons.
#pragma once

#include "reducer.h"
#include "target_check.h"

namespace papr {

class CheckedReducer {
public:
    CheckedReducer(const ReducerPlan& plan, const TruePeakOptions& meter, bool is_too_wide,
                   const ReductionTarget& target);

    size_t delay() const { return delay_; }
    size_t held() const { return kernel_.held(); }
    // The most that push() writes beyond the number of samples that it takes.
    size_t frame() const { return kernel_.frame_samples(); }
    const ReductionTarget& target() const { return check_.target(); }

    void set_target(const ReductionTarget& target);
    size_t push(const std::complex<float>* x, size_t n, std::complex<float>* out);
    size_t finish(std::complex<float>* out);
    ReductionCost take_cost(bool is_last);

private:
    Reducer kernel_;
    ReductionCheck check_;
    const size_t lag_, delay_;
};

} // namespace papr
