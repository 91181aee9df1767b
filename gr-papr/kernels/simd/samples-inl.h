// Loops that read samples: power, clipping, DC and interpolation. Part of vector_ops.cc.

// Calls visit(i, real, imag, power, is_valid) for each vector. The last is padded with zeros.
template <bool kComplex, class Visit>
HWY_INLINE void for_vectors_of(const float* x, size_t n, Visit& visit)
{
    constexpr size_t kWidth = kComplex ? 2 : 1;
    HWY_ALIGN float padded[kWidth * kLanes];
    for (size_t i = 0; i < n; i += kLanes) {
        const float* from = x + kWidth * i;
        if (HWY_UNLIKELY(i + kLanes > n)) {
            std::memset(padded, 0, sizeof padded);
            std::memcpy(padded, from, kWidth * (n - i) * sizeof(float));
            from = padded;
        }
        for (size_t j = 0; j < kWidth * kLanes; j += kMaxLanes)
            Lookahead::fetch_after(x + kWidth * i + j, kWidth * kTile);
        Vector real, imag = hn::Zero(df);
        if constexpr (kComplex)
            hn::LoadInterleaved2(df, from, real, imag);
        else
            real = hn::LoadU(df, from);
        // Not fused, so that swapping I and Q gives the same power, as it does in NumPy.
        const Vector square = hn::Mul(real, real);
        const Vector power = kComplex ? hn::Add(square, hn::Mul(imag, imag)) : square;
        visit(i, real, imag, power, hn::Le(power, hn::Set(df, kMaxPower)));
    }
}

template <class Visit>
HWY_INLINE void for_vectors(const float* x, bool is_complex, size_t n, Visit visit)
{
    is_complex ? for_vectors_of<true>(x, n, visit) : for_vectors_of<false>(x, n, visit);
}

// Counts the true lanes of masks, without leaving the vector registers.
struct MaskCounter {
    hn::Vec<Ints> lanes = hn::Zero(di);

    HWY_INLINE MaskCounter() {}
    HWY_INLINE void add(hn::Mask<Floats> mask)
    {
        lanes = hn::Sub(lanes, hn::BitCast(di, hn::VecFromMask(df, mask)));
    }
    HWY_INLINE size_t total() const { return hn::GetLane(hn::SumOfLanes(di, lanes)); }
};

size_t power(const float* x, bool is_complex, size_t n, float* out_tile)
{
    MaskCounter invalid;
    for_vectors(x, is_complex, n, [&](size_t i, Vector, Vector, Vector p, auto valid) HWY_ATTR {
        hn::StoreU(hn::IfThenElseZero(valid, p), df, out_tile + i);
        invalid.add(hn::Not(valid));
    });
    return invalid.total();
}

void split(const float* x, bool is_complex, size_t n, float* real_tile, float* imag_tile)
{
    for_vectors(x, is_complex, n, [&](size_t i, Vector re, Vector im, Vector, auto valid) HWY_ATTR {
        const Vector nan = hn::Set(df, std::numeric_limits<float>::quiet_NaN());
        hn::StoreU(hn::IfThenElse(valid, re, nan), df, real_tile + i);
        hn::StoreU(im, df, imag_tile + i);
    });
}

void multiply(float* values, const float* factors, size_t n)
{
    size_t i = 0;
    for (; i + 2 * kLanes <= 2 * n; i += 2 * kLanes) {
        Vector a, b, c, d;
        hn::LoadInterleaved2(df, values + i, a, b);
        hn::LoadInterleaved2(df, factors + i, c, d);
        hn::StoreInterleaved2(hn::NegMulAdd(b, d, hn::Mul(a, c)), hn::MulAdd(a, d, hn::Mul(b, c)),
                              df, values + i);
    }
    for (; i < 2 * n; i += 2) {
        const float a = values[i], b = values[i + 1];
        values[i] = a * factors[i] - b * factors[i + 1];
        values[i + 1] = a * factors[i + 1] + b * factors[i];
    }
}

void multiply_add(const float* values, const float* factors, size_t n, float* sums)
{
    size_t i = 0;
    for (; i + 2 * kLanes <= 2 * n; i += 2 * kLanes) {
        Vector a, b, c, d, real, imag;
        hn::LoadInterleaved2(df, values + i, a, b);
        hn::LoadInterleaved2(df, factors + i, c, d);
        hn::LoadInterleaved2(df, sums + i, real, imag);
        hn::StoreInterleaved2(hn::NegMulAdd(b, d, hn::MulAdd(a, c, real)),
                              hn::MulAdd(a, d, hn::MulAdd(b, c, imag)), df, sums + i);
    }
    for (; i < 2 * n; i += 2) {
        sums[i] += values[i] * factors[i] - values[i + 1] * factors[i + 1];
        sums[i + 1] += values[i] * factors[i + 1] + values[i + 1] * factors[i];
    }
}

float highest_power(const float* values, size_t n, bool with_imag)
{
    Vector highest = hn::Zero(df);
    const Vector infinity = hn::Set(df, std::numeric_limits<float>::infinity());
    for_vectors(values, true, n, [&](size_t, Vector re, Vector, Vector p, auto) HWY_ATTR {
        highest = hn::Max(highest,
                          hn::IfThenElse(hn::Eq(p, p), with_imag ? p : hn::Mul(re, re), infinity));
    });
    return hn::GetLane(hn::MaxOfLanes(df, highest));
}

