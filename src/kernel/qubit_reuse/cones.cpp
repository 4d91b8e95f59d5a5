#include <numeric>

#include "qubit_reuse/front.hpp"

namespace circuitwidth {

Cones::Cones(const std::vector<std::string>& cones)
    : size_(static_cast<int>(cones.size())),
      words_((size_ + 63) / 64),
      cones_(cones.size() * words_),
      needing_(cones_.size()) {
    if (size_ > UINT16_MAX) throw std::invalid_argument("too many qubits");
    for (int q = 0; q < size_; ++q) {
        for (std::size_t byte = 0; byte < cones[q].size(); ++byte)
            for (unsigned bits = static_cast<unsigned char>(cones[q][byte]); bits; bits &= bits - 1) {
                const std::size_t other = 8 * byte + __builtin_ctz(bits);
                if (other >= cones.size()) throw std::out_of_range("no such qubit");
                cones_[static_cast<std::size_t>(q) * words_ + other / 64] |= std::uint64_t{1} << other % 64;
                needing_[other * words_ + q / 64] |= std::uint64_t{1} << q % 64;
            }
        if (!(cone(q)[q / 64] >> q % 64 & 1)) throw std::invalid_argument("a cone lacks its own qubit");
    }
}

Cones Cones::reversed() const {
    Cones other = *this;
    std::swap(other.cones_, other.needing_);
    return other;
}

Symbols Cones::from_reversed(const Symbols& order) const {
    // The qubits start in the opposite order, and each finishes when the last of its cone has started.
    std::vector<std::uint64_t> placed(words_);
    Symbols result;
    for (int last : order) {
        if (last < 0 || last >= size_) throw std::out_of_range("no such qubit");
        for (int i = 0; i < words_; ++i) {
            for_each_bit(needing(last)[i] & ~placed[i], i, [&](int q) { result.push_back(q); });
            placed[i] |= needing(last)[i];
        }
    }
    std::reverse(result.begin(), result.end());
    return result;
}

Symbols Cones::greedy_order() const {
    Front front(*this);
    const auto needs_fewer = [&](int a, int b) { return front.missing[a] < front.missing[b]; };
    Symbols waiting(size_);
    std::iota(waiting.begin(), waiting.end(), 0);
    Symbols order;
    while (!waiting.empty()) {
        const auto next = std::min_element(waiting.begin(), waiting.end(), needs_fewer);
        front.make(*this, {*next, 0, 0});
        order.push_back(*next);
        waiting.erase(next);
    }
    return order;
}

int Cones::width(const Symbols& order) const {
    std::vector<std::uint64_t> started(words_);
    int most = 0, live = 0;
    for (int q : order) {
        if (q < 0 || q >= size_) throw std::out_of_range("no such qubit");
        for (int i = 0; i < words_; ++i) live += count_bits(cone(q)[i] & ~started[i]), started[i] |= cone(q)[i];
        most = std::max(most, live--);
    }
    return most;
}

}  // namespace circuitwidth
