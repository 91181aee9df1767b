// Sums and maxima of powers, for which zero is the neutral value. Part of vector_ops.cc.

struct Sum {
    using Carry = double;

    static HWY_INLINE Vector of(Vector a, Vector b) { return hn::Add(a, b); }
    static HWY_INLINE Carry of(Carry a, float b) { return a + b; }

    static double of_range(const float* tile, size_t n)
    {
        const hn::CappedTag<double, std::max<size_t>(kLanes / 2, 1)> dd;
        const hn::Rebind<float, decltype(dd)> narrow;
        const size_t step = hn::Lanes(dd);
        auto even = hn::Zero(dd), odd = hn::Zero(dd);
        size_t i = 0;
        for (; i + 2 * step <= n; i += 2 * step) {
            even = hn::Add(even, hn::PromoteTo(dd, hn::LoadU(narrow, tile + i)));
            odd = hn::Add(odd, hn::PromoteTo(dd, hn::LoadU(narrow, tile + i + step)));
        }
        double total = hn::GetLane(hn::SumOfLanes(dd, hn::Add(even, odd)));
        for (; i < n; ++i)
            total += tile[i];
        return total;
    }
};

struct Max {
    using Carry = float;

    static HWY_INLINE Vector of(Vector a, Vector b) { return hn::Max(a, b); }
    static HWY_INLINE Carry of(Carry a, float b) { return a > b ? a : b; }

    static double of_range(const float* tile, size_t n)
    {
        Vector highest = hn::Zero(df);
        size_t i = 0;
        for (; i + kLanes <= n; i += kLanes)
            highest = hn::Max(highest, hn::LoadU(df, tile + i));
        const Vector rest = hn::IfThenElseZero(hn::FirstN(df, n - i), hn::LoadU(df, tile + i));
        return hn::GetLane(hn::MaxOfLanes(df, hn::Max(highest, rest)));
    }
};

template <class Op>
void pairwise(const float* a_tile, const float* b_tile, size_t n, float* out_tile)
{
    for (size_t i = 0; i < n; i += kLanes)
        hn::StoreU(Op::of(hn::LoadU(df, a_tile + i), hn::LoadU(df, b_tile + i)), df, out_tile + i);
}

size_t find(const float* tile, size_t n, float value)
{
    for (size_t i = 0; i < n; i += kLanes) {
        const auto lane =
            hn::FindFirstTrue(df, hn::Eq(hn::LoadU(df, tile + i), hn::Set(df, value)));
        if (lane >= 0)
            return i + static_cast<size_t>(lane);
    }
    return n;
}

// Scaled by the peak, the cubes stay within a float's range.
double cube_sum(const float* tile, size_t n, double peak)
{
    const float scale = static_cast<float>(1 / std::max(peak, 1e-37));
    const auto cube = [scale](Vector v) HWY_ATTR {
        v = hn::Mul(v, hn::Set(df, scale));
        return hn::Mul(hn::Mul(v, v), v);
    };
    Vector total = hn::Zero(df);
    size_t i = 0;
    for (; i + kLanes <= n; i += kLanes)
        total = hn::Add(total, cube(hn::LoadU(df, tile + i)));
    total =
        hn::Add(total, cube(hn::IfThenElseZero(hn::FirstN(df, n - i), hn::LoadU(df, tile + i))));
    return hn::GetLane(hn::SumOfLanes(df, total)) / (double{scale} * scale * scale);
}
