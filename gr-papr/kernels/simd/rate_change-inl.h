// Polyphase filters on complex values. Part of vector_ops.cc.

void decimate(const float* x, const float* taps, size_t rows, size_t factor, size_t n, float* out)
{
    for (size_t m = 0; m < n; ++m, x += 2 * factor) {
        Vector sums[] = {hn::Zero(df), hn::Zero(df), hn::Zero(df), hn::Zero(df)};
        for (size_t i = 0; i < 2 * rows * factor; i += 2 * kLanes) {
            Vector a, b, c, d;
            hn::LoadInterleaved2(df, x + i, a, b);
            hn::LoadInterleaved2(df, taps + i, c, d);
            sums[0] = hn::MulAdd(a, c, sums[0]);
            sums[1] = hn::MulAdd(b, d, sums[1]);
            sums[2] = hn::MulAdd(a, d, sums[2]);
            sums[3] = hn::MulAdd(b, c, sums[3]);
        }
        out[2 * m] = hn::GetLane(hn::SumOfLanes(df, hn::Sub(sums[0], sums[1])));
        out[2 * m + 1] = hn::GetLane(hn::SumOfLanes(df, hn::Add(sums[2], sums[3])));
    }
}

void raise_rate(const float* x, const float* taps, size_t rows, size_t factor, size_t n, float* out)
{
    for (size_t m = 0; m < n; ++m, x += 2, out += 2 * factor) {
        for (size_t i = 0; i < 2 * factor; i += 2 * kLanes) {
            Vector real = hn::Zero(df), imag = hn::Zero(df);
            for (size_t k = 0; k < rows; ++k) {
                const Vector a = hn::Set(df, x[2 * k]), b = hn::Set(df, x[2 * k + 1]);
                Vector c, d;
                hn::LoadInterleaved2(df, taps + 2 * k * factor + i, c, d);
                real = hn::Add(real, hn::NegMulAdd(b, d, hn::Mul(a, c)));
                imag = hn::Add(imag, hn::MulAdd(b, c, hn::Mul(a, d)));
            }
            hn::StoreInterleaved2(real, imag, df, out + i);
        }
    }
}
