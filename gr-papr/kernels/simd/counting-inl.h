// All that the statistics take from a tile of samples, in one pass. Part of vector_ops.cc.

// Adds up to kRun vectors as floats, which errs by under 5e-7, and those runs as doubles.
class LongSum {
public:
    static constexpr size_t kRun = 16;

    HWY_INLINE LongSum() {}
    HWY_INLINE void add(Vector v) { run_ = hn::Add(run_, v); }
    HWY_INLINE void end_run()
    {
        HWY_ALIGN float lanes[kLanes];
        hn::Store(run_, df, lanes);
        for (size_t i = 0; i < kLanes; i += hn::MaxLanes(dd))
            total_ = hn::Add(total_, hn::PromoteTo(dd, hn::Load(narrow, lanes + i)));
        run_ = hn::Zero(df);
    }
    HWY_INLINE double total() const { return hn::GetLane(hn::SumOfLanes(dd, total_)); }

private:
    static constexpr hn::CappedTag<double, std::max<size_t>(kLanes / 2, 1)> dd{};
    static constexpr hn::Rebind<float, std::remove_const_t<decltype(dd)>> narrow{};
    Vector run_ = hn::Zero(df);
    decltype(hn::Zero(dd)) total_ = hn::Zero(dd);
};

// Loads are what bounds this, so each fetches two bins.
HWY_INLINE void count_vector(const int32_t* bins, int64_t* counts)
{
#pragma GCC unroll 8
    for (size_t j = 0; j + 1 < kLanes; j += 2) {
        uint64_t pair;
        std::memcpy(&pair, bins + j, sizeof pair);
        ++counts[pair & 0xffffffff];
        ++counts[pair >> 32];
    }
    if constexpr (kLanes == 1)
        ++counts[*bins];
}

// Counting is scalar work and the rest is vector work, so the processor can do both at once if
// the bins of the tile before are counted between the vectors of this one.
template <bool kComplex, bool kInspects>
TileSums sum_and_count_as(const float* x, size_t n, float clip_level, int32_t* bins,
                          const int32_t* earlier_bins, size_t earlier, int64_t* counts)
{
    constexpr size_t kWidth = kComplex ? 2 : 1;
    const Vector clip = hn::Set(df, clip_level);
    Vector peak = hn::Zero(df), cubes = hn::Zero(df);
    LongSum powers, reals, imags;
    MaskCounter clipped;
    size_t counted = 0;
    for (size_t i = 0; i < n;) {
        for (const size_t stop = std::min(n, i + LongSum::kRun * kLanes); i < stop; i += kLanes) {
            Vector real, imag = hn::Zero(df);
            if constexpr (kComplex)
                hn::LoadInterleaved2(df, x + 2 * i, real, imag);
            else
                real = hn::LoadU(df, x + i);
            const Vector square = hn::Mul(real, real);
            const Vector power = kComplex ? hn::Add(square, hn::Mul(imag, imag)) : square;
            hn::StoreU(hn::ShiftRight<kBinShift>(hn::BitCast(di, power)), di, bins + i);
            peak = hn::Max(peak, power);
            powers.add(power);
            cubes = hn::MulAdd(hn::Mul(power, power), power, cubes);
            if constexpr (kInspects) {
                clipped.add(hn::Ge(hn::Max(hn::Abs(real), hn::Abs(imag)), clip));
                reals.add(real);
                imags.add(imag);
            }
            for (size_t j = 0; j < kWidth * kLanes; j += kMaxLanes)
                Lookahead::fetch_after(x + kWidth * i + j, kWidth * kTile);
            if (HWY_LIKELY(counted + kLanes <= earlier)) {
                count_vector(earlier_bins + counted, counts);
                counted += kLanes;
            }
        }
        powers.end_run();
        reals.end_run();
        imags.end_run();
    }
    for (; counted < earlier; ++counted)
        ++counts[earlier_bins[counted]];
    return {powers.total(),
            hn::GetLane(hn::SumOfLanes(df, cubes)),
            hn::GetLane(hn::MaxOfLanes(df, peak)),
            clipped.total(),
            reals.total(),
            imags.total()};
}

TileSums sum_and_count(const float* x, bool is_complex, size_t n, float clip_level, int32_t* bins,
                       const int32_t* earlier_bins, size_t earlier, int64_t* counts)
{
    const auto loop =
        is_complex ? (clip_level ? sum_and_count_as<true, true> : sum_and_count_as<true, false>)
                   : (clip_level ? sum_and_count_as<false, true> : sum_and_count_as<false, false>);
    return loop(x, n, clip_level, bins, earlier_bins, earlier, counts);
}
