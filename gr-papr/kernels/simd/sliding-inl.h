// Van Herk's algorithm, with the scans done inside each vector. Part of vector_ops.cc.
//
// Vectors lie at fixed places in a segment, and one that a call leaves unfinished is done again by
// the next. So each result is formed in the same order however the stream is cut.

// Moves the lanes by kBy towards the higher ones, or if negative the lower, and fills with zero.
template <int kBy> HWY_INLINE Vector shifted(Vector v)
{
    const auto from = hn::Iota(di, -kBy);
    const auto wrapped = hn::And(from, hn::Set(di, kLanes - 1));
    const Vector moved = hn::TableLookupLanes(v, hn::IndicesFromVec(df, wrapped));
    return hn::IfThenElseZero(hn::RebindMask(df, hn::Eq(from, wrapped)), moved);
}

// Each lane with all below it for kBy = 1, or with all above it for kBy = -1.
template <class Op, int kBy> HWY_INLINE Vector scan(Vector v)
{
    if constexpr (kBy * kBy >= static_cast<int>(kLanes * kLanes))
        return v;
    else
        return scan<Op, 2 * kBy>(Op::of(v, shifted<kBy>(v)));
}

HWY_INLINE float last_lane(Vector v)
{
    return hn::GetLane(hn::TableLookupLanes(v, hn::IndicesFromVec(df, hn::Set(di, kLanes - 1))));
}

template <class Op> HWY_INLINE void to_suffixes(float* store, size_t length)
{
    typename Op::Carry carry = 0;
    for (size_t vectors = (length + kLanes - 1) / kLanes; vectors--;) {
        float* at = store + vectors * kLanes;
        const Vector suffixes = scan<Op, -1>(hn::LoadU(df, at));
        hn::StoreU(Op::of(suffixes, hn::Set(df, static_cast<float>(carry))), df, at);
        carry = Op::of(carry, hn::GetLane(suffixes));
    }
}

// Takes n values that end no later than the segment does.
template <class Op, bool kEndless>
HWY_INLINE void advance(Segment& segment, const float* in, size_t n, float scale, float* out,
                        size_t done)
{
    const auto ahead = segment.ahead;
    const size_t redone = segment.position % kLanes;
    float* store = kEndless ? nullptr : segment.store + (segment.position - redone);
    const auto has_suffix = hn::FirstN(df, segment.is_first ? 0 : kLanes);
    auto carry = static_cast<typename Op::Carry>(segment.carry);
    in -= redone;
    out -= redone;
    segment.position += n;
    n += redone;

    Vector values =
        hn::IfThenElse(hn::FirstN(df, redone), hn::LoadU(df, segment.partial), hn::LoadU(df, in));
    for (size_t i = 0; i < n; i += kLanes, values = hn::LoadU(df, in + i)) {
        for (const Lookahead& stream : ahead)
            stream.fetch(done + i);
        const Vector prefixes = scan<Op, 1>(values);
        Vector result;
        if constexpr (kEndless) {
            result = Op::of(hn::Mul(prefixes, hn::Set(df, scale)),
                            hn::Set(df, static_cast<float>(carry * scale)));
        } else {
            result = Op::of(Op::of(prefixes, hn::Set(df, static_cast<float>(carry))),
                            hn::IfThenElseZero(has_suffix, hn::LoadU(df, store + i + 1)));
        }
        hn::StoreU(result, df, out + i);
        if (HWY_LIKELY(i + kLanes <= n)) {
            carry = Op::of(carry, last_lane(prefixes));
        } else {
            hn::StoreU(values, df, segment.partial);
            if constexpr (!kEndless)
                values = hn::IfThenElse(hn::FirstN(df, n - i), values, hn::LoadU(df, store + i));
        }
        if constexpr (!kEndless)
            hn::StoreU(values, df, store + i);
    }
    segment.carry = carry;
}

template <class Op>
void sliding(Segment& segment, const float* tile, size_t n, float scale, float* out_tile)
{
    if (!segment.store)
        return advance<Op, true>(segment, tile, n, scale, out_tile, 0);
    for (size_t done = 0; done < n;) {
        const size_t count = std::min<uint64_t>(n - done, segment.length - segment.position);
        advance<Op, false>(segment, tile + done, count, scale, out_tile + done, done);
        done += count;
        if (segment.position == segment.length) {
            to_suffixes<Op>(segment.store, segment.length);
            segment.position = 0;
            segment.carry = 0;
            segment.is_first = false;
        }
    }
}