// The usual tile has nothing to count, and then I and Q can be summed where they lie.
bool add_if_unremarkable(const float* x, bool is_complex, size_t n, float clip_level,
                         Inspection& sums)
{
    constexpr size_t kRun = 16 * 2 * kLanes; // Short enough to be added up as floats.
    const size_t floats = n * (is_complex ? 2 : 1);
    if (floats % kRun)
        return false;
    double lanes[2 * kLanes] = {}, parts[2] = {};
    Vector largest = hn::Zero(df);
    for (size_t start = 0; start < floats; start += kRun) {
        Vector first = hn::Zero(df), second = hn::Zero(df);
        for (size_t i = start; i < start + kRun; i += 2 * kLanes) {
            const Vector a = hn::LoadU(df, x + i), b = hn::LoadU(df, x + i + kLanes);
            first = hn::Add(first, a);
            second = hn::Add(second, b);
            largest = hn::Max(largest, hn::Max(hn::Abs(a), hn::Abs(b)));
        }
        float run[2 * kLanes];
        hn::StoreU(first, df, run);
        hn::StoreU(second, df, run + kLanes);
        for (size_t j = 0; j < 2 * kLanes; ++j)
            lanes[j] += run[j];
    }
    for (size_t j = 0; j < 2 * kLanes; ++j)
        parts[j % 2] += lanes[j];
    constexpr float kSurelyValid = 7e14f;
    const float limit = std::min(clip_level, kSurelyValid);
    if (std::isnan(parts[0] + parts[1]) || !(hn::GetLane(hn::MaxOfLanes(df, largest)) < limit))
        return false;
    sums.real_sum += parts[0];
    (is_complex ? sums.imag_sum : sums.real_sum) += parts[1];
    return true;
}

void inspect(const float* x, bool is_complex, size_t n, float clip_level, Inspection& sums)
{
    if (add_if_unremarkable(x, is_complex, n, clip_level, sums))
        return;
    HWY_ALIGN float real[kTile], imag[kTile];
    MaskCounter invalid, clipped;
    for_vectors(x, is_complex, n, [&](size_t i, Vector re, Vector im, Vector, auto valid) HWY_ATTR {
        re = hn::IfThenElseZero(valid, re);
        im = hn::IfThenElseZero(valid, im);
        hn::Store(re, df, real + i);
        hn::Store(im, df, imag + i);
        invalid.add(hn::Not(valid));
        clipped.add(hn::Ge(hn::Max(hn::Abs(re), hn::Abs(im)), hn::Set(df, clip_level)));
    });
    sums.invalid += invalid.total();
    sums.clipped += clipped.total();
    sums.real_sum += Sum::of_range(real, n);
    if (is_complex)
        sums.imag_sum += Sum::of_range(imag, n);
}

// The filters for the points k and kPoints - 1 - k mirror each other. So the sums and differences
// of mirrored samples, against the even and the odd part of one filter, give both.
template <size_t kPoints, size_t kParts>
void interpolate_points(const float* const* parts, const float* own_tile, size_t n,
                        const float* taps, float* const* out_tiles)
{
    constexpr size_t kPairs = kTaps / 2, kMiddle = kPoints / 2;
    float folded[kPairs][kPoints];
    for (size_t pair = 0; pair < kPairs; ++pair) {
        for (size_t k = 0; k <= kMiddle; ++k) {
            const float early = taps[k * kTaps + pair], late = taps[k * kTaps + kReach - pair];
            folded[pair][kPoints - 1 - k] = (early - late) / 2;
            folded[pair][k] = (early + late) / 2;
        }
    }

    for (size_t i = 0; i < n; i += kLanes) {
        Vector sums[kParts][kPoints];
        for (size_t part = 0; part < kParts; ++part) {
            for (Vector& sum : sums[part])
                sum = hn::Zero(df);
        }
#pragma GCC unroll 1
        for (size_t pair = 0; pair < kPairs; ++pair) {
            for (size_t part = 0; part < kParts; ++part) {
                const Vector early = hn::LoadU(df, parts[part] + i + pair);
                const Vector late = hn::LoadU(df, parts[part] + i + kReach - pair);
                for (size_t k = 0; k < kPoints; ++k) {
                    const Vector v = k <= kMiddle ? hn::Add(early, late) : hn::Sub(early, late);
                    sums[part][k] = hn::MulAdd(v, hn::Set(df, folded[pair][k]), sums[part][k]);
                }
            }
        }
        const Vector own = hn::LoadU(df, own_tile + i);
        for (size_t k = 0; k < kPoints; ++k) {
            Vector power = hn::Zero(df);
            for (size_t part = 0; part < kParts; ++part) {
                const Vector ours = sums[part][k], mirror = sums[part][kPoints - 1 - k];
                const Vector v = k == kMiddle  ? ours
                                 : k < kMiddle ? hn::Add(ours, mirror)
                                               : hn::Sub(mirror, ours);
                power = hn::MulAdd(v, v, power);
            }
            hn::StoreU(hn::IfThenElse(hn::Eq(power, power), power, own), df, out_tiles[k] + i);
        }
    }
}

template <size_t kParts> auto interpolation_loop(size_t points)
{
    return points == 1   ? interpolate_points<1, kParts>
           : points == 3 ? interpolate_points<3, kParts>
                         : interpolate_points<kMaxPoints, kParts>;
}

void interpolate(const float* real_tile, const float* imag_tile, const float* own_tile, size_t n,
                 const float* taps, size_t points, float* const* out_tiles)
{
    const float* const parts[] = {real_tile, imag_tile};
    const auto loop = imag_tile ? interpolation_loop<2>(points) : interpolation_loop<1>(points);
    loop(parts, own_tile, n, taps, out_tiles);
}
