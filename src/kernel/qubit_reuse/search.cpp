// Exact search over fronts, depth first: is there an order on at most k wires?
//
// What can follow a front does not depend on how it was reached, so each is searched once. The table holds whole sets,
// and a set that finds no room only costs time.
#include "common/pages.hpp"
#include "qubit_reuse/front.hpp"

namespace circuitwidth {
namespace {

class Visited {
public:
    Visited(std::size_t slots, int words)
        : slots_(std::clamp<std::size_t>(slots, 1, UINT32_MAX)), words_(words), pages_(slots_ * words * 8) {}

    // Whether the set, which is not empty, was there already.
    bool insert(const std::vector<std::uint64_t>& set) {
        constexpr int probes = 8;
        std::uint64_t hash = 0;
        for (std::uint64_t word : set) hash = Random::mix(hash ^ word);
        std::size_t slot = (hash >> 32) * slots_ >> 32;
        std::uint64_t* entry = nullptr;
        for (int probe = 0; probe < probes; ++probe, slot = (slot + 1) % slots_) {
            entry = pages_.as<std::uint64_t>() + slot * words_;
            if (std::equal(set.begin(), set.end(), entry)) return true;
            if (std::all_of(entry, entry + words_, [](std::uint64_t word) { return !word; })) break;
        }
        std::copy(set.begin(), set.end(), entry);
        return false;
    }

private:
    std::size_t slots_, words_;
    Pages pages_;
};

struct Frame {
    Front front;
    std::vector<Move> moves;
    std::size_t next = 0;
};

}  // namespace

OrderOutcome order_by_search(const Cones& cones, int at_most, std::uint64_t nodes, std::size_t memory_bytes,
                             Poll& poll) {
    if (!cones.size()) return {true, Symbols()};
    const std::size_t deepest = memory_bytes / 2 / (3 * cones.size() + 128);
    Visited visited(std::min<std::uint64_t>(2 * nodes + 64, memory_bytes / 2 / (8 * cones.words())), cones.words());
    std::vector<std::uint64_t> scratch, started(cones.words());
    std::vector<Frame> frames(1);
    const auto list = [&](Frame& frame) {
        frame.front.list_moves(cones, at_most, SIZE_MAX, frame.moves, scratch);
        frame.next = 0;
    };
    frames[0].front = Front(cones);
    list(frames[0]);
    for (std::size_t depth = 0;;) {
        if (frames[depth].next == frames[depth].moves.size()) {
            if (depth-- == 0) return {true, std::nullopt};
            continue;
        }
        const Move move = frames[depth].moves[frames[depth].next++];
        if (frames[depth].front.opened + move.starts == cones.size()) {
            Symbols made;
            for (std::size_t d = 0; d <= depth; ++d) made.push_back(frames[d].moves[frames[d].next - 1].qubit);
            return {true, order_of(cones, made)};
        }
        for (int i = 0; i < cones.words(); ++i) started[i] = frames[depth].front.started[i] | cones.cone(move.qubit)[i];
        if (visited.insert(started)) continue;
        if (nodes-- == 0 || depth > deepest || ((nodes % 16 == 0 || cones.words() > 4) && poll.stopped())) return {};
        if (++depth == frames.size()) frames.emplace_back();
        frames[depth].front = frames[depth - 1].front;
        frames[depth].front.make(cones, move);
        list(frames[depth]);
    }
}

}  // namespace circuitwidth
