#include "cfr.h"

#include "kernels/cfr/reducer.h"
#include "kernels/vector_ops.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>
#include <random>

namespace {

using namespace papr;
using Complex = std::complex<double>;
using Samples = std::vector<std::complex<float>>;

constexpr double kTargetDb = 6;
constexpr double kMetDb = 0.2;
constexpr double kCenter = 0.05, kWidth = 0.25; // In cycles a sample.
constexpr size_t kCell = 128, kReach = 2;
constexpr size_t kIdle = 1500, kSamples = 12001, kInvalid = 700;

Complex turned(double cycles)
{
    return std::polar(1.0, 2 * M_PI * cycles);
}

// A sinc under a window that ends `half` away.
double kernel(double t, double width, double half)
{
    const double window = std::abs(t) < half ? std::pow(std::cos(M_PI / 2 * t / half), 3) : 0;
    return t == 0 ? 1 : window * std::sin(M_PI * width * t) / (M_PI * width * t);
}

ReducerPlan make_plan(size_t points)
{
    constexpr size_t kPlaces = 5, kHalf = 10;
    const std::complex<float> correlation(0.9 * turned(kCenter));
    ReducerPlan plan{kCell, 8, 40, kReach, 4 * points, correlation, points, kPlaces, {}, {}, {}};
    for (size_t point = 1; point < points; ++point) {
        for (size_t tap = 0; tap < 2 * kHalf; ++tap)
            plan.taps.push_back(kernel(tap + 1.0 - kHalf - double(point) / points, 1, kHalf));
    }
    const double lagrange[] = {150. / 256, -25. / 256, 3. / 256};
    for (size_t k = 0; k < kMargin; ++k)
        plan.half_way[k] = lagrange[k] * turned(kCenter * (k + 0.5) / points);

    const size_t length = 2 * kReach * kCell * points;
    plan.pulses.resize(kPlaces * 2 * length);
    for (size_t place = 0; place < kPlaces; ++place) {
        for (size_t i = 0; i < length; ++i) {
            const double t = (i - length / 2.0) / points;
            const double offset = ((place + 0.5) / kPlaces - 0.5) / points;
            const Complex value = kernel(t - offset, kWidth, kReach * kCell) * turned(kCenter * t);
            plan.pulses[2 * place * length + i] = value.real();
            plan.pulses[(2 * place + 1) * length + i] = value.imag();
        }
    }
    return plan;
}

// Silence with an invalid sample, and then many tones within the band.
Samples make_signal()
{
    std::mt19937 random(1);
    const auto uniform = [&] { return random() / 4294967296.0; };
    Samples x(kSamples);
    for (int tone = 0; tone < 150; ++tone) {
        const Complex step = turned(kCenter + kWidth * (tone + 0.5 * uniform() - 75) / 150);
        Complex value = turned(uniform());
        for (size_t i = kIdle; i < kSamples; ++i)
            x[i] += std::complex<float>(value *= step);
    }
    x[kInvalid] = NAN;
    return x;
}

Samples reduced(Reducer& reducer, const Samples& x, std::mt19937& random)
{
    Samples y(x.size() + reducer.frame_samples());
    const auto* in = reinterpret_cast<const float*>(x.data());
    auto* out = reinterpret_cast<float*>(y.data());
    size_t written = 0;
    for (size_t done = 0, n = 0; done < x.size(); done += n) {
        n = std::min<size_t>(x.size() - done, 1 + random() % (1 << random() % 13));
        written += reducer.process(in + 2 * done, n, out + 2 * written);
    }
    written += reducer.finish(out + 2 * written);
    y.resize(written);
    return y;
}

double true_papr_db(const Samples& y)
{
    constexpr int kHalf = 12, kPoints = 8;
    double peak = 0, mean = 0;
    for (size_t i = kIdle; i < kSamples; ++i)
        mean += std::norm(Complex(y[i])) / (kSamples - kIdle);
    for (int point = 0; point < kPoints; ++point) {
        double taps[2 * kHalf];
        for (int k = 0; k < 2 * kHalf; ++k)
            taps[k] = kernel(k + 1 - kHalf - double(point) / kPoints, 1, kHalf);
        for (size_t i = kIdle + kCell; i + 2 * kHalf <= kSamples; ++i) {
            Complex value;
            for (int k = 0; k < 2 * kHalf; ++k)
                value += Complex(y[i + k]) * taps[k];
            peak = std::max(peak, std::norm(value));
        }
    }
    return 10 * std::log10(peak / mean);
}

bool totals_agree(const ReducerTotals& totals, const Samples& x, const Samples& y)
{
    ErrorSums sums;
    for (size_t i = 0; i < kSamples; ++i) {
        const Complex in = i == kInvalid ? 0 : x[i], error = Complex(y[i]) - in;
        sums.energy += std::norm(in);
        sums.error_energy += std::norm(error);
        sums.error_along_input += error * std::conj(in);
    }
    const auto is_near = [](Complex a, Complex b) { return std::abs(a - b) < 1e-4 * std::abs(b); };
    return totals.invalid == 1 && is_near(totals.energy, sums.energy) &&
           is_near(totals.error_energy, sums.error_energy) &&
           is_near(totals.error_along_input, sums.error_along_input);
}

} // namespace

bool reducer_is_sound()
{
    static const Samples x = make_signal();
    static std::mt19937 random(1);
    static std::map<size_t, Samples> first_outputs;
    bool is_sound = true;
    double worst = 0;
    for (const size_t points : {1, 2, 4, 8}) {
        Reducer reducer(make_plan(points));
        reducer.set_target(std::pow(10, kTargetDb / 10), INFINITY);
        for (int burst = 0; burst < 2; ++burst) {
            const Samples y = reduced(reducer, x, random);
            is_sound &= y.size() == kSamples && totals_agree(reducer.take_totals(), x, y) &&
                        y == first_outputs.emplace(points, y).first->second;
            if (is_sound)
                worst = std::max(worst, std::abs(true_papr_db(y) - kTargetDb));
        }
    }
    std::printf("%-18s reducer %s, %.3f dB from its target\n", vector_ops().target,
                is_sound ? "consistent" : "INCONSISTENT", worst);
    return is_sound && worst <= kMetDb;
}
