// Anneals a symmetric matrix M over GF(2) for its nullity. Links are 1, and the diagonal is free, as are other edges.
//
// A flip adds a·aᵀ, where a picks one symbol or both ends of an edge. With a basis of the null space and a generalised
// inverse G, its effect is known beforehand:
//
// - If some null vector meets a, the nullity falls, and G changes by rank 2.
// - Otherwise, if aᵀGa = 1, the nullity rises: Ga becomes a null vector, and G stays.
// - Otherwise the nullity stays, and G changes by rank 1.
//
// Each step takes a flip that raises the nullity, or now and then any flip. Metropolis' rule does much worse, since it
// spends its time on the flips that change nothing.
#include <cmath>

#include "common/bits.hpp"
#include "common/dispatch.hpp"
#include "search/search.hpp"

namespace circuitwidth {
namespace {

// A vector has a bit for each symbol, and then for each free edge the sum of its two ends.
class NullSpace {
    struct alignas(32) Block : Bits<4> {};
    static constexpr int bits_per_block = 256;

public:
    // Of the zero matrix.
    [[gnu::cold]] NullSpace(int symbols, const Edges& free_edges)
        : size_(symbols + free_edges.size()),
          blocks_((size_ + bits_per_block - 1) / bits_per_block),
          nullity_(symbols),
          rows_((size_ + symbols + scratch_rows) * blocks_) {
        for (int v = 0; v < symbols; ++v) toggle(null_vector(v), v);
        for (int bit = symbols; bit < size_; ++bit) {
            toggle(null_vector(free_edges[bit - symbols].first), bit);
            toggle(null_vector(free_edges[bit - symbols].second), bit);
        }
    }

    int size() const { return size_; }
    int nullity() const { return nullity_; }
    std::uint64_t steps() const { return steps_; }

    // Flips at a bit, or at the sum of two.
    void flip(int bit, int other_bit = none) {
        if (bit == lowered_at_ && other_bit == none) return undo_lowering();
        finish_lowering();
        const auto meets = [&](const Block* row) {
            return has(row, bit) != (other_bit != none && has(row, other_bit));
        };
        copy(scratch(image), inverse(bit));
        if (other_bit != none) add(scratch(image), inverse(other_bit));
        const bool is_odd = meets(scratch(image));
        if (take_out_null_vector(meets)) {
            is_lowered_evenly_ = !is_odd;
            lowered_at_ = other_bit == none ? bit : size_;
            if (is_lowered_evenly_) add(scratch(diagonal), scratch(lost));
        } else if (is_odd) {
            add_null_vector(scratch(image));
        } else {
            add_product(scratch(image), scratch(image));
            add(scratch(diagonal), scratch(image));
        }
    }

    // Writes the bits at which a flip would raise the nullity, and returns their number.
    int list_raising_flips(int* bits) {
        int count = 0;
        for (int i = 0; i < blocks_; ++i)
            (scratch(diagonal)[i] - scratch(support)[i]).for_each([&](int bit) {
                bits[count++] = i * bits_per_block + bit;
            });
        return count;
    }

private:
    enum Scratch { diagonal, support, image, lost, scratch_rows };
    static constexpr int none = -1;

    // Leaves the null vectors that do not meet the flip, and keeps one that does as `lost`.
    template <class Meets>
    bool take_out_null_vector(Meets meets) {
        int first = 0;
        while (first < nullity_ && !meets(null_vector(first))) ++first;
        if (first == nullity_) return false;
        copy(scratch(lost), null_vector(first));
        copy(null_vector(first), null_vector(--nullity_));
        for (int k = first; k < nullity_; ++k)
            if (meets(null_vector(k))) add(null_vector(k), scratch(lost));
        for (int i = 0; i < blocks_; ++i) {
            Block all{};
            for (int k = 0; k < nullity_; ++k) all |= null_vector(k)[i];
            scratch(support)[i] = all;
        }
        steps_ += nullity_ * (blocks_ + 4);
        return true;
    }

