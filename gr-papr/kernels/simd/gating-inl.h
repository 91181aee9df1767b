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
