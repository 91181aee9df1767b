#include "vector_ops.h"

#include "targets.h"
#include "tile.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vector_ops.cc"
#include <hwy/foreach_target.h> // Includes this file again for each target.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace papr::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kMaxLanes>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;
constexpr Floats df;
constexpr Ints di;
constexpr size_t kLanes = hn::MaxLanes(df);

// clang-format off
#include "simd/reductions-inl.h"
#include "simd/sliding-inl.h"
#include "simd/samples-inl.h"
#include "simd/readout-inl.h"
#include "simd/gating-inl.h"
#include "simd/counting-inl.h"
#include "simd/decoding-inl.h"
// clang-format on

template <class Op> constexpr Reduction kReduction = {Op::of_range, pairwise<Op>, sliding<Op>};

const VectorOps* table()
{
    static const VectorOps ops = {hwy::TargetName(HWY_TARGET),
                                  kReduction<Sum>,
                                  kReduction<Max>,
                                  power,
                                  split,
                                  inspect,
                                  interpolate,
                                  read_out,
                                  find,
                                  cube_sum,
                                  gated_power,
                                  cell_means,
                                  cell_means_if_valid,
                                  multiply,
                                  multiply_add,
                                  highest_power,
                                  sum_and_count,
                                  decode,
                                  subtract,
                                  smooth,
                                  levels,
                                  first_past};
    return &ops;
}

} // namespace
} // namespace papr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace papr {
namespace {

HWY_EXPORT(table);

std::atomic<const VectorOps*> chosen{nullptr};

} // namespace

const VectorOps& vector_ops()
{
    if (!chosen)
        chosen = HWY_DYNAMIC_DISPATCH(table)();
    return *chosen;
}

std::vector<std::string> targets()
{
    std::vector<std::string> names;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

void use_target(const std::string& name)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        if (name == hwy::TargetName(target)) {
            hwy::SetSupportedTargetsForTest(target);
            chosen = HWY_DYNAMIC_DISPATCH(table)();
            hwy::SetSupportedTargetsForTest(0);
            return;
        }
    }
    throw std::invalid_argument("this processor does not run the target " + name);
}

} // namespace papr
#endif
