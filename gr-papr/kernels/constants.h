// Numbers that define the measurements, as python/papr/kernels/constants.py explains them.
#pragma once

#include <cstddef>

namespace papr {

inline constexpr float kSilence = 1e-30f;
inline constexpr float kMaxPower = 1.000001e30f;
inline constexpr size_t kMaxWindow = size_t{1} << 24;
inline constexpr double kMaxOffsetDb = 300;
inline constexpr int kBinShift = 14;
inline constexpr size_t kBins = size_t{1} << (31 - kBinShift);
inline constexpr size_t kGateCells = 4;
inline constexpr size_t kLookBack = 11;
inline constexpr size_t kLookAhead = 12;
inline constexpr size_t kReach = kLookBack + kLookAhead;
inline constexpr size_t kTaps = kReach + 1;
inline constexpr size_t kMaxPoints = 7; // Interpolated between two samples.

enum class Output { kPapr, kPeak, kAverage };

} // namespace papr
