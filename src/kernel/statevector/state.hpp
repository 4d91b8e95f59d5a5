// The steps on a whole state vector. A large one goes chunk by chunk, on all threads.
//
// Chunks do not depend on the number of threads, and their sums are added in order. So neither does any result.
#pragma once

#include <cstring>

#include "common/team.hpp"
#include "statevector/code.hpp"

namespace circuitwidth::statevector {

constexpr Index chunk_size = 1 << 12;  // 256 kB, which fits the second cache; no tile is larger

struct State {
    Block* blocks;
    Index size;
};

class Sweeper {
public:
    explicit Sweeper(int threads) : team_(threads), threads_(threads), tiles_(threads * chunk_size) {}

    Poll* poll = nullptr;  // once it says to stop, steps are left half done

    static void run(const Instruction& step, State state, Index outside, const char* variables) {
        if (step.kind == Kind::exchange) return exchange(state.blocks, state.size, step.number, step.targets);
        const bool has_one_target = step.targets == lowest_bit(step.targets);
        Index stride = has_one_target ? 4 : 16;
        for (Index rest = step.controls; rest; rest &= rest - 1) stride *= 2;
        const Block* table = step.table;
        for (Index rest = step.outer; rest; rest &= rest - 1, stride *= 2)
            if (outside & lowest_bit(rest)) table += stride;
        for (int variable : step.variables) {
            table += stride * variables[variable];
            stride *= 2;
        }
        (has_one_target ? apply<2> : apply<4>)(state.blocks, state.size, step.targets, step.controls, table);
    }

    // Runs the steps after the header on one tile after another. A tile is copied, since its blocks lie at strides
    // that would all fall into one set of the cache.
    void run_in_tiles(const Instruction* header, State state, const char* variables) {
        const Index positions = header->targets;
        const Index size = Index{1} << __builtin_popcountll(positions);
        const Index stretch = lowest_bit(~positions);
        spread(state.size / size, [&](Index number, int member) {
            Index outside = number;
            for (Index rest = positions; rest; rest &= rest - 1) outside = nth_without(outside, lowest_bit(rest));
            Block* const home = state.blocks + outside;
            Block* const tile = stretch == size ? home : tiles_.data() + member * chunk_size;
            if (tile != home) copy_tile(home, tile, positions, false);
            for (int step = 1; step <= header->number; ++step) run(header[step], {tile, size}, outside, variables);
            if (tile != home) copy_tile(home, tile, positions, true);
        });
    }

    // Writes the state times a number, over itself or apart from it.
    void write(Block* to, State state, std::complex<double> factor) {
        in_chunks(state.size, [&](Index first, Index last, int) {
            scale(to + first, state.blocks + first, last - first, factor.real(), factor.imag());
        });
    }

    void weigh_position(State state, Index position, double* weights) {
        if (state.size / 2 <= chunk_size) return weigh(state.blocks, 0, state.size / 2, position, weights);
        std::vector<double> sums(state.size / chunk_size);
        spread(sums.size() / 2, [&](Index chunk, int) {
            weigh(state.blocks, chunk * chunk_size, (chunk + 1) * chunk_size, position, &sums[2 * chunk]);
        });
        weights[0] = weights[1] = 0;
        for (Index i = 0; i < sums.size(); ++i) weights[i % 2] += sums[i];
    }

    void part_state(State state, Parting how) {
        in_chunks(how.count(), [&](Index first, Index last, int) { part(state.blocks, first, last, how); });
    }

    // Each thread has sums of its own, so here the last digits may vary.
    Entries overlaps(State state, const std::vector<Symbols>& terms) {
        const Blocks sums(threads_ * terms.size());
        in_chunks(state.size, [&](Index first, Index last, int member) {
            Block* sum = sums.data() + member * terms.size();
            for (const Symbols& term : terms) {
                const Term masks{Index(term[0]), Index(term[1]), Index(term[2]), Index(term[3]), term[4]};
                add_overlap(state.blocks, first, last, masks, *sum++);
            }
        });
        Entries totals(4 * terms.size());
        for (Index i = 0; i < threads_ * totals.size(); ++i) totals[i % totals.size()] += entry_of(sums.data(), i);
        return totals;
    }

    static std::complex<double> entry_of(const Block* blocks, Index index) {
        return {blocks[index / 4].re[index % 4], blocks[index / 4].im[index % 4]};
    }

private:
    [[gnu::noinline]] static void copy_tile(Block* home, Block* tile, Index positions, bool goes_home) {
        const Index stretch = lowest_bit(~positions);
        Index offset = 0;
        do {
            std::memcpy(goes_home ? home + offset : tile, goes_home ? tile : home + offset, stretch * sizeof(Block));
            tile += stretch;
            offset = next_within(offset, positions & -stretch);
        } while (offset);
    }

    template <class Job>
    void in_chunks(Index size, Job job) {
        if (size <= chunk_size) return job(0, size, 0);
        spread(size / chunk_size,
               [&](Index chunk, int member) { job(chunk * chunk_size, (chunk + 1) * chunk_size, member); });
    }

    [[gnu::noinline]] void spread(Index count, const std::function<void(Index, int)>& job) {
        std::atomic<Index> next{0};
        team_.run([&](int member) {
            for (Index number = next++; number < count; number = next++) {
                job(number, member);
                if (member == 0 && poll->stopped()) next = count;
            }
        });
    }

    Team team_;
    int threads_;
    Blocks tiles_;
};

}  // namespace circuitwidth::statevector
