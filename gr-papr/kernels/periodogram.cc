#include "periodogram.h"

#include "vector_ops.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace papr {
namespace {

constexpr size_t kMostColumns = 4096, kBatch = 64;

size_t rows_for(size_t size)
{
    if (!size || (size & (size - 1)))
        throw std::invalid_argument("the size must be a power of 2");
    return std::max<size_t>(1, size / kMostColumns);
}

// Writes n samples from `first` on, under a window that is zero past its length.
void weigh(const float* x, bool is_complex, const float* window, size_t length, size_t first,
           size_t n, float* __restrict out)
{
    const size_t count = first < length ? std::min(n, length - first) : 0;
    if (is_complex) {
        for (size_t i = 0; i < count; ++i) {
            out[2 * i] = x[2 * (first + i)] * window[first + i];
            out[2 * i + 1] = x[2 * (first + i) + 1] * window[first + i];
        }
    } else {
        for (size_t i = 0; i < count; ++i) {
            out[2 * i] = x[first + i] * window[first + i];
            out[2 * i + 1] = 0;
        }
    }
    std::fill(out + 2 * count, out + 2 * n, 0.f);
}

} // namespace

Transform::Transform(size_t size)
    : rows_(rows_for(size)), columns_(size / rows_), batch_(rows_ > 1 ? kBatch : columns_),
      down_(Fft::of_columns(rows_, batch_)), across_(columns_, 1, true), twiddles_(size)
{
    for (size_t row = 0; row < rows_; ++row) {
        const std::complex<double> step = std::polar(1.0, -2 * M_PI * row / size);
        std::complex<double> turn = 1;
        for (size_t column = 0; column < columns_; ++column, turn *= step)
            twiddles_[(column / batch_ * rows_ + row) * batch_ + column % batch_] = turn;
    }
}

void Transform::add(const float* x, bool is_complex, size_t frames, size_t hop, const float* window,
                    size_t length, double* total) const
{
    const FlushDenormals flush;
    FftArray some(rows_ * batch_), done(some.size()), row_in(columns_), row_out(columns_);
    const std::unique_ptr<float[]> table(new float[2 * size()]);
    for (size_t frame = 0; frame < frames; ++frame, x += (1 + is_complex) * hop) {
        for (size_t column = 0; column < columns_; column += batch_) {
            for (size_t row = 0; row < rows_; ++row) {
                weigh(x, is_complex, window, length, row * columns_ + column, batch_,
                      some.floats() + 2 * row * batch_);
            }
            down_(some, done);
            const auto* twiddles = reinterpret_cast<const float*>(&twiddles_[column * rows_]);
            vector_ops().multiply(done.floats(), twiddles, done.size());
            std::copy_n(done.floats(), 2 * done.size(), &table[2 * column * rows_]);
        }
        for (size_t row = 0; row < rows_; ++row) {
            for (size_t column = 0; column < columns_; column += batch_) {
                std::copy_n(&table[2 * (column * rows_ + row * batch_)], 2 * batch_,
                            row_in.floats() + 2 * column);
            }
            across_(row_in, row_out);
            const float* bins = row_out.floats();
            for (size_t i = 0; i < columns_; ++i) {
                const double real = bins[2 * i], imag = bins[2 * i + 1];
                total[row * columns_ + i] += real * real + imag * imag;
            }
        }
    }
}

} // namespace papr
