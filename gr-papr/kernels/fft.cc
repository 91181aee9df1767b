#include "fft.h"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <new>

namespace papr {
namespace {

fftwf_complex* cast(const FftArray& array)
{
    return reinterpret_cast<fftwf_complex*>(array.data());
}

} // namespace

void FftArray::Free::operator()(std::complex<float>* values) const
{
    fftwf_free(values);
}

FftArray::FftArray(size_t size)
    : size_(size), values_(reinterpret_cast<std::complex<float>*>(fftwf_alloc_complex(size)))
{
    if (!values_)
        throw std::bad_alloc();
    std::fill_n(data(), size, 0);
}

void Fft::Destroy::operator()(fftwf_plan_s* plan) const
{
    fftwf_destroy_plan(plan);
}

Fft::Fft(size_t length, size_t rows, bool is_forward) : Fft(length, rows, 1, length, is_forward) {}

Fft Fft::of_columns(size_t length, size_t columns)
{
    return Fft(length, columns, columns, 1, true);
}

Fft::Fft(size_t length, size_t count, size_t stride, size_t distance, bool is_forward)
{
    // GNU Radio plans FFTs too, under a lock of its own. It also sets FFTW up for threads, and if a
    // plan came before that, it would refuse its file of wisdom and write over it.
    static std::once_flag once;
    std::call_once(once, [] {
        fftwf_init_threads();
        fftwf_make_planner_thread_safe();
    });
    // An estimate only looks at where the arrays lie.
    const FftArray from(1), to(1);
    const int n = static_cast<int>(length);
    const int step = static_cast<int>(stride), apart = static_cast<int>(distance);
    plan_.reset(fftwf_plan_many_dft(1, &n, static_cast<int>(count), cast(from), nullptr, step,
                                    apart, cast(to), nullptr, step, apart,
                                    is_forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE));
}

void Fft::operator()(const FftArray& from, FftArray& to) const
{
    fftwf_execute_dft(plan_.get(), cast(from), cast(to));
}

bool Fft::run_if_aligned(const float* from, float* to) const
{
    float* const source = const_cast<float*>(from); // The plan leaves it as it is.
    if (fftwf_alignment_of(source) || fftwf_alignment_of(to))
        return false;
    fftwf_execute_dft(plan_.get(), reinterpret_cast<fftwf_complex*>(source),
                      reinterpret_cast<fftwf_complex*>(to));
    return true;
}

} // namespace papr
