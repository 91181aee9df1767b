// From peak and average powers to the values that a meter gives. Part of vector_ops.cc.

// 10 log10 of a positive, normal number. It is exact at 1, and within 2e-5 dB before rounding.
HWY_INLINE Vector decibels(Vector x)
{
    // A least-squares fit of 10 log10(1 + f) / f for 1 + f from sqrt(1/2) to sqrt(2).
    constexpr float kFit[] = {-0.61800945f, 0.969573955f, -1.10689928f,
                              1.4429101f,   -2.17079515f, 4.34300723f};
    constexpr int32_t kSqrtHalfBits = 0x3f3504f3;
    constexpr float kOctaveDb = 3.010299957f;

    const auto bits = hn::BitCast(di, x);
    const auto octaves = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(di, kSqrtHalfBits)));
    const Vector mantissa = hn::BitCast(df, hn::Sub(bits, hn::ShiftLeft<23>(octaves)));
    const Vector f = hn::Sub(mantissa, hn::Set(df, 1));
    // In pairs, which makes a shorter chain than Horner's rule.
    const auto pair = [&](size_t k) HWY_ATTR {
        return hn::MulAdd(hn::Set(df, kFit[k]), f, hn::Set(df, kFit[k + 1]));
    };
    const Vector square = hn::Mul(f, f);
    const Vector slope = hn::MulAdd(hn::MulAdd(pair(0), square, pair(2)), square, pair(4));
    return hn::MulAdd(slope, f, hn::Mul(hn::ConvertTo(df, octaves), hn::Set(df, kOctaveDb)));
}

HWY_INLINE Vector ratio_of(Vector peak, Vector average)
{
    return hn::Min(hn::Max(hn::Div(peak, average), hn::Set(df, 1)), hn::Set(df, kMaxPower));
}

// Writes v from out[i] on, or unless it is whole just up to out[n].
template <bool kWhole> HWY_INLINE void write(Vector v, float* out, size_t i, size_t n)
{
    if constexpr (kWhole) {
        hn::StoreU(v, df, out + i);
    } else {
        HWY_ALIGN float last[kLanes];
        hn::Store(v, df, last);
        std::memcpy(out + i, last, (n - i) * sizeof(float));
    }
}

template <bool kLinear, bool kWhole>
HWY_INLINE void read_out_vector(Vector scale, Vector peak, Vector average, const Outs& outs,
                                size_t i, size_t n)
{
    const Vector floor = hn::Set(df, kSilence);
    const auto is_silent = hn::Lt(average, floor);
    average = hn::IfThenElse(is_silent, floor, average);
    peak = hn::IfThenElse(is_silent, floor, peak);
    if constexpr (kLinear) {
        const Vector largest = hn::Set(df, std::numeric_limits<float>::max());
        if (outs.papr)
            write<kWhole>(ratio_of(peak, average), outs.papr, i, n);
        if (outs.peak)
            write<kWhole>(hn::Min(hn::Mul(peak, scale), largest), outs.peak, i, n);
        if (outs.average)
            write<kWhole>(hn::Min(hn::Mul(average, scale), largest), outs.average, i, n);
    } else if (outs.papr && !outs.peak && !outs.average) {
        write<kWhole>(decibels(ratio_of(peak, average)), outs.papr, i, n);
    } else {
        average = decibels(average);
        if (outs.average)
            write<kWhole>(hn::Add(average, scale), outs.average, i, n);
        if (!outs.peak && !outs.papr)
            return;
        peak = decibels(peak);
        if (outs.peak)
            write<kWhole>(hn::Add(peak, scale), outs.peak, i, n);
        if (outs.papr) {
            const Vector ratio = hn::Max(hn::Sub(peak, average), hn::Zero(df));
            write<kWhole>(hn::Min(ratio, hn::Set(df, 300)), outs.papr, i, n);
        }
    }
}

template <bool kLinear>
void read_out_as(float gain_or_offset, const float* peak_tile, const float* sum_tile,
                 const Counts counts, size_t n, const Outs outs)
{
    const Vector scale = hn::Set(df, gain_or_offset);
    const Vector stride = hn::Set(df, counts.step * kLanes);
    Vector steps = hn::Mul(hn::Iota(df, 0), hn::Set(df, counts.step));
    for (size_t i = 0; i < n; i += kLanes, steps = hn::Add(steps, stride)) {
        const Vector count =
            hn::Min(hn::Add(hn::Set(df, counts.first), steps), hn::Set(df, counts.limit));
        const Vector average = hn::Div(hn::LoadU(df, sum_tile + i), count);
        const Vector peak = hn::LoadU(df, peak_tile + i);
        if (HWY_LIKELY(i + kLanes <= n))
            read_out_vector<kLinear, true>(scale, peak, average, outs, i, n);
        else
            read_out_vector<kLinear, false>(scale, peak, average, outs, i, n);
    }
}

void read_out(const Scale& scale, const float* peak_tile, const float* sum_tile,
              const Counts& counts, size_t n, const Outs& outs)
{
    if (scale.linear)
        read_out_as<true>(scale.gain, peak_tile, sum_tile, counts, n, outs);
    else
        read_out_as<false>(scale.offset_db, peak_tile, sum_tile, counts, n, outs);
}
