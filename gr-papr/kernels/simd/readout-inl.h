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
    Vector slope = hn::Set(df, kFit[0]);
    for (size_t k = 1; k < std::size(kFit); ++k)
        slope = hn::MulAdd(slope, f, hn::Set(df, kFit[k]));
    return hn::MulAdd(hn::ConvertTo(df, octaves), hn::Set(df, kOctaveDb), hn::Mul(slope, f));
}

template <bool kRatio, bool kLinear>
void read_out_as(const Scale& scale, const float* power_tile, const float* average_tile, size_t n,
                 float* out)
{
    const Vector one = hn::Set(df, 1);
    const Vector gain = kRatio ? one : hn::Set(df, scale.gain);
    const Vector offset = hn::Set(df, kRatio ? 0 : scale.offset_db);
    const Vector in_silence = kLinear ? hn::Mul(hn::Set(df, kRatio ? 1 : kSilence), gain)
                                      : hn::Add(hn::Set(df, kRatio ? 0 : -300), offset);
    for (size_t i = 0; i < n; i += kLanes) {
        const Vector average = hn::LoadU(df, average_tile + i);
        Vector v = hn::LoadU(df, power_tile + i);
        if constexpr (kRatio)
            v = hn::Min(hn::Max(hn::Div(v, average), one), hn::Set(df, kMaxPower));
        if constexpr (kLinear)
            v = hn::Min(hn::Mul(v, gain), hn::Set(df, std::numeric_limits<float>::max()));
        else
            v = hn::Add(decibels(v), offset);
        v = hn::IfThenElse(hn::Lt(average, hn::Set(df, kSilence)), in_silence, v);
        if (HWY_LIKELY(i + kLanes <= n)) {
            hn::StoreU(v, df, out + i);
        } else {
            HWY_ALIGN float last[kLanes];
            hn::Store(v, df, last);
            std::memcpy(out + i, last, (n - i) * sizeof(float));
        }
    }
}

void read_out(Output output, const Scale& scale, const float* peak_tile, const float* average_tile,
              size_t n, float* out)
{
    const auto loop = output == Output::kPapr
                          ? (scale.linear ? read_out_as<true, true> : read_out_as<true, false>)
                          : (scale.linear ? read_out_as<false, true> : read_out_as<false, false>);
    loop(scale, output == Output::kAverage ? average_tile : peak_tile, average_tile, n, out);
}
