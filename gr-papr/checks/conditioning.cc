#include "conditioning.h"

#include "kernels/gating.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace {

using namespace papr;
using Pair = std::complex<float>;
using Exact = std::complex<double>;

struct Worst {
    double share = 0;

    void note(double error, double allowed)
    {
        share = std::isnan(error) ? INFINITY : std::max(share, std::abs(error) / allowed);
    }
};

float* floats(std::vector<Pair>& values)
{
    return reinterpret_cast<float*>(values.data());
}

std::vector<Pair> noise(size_t n, unsigned seed)
{
    std::mt19937 random(seed);
    std::normal_distribution<float> part;
    std::vector<Pair> x(n);
    for (Pair& value : x)
        value = {part(random), part(random)};
    return x;
}

template <class Code> void check_decoding(char type, float centre, Worst& worst)
{
    std::vector<Code> codes(1001);
    std::generate(codes.begin(), codes.end(),
                  [random = std::mt19937(2)]() mutable { return static_cast<Code>(random()); });
    std::vector<float> out(codes.size());
    vector_ops().decode(codes.data(), type, codes.size(), centre, out.data());
    for (size_t i = 0; i < codes.size(); ++i)
        worst.note(out[i] - (codes[i] - double{centre}) / (1 << (8 * sizeof(Code) - 1)), 1e-7);
}

void check_gate(Pair dc, Worst& worst)
{
    constexpr size_t kCells = 333, kRuns = kCells - kGateCells + 1;
    std::vector<Pair> x = noise(kCells * kMaxLanes, 3);
    std::fill_n(&x[2000], 40, 0);
    x[1500] = NAN;
    std::vector<float> cells(kCells), smoothed(kRuns);
    std::vector<int16_t> levels(kRuns);
    cell_powers({floats(x), true, x.size(), dc, kMaxLanes}, cells.data());
    vector_ops().smooth(cells.data(), kRuns, smoothed.data());
    vector_ops().levels(smoothed.data(), kRuns, levels.data());

    std::vector<double> exact(kCells);
    for (size_t i = 0; i < x.size(); ++i)
        exact[i / kMaxLanes] += i == 1500 || x[i] == 0.0f ? 0 : std::norm(Exact(x[i] - dc));
    for (size_t run = 0; run < kRuns; ++run) {
        double mean = 0, sign = 1;
        for (size_t i = run; i < run + kGateCells; ++i) {
            mean += exact[i] / (kGateCells * kMaxLanes);
            sign = exact[i] ? sign : -1;
        }
        worst.note(smoothed[run] / (sign * mean) - 1, 1e-6);
        worst.note(levels[run] - sign * (10 * std::log10(mean) + 300), 0.501);
    }
}

void check_rate_change(Worst& worst)
{
    constexpr size_t kRows = 8, kFactor = 48, kResults = 21, kRuns = kResults + kRows - 1;
    std::vector<Pair> x = noise(kRuns * kFactor, 4), taps = noise(kRows * kFactor, 5);
    std::vector<Pair> low(kResults), high(kResults * kFactor);
    vector_ops().decimate(floats(x), floats(taps), kRows, kFactor, kResults, floats(low));
    vector_ops().raise_rate(floats(x), floats(taps), kRows, kFactor, kResults, floats(high));
    for (size_t m = 0; m < kResults; ++m) {
        Exact sum, row[kFactor];
        for (size_t i = 0; i < taps.size(); ++i) {
            sum += Exact(x[m * kFactor + i]) * Exact(taps[i]);
            row[i % kFactor] += Exact(x[m + i / kFactor]) * Exact(taps[i]);
        }
        worst.note(std::abs(Exact(low[m]) - sum), 1e-4);
        for (size_t i = 0; i < kFactor; ++i)
            worst.note(std::abs(Exact(high[m * kFactor + i]) - row[i]), 1e-5);
    }
}

} // namespace

double conditioning_error()
{
    Worst worst;
    check_decoding<uint8_t>('B', 127.4f, worst);
    check_decoding<int8_t>('b', 0, worst);
    check_decoding<uint16_t>('H', 32768, worst);
    check_decoding<int16_t>('h', 0, worst);
    check_gate(0, worst);
    check_gate({0.5f, -1}, worst);
    check_rate_change(worst);
    return worst.share;
}
