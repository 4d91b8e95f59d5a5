// The connection graph in compressed rows, and what every kernel routine shares.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace circuitwidth {

using Symbols = std::vector<int>;

struct Span {
    const int* first;
    const int* last;
    const int* begin() const { return first; }
    const int* end() const { return last; }
    int size() const { return static_cast<int>(last - first); }
};

// Each row lists a symbol's links first, then its other neighbours.
class Graph {
public:
    void add_row(const Symbols& links, const Symbols& others) {
        targets_.insert(targets_.end(), links.begin(), links.end());
        links_end_.push_back(targets_.size());
        targets_.insert(targets_.end(), others.begin(), others.end());
        row_start_.push_back(targets_.size());
    }

    void require_symbols(const Symbols& symbols) const {
        for (int v : symbols)
            if (v < 0 || v >= size()) throw std::out_of_range("no such symbol");
    }
    void validate() const { require_symbols(targets_); }

    int size() const { return static_cast<int>(links_end_.size()); }
    std::size_t arcs() const { return targets_.size(); }
    Span neighbours(int v) const { return span(row_start_[v], row_start_[v + 1]); }
    Span links(int v) const { return span(row_start_[v], links_end_[v]); }
    std::size_t arc_index(const int* arc) const { return arc - targets_.data(); }

private:
    Span span(std::size_t from, std::size_t to) const {
        return {targets_.data() + from, targets_.data() + to};
    }

    std::vector<std::size_t> row_start_{0}, links_end_;
    Symbols targets_;
};

// Asks the caller, at most every few milliseconds, whether to stop. Once told, it stays stopped.
// Only the thread that entered the kernel may use it.
class Poll {
public:
    explicit Poll(std::function<bool()> should_stop) : should_stop_(std::move(should_stop)) {}

    bool stopped() {
        if (!stopped_ && Clock::now() >= next_) {
            stopped_ = should_stop_();
            next_ = Clock::now() + interval;
        }
        return stopped_;
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds interval{10};

    std::function<bool()> should_stop_;
    Clock::time_point next_ = Clock::now() + interval;
    bool stopped_ = false;
};

// SplitMix64. The standard library's distributions differ between platforms; this does not.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    static std::uint64_t mix(std::uint64_t x) {
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
        x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
        return x ^ (x >> 31);
    }
    std::uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15ULL); }
    std::size_t below(std::size_t limit) { return (next() >> 32) * limit >> 32; }
    void shuffle(Symbols& symbols) {
        for (std::size_t i = symbols.size(); i > 1; --i) std::swap(symbols[i - 1], symbols[below(i)]);
    }

private:
    std::uint64_t state_;
};

}  // namespace circuitwidth
