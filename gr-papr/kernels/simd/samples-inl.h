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

void inspect(const float* x, bool is_complex, size_t n, float clip_level, Inspection& sums)
{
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

// Adds the squares of kPoints filters' outputs to `powers`. The filters share each load.
template <size_t kPoints>
HWY_INLINE void add_squares(const float* part, const float* taps, Vector* powers)
{
    Vector sums[kPoints];
    for (Vector& sum : sums)
        sum = hn::Zero(df);
    for (size_t tap = 0; tap < kTaps; ++tap) {
        const Vector v = hn::LoadU(df, part + tap);
        for (size_t point = 0; point < kPoints; ++point)
            sums[point] = hn::MulAdd(v, hn::Set(df, taps[point * kTaps + tap]), sums[point]);
    }
    for (size_t point = 0; point < kPoints; ++point)
        powers[point] = hn::MulAdd(sums[point], sums[point], powers[point]);
}

template <size_t kPoints>
void interpolate_points(const float* real_tile, const float* imag_tile, const float* own_tile,
                        size_t n, const float* taps, float* const* out_tiles)
{
    for (size_t i = 0; i < n; i += kLanes) {
        Vector powers[kPoints];
        for (Vector& p : powers)
            p = hn::Zero(df);
        add_squares<kPoints>(real_tile + i, taps, powers);
        if (imag_tile)
            add_squares<kPoints>(imag_tile + i, taps, powers);
        const Vector own = hn::LoadU(df, own_tile + i);
        for (size_t point = 0; point < kPoints; ++point) {
            const Vector p = powers[point];
            hn::StoreU(hn::IfThenElse(hn::Eq(p, p), p, own), df, out_tiles[point] + i);
        }
    }
}

void interpolate(const float* real_tile, const float* imag_tile, const float* own_tile, size_t n,
                 const float* taps, size_t points, float* const* out_tiles)
{
    const auto loop = points == 1   ? interpolate_points<1>
                      : points == 3 ? interpolate_points<3>
                                    : interpolate_points<kMaxPoints>;
    loop(real_tile, imag_tile, own_tile, n, taps, out_tiles);
}
