#include "conditioning.h"

#include "kernels/filter_bank.h"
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

// With all of a filter's bins, the bank gives each third value of the convolution.
void check_filter_bank(Worst& worst)
{
    constexpr size_t kSize = 96, kOverlap = 12, kStep = 3, kFrames = 3, kResults = 70;
    constexpr int64_t kFirstBin = -37;
    std::vector<Pair> x = noise(kResults * kStep + kOverlap, 4), taps = noise(kOverlap + 1, 5);
    std::vector<Pair> response(kSize), spectra(kFrames * kSize), out(kResults);
    for (size_t i = 0; i < kSize; ++i) {
        const double turn = -2 * M_PI * (kFirstBin + static_cast<double>(i)) / kSize;
        for (size_t k = 0; k < taps.size(); ++k)
            response[i] += Pair(Exact(taps[k]) * std::polar(1.0 / kSize, turn * k));
    }
    const FilterBank bank(kSize, kOverlap, kSize / kStep);
    bank.transform(floats(x), true, x.size(), 0, kFrames, floats(spectra));
    bank.run(floats(spectra), floats(response), kSize, kFirstBin, true, kResults, floats(out));
    for (size_t m = 0; m < kResults; ++m) {
        Exact sum;
        for (size_t k = 0; k < taps.size(); ++k)
            sum += Exact(x[m * kStep + kOverlap - k]) * Exact(taps[k]);
        worst.note(std::abs(Exact(out[m]) - sum), 1e-5);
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
    check_filter_bank(worst);
    return worst.share;
}
