// The powers that the gate goes by. Part of vector_ops.cc.

void gated_power(const float* x, bool is_complex, size_t n, float dc_real, float dc_imag,
                 float* out_tile)
{
    if (dc_real == 0 && dc_imag == 0) {
        power(x, is_complex, n, out_tile);
        return;
    }
    const Vector zero = hn::Zero(df);
    const Vector real = hn::Set(df, dc_real), imag = hn::Set(df, is_complex ? dc_imag : 0);
    for_vectors(x, is_complex, n, [&](size_t i, Vector re, Vector im, Vector, auto) HWY_ATTR {
        const auto is_silent = hn::And(hn::Eq(re, zero), hn::Eq(im, zero));
        re = hn::Sub(re, real);
        im = hn::Sub(im, imag);
        const Vector p = hn::Add(hn::Mul(re, re), hn::Mul(im, im));
        const auto counts = hn::AndNot(is_silent, hn::Le(p, hn::Set(df, kMaxPower)));
        hn::StoreU(hn::IfThenElseZero(counts, p), df, out_tile + i);
    });
}

// Adds neighbours until each value is a cell's sum.
void cell_means(float* tile, float* out)
{
    size_t n = kTile;
    for (; n > kTile / kMaxLanes; n /= 2) {
        for (size_t i = 0; i < n / 2; i += kLanes) {
            Vector even, odd;
            hn::LoadInterleaved2(df, tile + 2 * i, even, odd);
            hn::StoreU(hn::Add(even, odd), df, tile + i);
        }
    }
    for (size_t i = 0; i < n; i += kLanes)
        hn::StoreU(hn::Mul(hn::LoadU(df, tile + i), hn::Set(df, 1.0f / kMaxLanes)), df, out + i);
}

// The powers of kCells cells, each spread over kLanes / kCells lanes.
template <size_t kWidth, size_t kCells, class D> HWY_INLINE auto cell_sums(D d, const float* x)
{
    constexpr size_t kFloats = kWidth * kMaxLanes;
    if constexpr (kCells == 1) {
        auto sum = hn::Zero(d);
        for (size_t i = 0; i < kFloats; i += kLanes) {
            const auto v = hn::LoadU(d, x + i);
            sum = hn::MulAdd(v, v, sum);
        }
        for (size_t i = 0; i < kFloats; i += kMaxLanes)
            Lookahead::fetch_after(x + i, kWidth * kTile);
        return sum;
    } else {
#if HWY_TARGET != HWY_SCALAR
        const auto low = cell_sums<kWidth, kCells / 2>(d, x);
        const auto high = cell_sums<kWidth, kCells / 2>(d, x + kCells / 2 * kFloats);
        return hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low));
#endif
    }
}

bool cell_means_if_valid(const float* x, bool is_complex, float* out)
{
    for (size_t cell = 0; cell < kTile / kMaxLanes; cell += kLanes) {
        const Vector sums = is_complex ? cell_sums<2, kLanes>(df, x + 2 * kMaxLanes * cell)
                                       : cell_sums<1, kLanes>(df, x + kMaxLanes * cell);
        if (!hn::AllTrue(df, hn::Lt(sums, hn::Set(df, kMaxPower))))
            return false;
        hn::StoreU(hn::Mul(sums, hn::Set(df, 1.0f / kMaxLanes)), df, out + cell);
    }
    return true;
}

void smooth(const float* cells, size_t n, float* out)
{
    static_assert(kGateCells == 4);
    const auto some = [=](auto d, size_t i) HWY_ATTR {
        const auto a = hn::LoadU(d, cells + i), b = hn::LoadU(d, cells + i + 1);
        const auto c = hn::LoadU(d, cells + i + 2), e = hn::LoadU(d, cells + i + 3);
        const auto mean = hn::Mul(hn::Add(hn::Add(a, b), hn::Add(c, e)), hn::Set(d, 0.25f));
        const auto has_zero = hn::Eq(hn::Min(hn::Min(a, b), hn::Min(c, e)), hn::Zero(d));
        hn::StoreU(hn::IfThenElse(has_zero, hn::Neg(mean), mean), d, out + i);
    };
    size_t i = 0;
    for (; i + kLanes <= n; i += kLanes)
        some(df, i);
    for (; i < n; ++i)
        some(hn::CappedTag<float, 1>(), i);
}

void levels(const float* smoothed, size_t n, int16_t* out)
{
    const hn::Rebind<int16_t, Floats> narrow;
    for_vectors(smoothed, false, n, [&](size_t i, Vector v, Vector, Vector, auto) HWY_ATTR {
        const Vector size = decibels(hn::Max(hn::Abs(v), hn::Set(df, kSilence)));
        const Vector level = hn::CopySign(hn::Add(size, hn::Set(df, 300.5f)), v);
        int16_t lanes[kLanes];
        hn::StoreU(hn::DemoteTo(narrow, hn::ConvertTo(di, level)), narrow, lanes);
        if (HWY_LIKELY(i + kLanes <= n))
            std::memcpy(out + i, lanes, sizeof lanes);
        else
            std::copy_n(lanes, n - i, out + i);
    });
}

size_t first_past(const float* values, size_t n, float limit, bool is_under)
{
    size_t i = 0;
    for (const Vector edge = hn::Set(df, limit); i + kLanes <= n; i += kLanes) {
        const Vector size = hn::Abs(hn::LoadU(df, values + i));
        if (!hn::AllFalse(df, is_under ? hn::Lt(size, edge) : hn::Gt(size, edge)))
            break;
    }
    while (i < n && !(is_under ? std::abs(values[i]) < limit : std::abs(values[i]) > limit))
        ++i;
    return i;
}
