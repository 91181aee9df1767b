#include "resampling.h"

#include "tile.h"

#include <cstdint>
#include <cstring>

namespace papr {
namespace {

// The compiler's own vectors, which every processor of either family has.
using Four = float __attribute__((vector_size(16)));

Four load(const float* from)
{
    Four values;
    std::memcpy(&values, from, sizeof(values));
    return values;
}

} // namespace

void resample(const float* x, double start, double step, const float* taps, size_t phases, size_t n,
              float* out)
{
    const FlushDenormals flush;
    for (int64_t i = 0; i < static_cast<int64_t>(n); ++i) {
        const double place = start + step * i;
        const auto whole = static_cast<int64_t>(place);
        const double phase = (place - whole) * static_cast<int64_t>(phases);
        const auto row = static_cast<int64_t>(phase);
        const auto share = static_cast<float>(phase - row);
        const float *run = x + 2 * whole, *low = taps + row * kResamplingTaps;
        Four early{}, late{};
        for (size_t k = 0; k < kResamplingTaps; k += 4) {
            const Four from = load(low + k);
            const Four w = from + (load(low + kResamplingTaps + k) - from) * share;
            early += load(run + 2 * k) * Four{w[0], w[0], w[1], w[1]};
            late += load(run + 2 * k + 4) * Four{w[2], w[2], w[3], w[3]};
        }
        const Four sum = early + late;
        out[2 * i] = sum[0] + sum[2];
        out[2 * i + 1] = sum[1] + sum[3];
    }
}

} // namespace papr