    // The next flip often undoes a lowering, so G waits for it.
    void finish_lowering() {
        if (std::exchange(lowered_at_, none) == none) return;
        add_product(scratch(image), scratch(lost));
        if (is_lowered_evenly_) add(scratch(image), scratch(lost));
        add_product(scratch(lost), scratch(image));
    }

    void undo_lowering() {
        lowered_at_ = none;
        if (is_lowered_evenly_) add(scratch(diagonal), scratch(lost));
        add_null_vector(scratch(lost));
    }

    void add_null_vector(const Block* vector) {
        copy(null_vector(nullity_++), vector);
        for (int i = 0; i < blocks_; ++i) scratch(support)[i] |= vector[i];
    }

    // Adds left·rightᵀ to G.
    [[gnu::noinline]] void add_product(const Block* left, const Block* right) {
        vectorised([&] {
            const int blocks = blocks_;
            Block* const rows = rows_.data();
            for (int i = 0; i < blocks; ++i) {
                steps_ += left[i].count() * (blocks + 1) / 2;
                left[i].for_each([&](int bit) {
                    Block* const row = rows + (i * bits_per_block + bit) * blocks;
                    for (int j = 0; j < blocks; ++j) row[j] ^= right[j];
                });
            }
        });
    }

    Block* inverse(int row) { return &rows_[row * blocks_]; }
    Block* scratch(Scratch which) { return inverse(size_ + which); }
    Block* null_vector(int index) { return inverse(size_ + scratch_rows + index); }

    static bool has(const Block* row, unsigned bit) { return row[bit / bits_per_block].has(bit % bits_per_block); }
    static void toggle(Block* row, unsigned bit) { row[bit / bits_per_block].add(bit % bits_per_block); }
    void copy(Block* to, const Block* from) const {
        for (int i = 0; i < blocks_; ++i) to[i] = from[i];
    }
    void add(Block* to, const Block* from) const {
        for (int i = 0; i < blocks_; ++i) to[i] ^= from[i];
    }

    const int size_, blocks_;
    int nullity_;
    std::vector<Block> rows_;
    int lowered_at_ = none;           // the flip for which G has not been changed yet
    bool is_lowered_evenly_ = false;  // whether aᵀGa was 0 for it
    std::uint64_t steps_ = 0;         // of about a nanosecond
};

}  // namespace

Symbols anneal_diagonal(const Graph& graph, const Edges& free_edges, const Symbols& start, double first_noise,
                        double last_noise, int enough, std::uint64_t effort, std::uint64_t seed, Poll& poll) {
    constexpr int flips_between_polls = 256, steps_per_flip = 40, steps_per_effort = 1000;
    for (const auto& [u, v] : free_edges) graph.require_symbols({u, v});
    NullSpace space(graph.size(), free_edges);
    if (static_cast<int>(start.size()) != space.size()) throw std::invalid_argument("each flip needs a 0 or a 1");
    Symbols flips = start, best = start, raising(space.size());
    for (int u = 0; u < graph.size() && !poll.stopped(); ++u)
        for (const int v : graph.neighbours(u))
            if (u < v) space.flip(u, v);
    for (int bit = 0; bit < space.size(); ++bit)
        if (start[bit]) space.flip(bit);

    Random random(seed);
    int most = space.nullity();
    for (std::uint64_t count = 0; most < enough && !poll.stopped(); count += flips_between_polls) {
        const double done = (space.steps() + count * steps_per_flip) / (1.0 + effort * steps_per_effort);
        if (done >= 1) break;
        const double noise = first_noise * std::pow(last_noise / first_noise, done);
        for (int step = 0; step < flips_between_polls; ++step) {
            const int choices = space.list_raising_flips(raising.data());
            const int choice = (random.next() >> 11) * 0x1p-53 * (choices + noise);
            const int bit = choice < choices ? raising[choice] : random.below(space.size());
            space.flip(bit);
            flips[bit] ^= 1;
            if (space.nullity() <= most) continue;
            most = space.nullity();
            best = flips;
        }
        if (space.nullity() == most) best = flips;  // so that the next run goes on from here
    }
    return best;
}

}  // namespace circuitwidth
