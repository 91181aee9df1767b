// From a converter's codes to samples, and from those to samples with no DC. Part of vector_ops.cc.

template <class Code> void decode_as(const Code* codes, size_t n, float centre, float* out)
{
    const float scale = 1.0f / (1 << (8 * sizeof(Code) - 1));
    const hn::Rebind<Code, Floats> narrow;
    size_t i = 0;
    for (; i + kLanes <= n; i += kLanes) {
        const Vector v = hn::ConvertTo(df, hn::PromoteTo(di, hn::LoadU(narrow, codes + i)));
        hn::StoreU(hn::Mul(hn::Sub(v, hn::Set(df, centre)), hn::Set(df, scale)), df, out + i);
    }
    for (; i < n; ++i)
        out[i] = (codes[i] - centre) * scale;
}

void decode(const void* codes, char type, size_t n, float centre, float* out)
{
    switch (type) {
    case 'B':
        return decode_as(static_cast<const uint8_t*>(codes), n, centre, out);
    case 'b':
        return decode_as(static_cast<const int8_t*>(codes), n, centre, out);
    case 'H':
        return decode_as(static_cast<const uint16_t*>(codes), n, centre, out);
    case 'h':
        return decode_as(static_cast<const int16_t*>(codes), n, centre, out);
    default:
        throw std::invalid_argument("codes must be integers of 8 or 16 bits");
    }
}

void subtract(const float* x, size_t n, float from_even, float from_odd, float* out)
{
    size_t i = 0;
    if constexpr (kLanes > 1) {
        const Vector both = hn::OddEven(hn::Set(df, from_odd), hn::Set(df, from_even));
        for (; i + kLanes <= n; i += kLanes) {
            Lookahead::fetch_after(x + i, 2 * kTile);
            hn::StoreU(hn::Sub(hn::LoadU(df, x + i), both), df, out + i);
        }
    }
    for (; i < n; ++i)
        out[i] = x[i] - (i % 2 ? from_odd : from_even);
}
