#include "checked_reducer.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace papr {
namespace {

constexpr double kSlackDb = 0.05;

double ratio_of(std::optional<double> db, double less)
{
    return db ? std::pow(10, (*db - less) / 10) : std::numeric_limits<double>::infinity();
}

} // namespace

CheckedReducer::CheckedReducer(const ReducerPlan& plan, const TruePeakOptions& meter,
                               bool is_too_wide, const ReductionTarget& target)
    : kernel_(plan), check_(plan, meter, is_too_wide), lag_(plan.lag()), delay_(plan.delay())
{
    set_target(target);
}

void CheckedReducer::set_target(const ReductionTarget& target)
{
    target.check();
    kernel_.set_target(ratio_of(target.papr_db, 0), ratio_of(target.ceiling_db, kSlackDb));
    check_.set_target(target, std::min(held(), lag_));
}

size_t CheckedReducer::push(const std::complex<float>* x, size_t n, std::complex<float>* out)
{
    n = kernel_.process(reinterpret_cast<const float*>(x), n, reinterpret_cast<float*>(out));
    check_.push(out, n);
    return n;
}

size_t CheckedReducer::finish(std::complex<float>* out)
{
    const size_t n = kernel_.finish(reinterpret_cast<float*>(out));
    check_.push(out, n);
    check_.end_burst();
    return n;
}

ReductionCost CheckedReducer::take_cost(bool is_last)
{
    return check_.take_cost(kernel_.take_totals(), is_last);
}

} // namespace papr
