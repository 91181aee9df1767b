// The reducer with its target in dB, and with a check of what comes out. It is the twin of
// PeakReducer in python/papr/signals/peak_reduction.py, which gives the reasons.
#pragma once

#include "meter.h"
#include "reducer.h"

#include <optional>
#include <string>

namespace papr {

struct ReductionTarget {
    std::optional<double> papr_db, ceiling_db;

    // Throws if there is neither, or one is out of range.
    void check() const;
    bool operator==(const ReductionTarget& other) const
    {
        return papr_db == other.papr_db && ceiling_db == other.ceiling_db;
    }
};

struct ReductionCost {
    uint64_t samples = 0;
    size_t invalid = 0;
    std::optional<double> evm;
    double excess_db = 0;
    bool is_out_of_band = false;

    std::string shortfall() const;
};

class TruePeakCheck {
public:
    TruePeakCheck(const std::vector<float>& taps, double margin, int64_t most);

    void push(const std::complex<float>* y, int64_t n);
    double end_stretch(double limit, int64_t skip);

private:
    void measure(const std::complex<float>* y, size_t n);

    Meter meter_;
    double margin_;
    int64_t most_;
    int64_t position_ = 0;
    double peak_ = 0;
};

class CheckedReducer {
public:
    CheckedReducer(const ReducerPlan& plan, const std::vector<float>& check_taps, double margin,
                   int64_t checked, const ReductionTarget& target);

    size_t delay() const { return delay_; }
    size_t held() const { return kernel_.held(); }
    // The most that push() writes beyond the number of samples that it takes.
    size_t frame() const { return kernel_.frame_samples(); }
    const ReductionTarget& target() const { return target_; }

    void set_target(const ReductionTarget& target);
    size_t push(const std::complex<float>* x, size_t n, std::complex<float>* out);
    size_t finish(std::complex<float>* out);
    ReductionCost take_cost();

private:
    size_t count(const std::complex<float>* y, size_t n);

    Reducer kernel_;
    TruePeakCheck check_;
    const size_t lag_, delay_;
    ReductionTarget target_;
    uint64_t written_ = 0;
};

} // namespace papr
