// FFTW's plans and arrays, as objects that free themselves.
#pragma once

#include <complex>
#include <memory>

struct fftwf_plan_s;

namespace papr {

// Aligned for FFTW's vector code, and zero at first.
class FftArray {
public:
    explicit FftArray(size_t size);

    size_t size() const { return size_; }
    std::complex<float>* data() const { return values_.get(); }
    float* floats() const { return reinterpret_cast<float*>(values_.get()); }

private:
    struct Free {
        void operator()(std::complex<float>* values) const;
    };

    size_t size_;
    std::unique_ptr<std::complex<float>, Free> values_;
};

// Transforms `rows` rows of `length`, from one array to another. Threads may share it.
class Fft {
public:
    Fft(size_t length, size_t rows, bool is_forward);
    // Transforms the columns of a table instead, forward.
    static Fft of_columns(size_t length, size_t columns);

    void operator()(const FftArray& from, FftArray& to) const;
    // The same on the caller's memory, if FFTW's vector code can reach it. Returns whether it
    // could.
    bool run_if_aligned(const float* from, float* to) const;

private:
    struct Destroy {
        void operator()(fftwf_plan_s* plan) const;
    };

    Fft(size_t length, size_t count, size_t stride, size_t distance, bool is_forward);

    std::unique_ptr<fftwf_plan_s, Destroy> plan_;
};

} // namespace papr
