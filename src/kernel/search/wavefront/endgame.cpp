#include "search/wavefront/endgame.hpp"

#include <atomic>

#include "common/dispatch.hpp"

namespace circuitwidth {
namespace {

constexpr int steps_per_word_of_child = 5;

// Fresh pages would take longer than a short search, so one run leaves its queues to the next, if they are small.
constexpr int most_words_kept = 2;
std::atomic<Queues*> kept_queues{nullptr};

}  // namespace

[[gnu::cold]] Endgame::Endgame(const Graph& graph, const std::vector<SetsOfSymbol>& sets, Meter& meter)
    : graph_(graph), sets_(sets), words_((graph.size() + 63) / 64), meter_(meter), reach_(graph.size()) {}

[[gnu::cold]] Endgame::~Endgame() {
    if (!queues_ || words_ > most_words_kept) return;
    for (Queue& queue : *queues_) queue.clear();
    queues_.reset(kept_queues.exchange(queues_.release()));
}

[[gnu::cold]] void Endgame::win(Symbols heads) {
    if (!meter_.is_halted()) winning_heads = std::move(heads);
    meter_.halt();
}

void Endgame::finish() {
    for (int spare = Batch::most_spare; queues_ && spare >= 0; --spare)
        if (queue_of(spare).size > 0) search(spare);  // it is not full, so nothing stays unclosed
}

std::uint64_t* Endgame::next_place(int spare) {
    if (!queues_ || queue_of(spare).columns.empty()) make_queues(spare);
    Queue& queue = queue_of(spare);
    return queue.position(queue.size++);
}

[[gnu::cold, gnu::noinline]] void Endgame::make_queues(int spare) {
    if (!batch_) batch_.emplace(graph_, meter_);
    if (!queues_) queues_.reset(kept_queues.exchange(nullptr));
    if (!queues_) queues_ = std::make_unique<Queues>();
    for (; spare >= 0; --spare) {
        queue_of(spare).columns.resize(Queue::offset(Queue::waiting, words_) / Lanes::word_count);
        queue_of(spare).moves.resize(spare * graph_.size());
        queue_of(spare).words_with_moves.resize(graph_.size() * Lanes::word_count);
    }
}

[[gnu::noinline]] void Endgame::search_full(int spare) {
    const std::uint64_t before = meter_.steps();
    search(spare);
    reach_.count_endgame(meter_.steps() - before);
    if (spare == reach()) reach_.adjust(meter_.steps());
}

[[gnu::noinline]] void Endgame::search(int spare) {
    Queue& queue = queue_of(spare);
    // With nothing waiting, an empty place has no moves.
    for (int i = 0; i < words_; ++i)
        std::fill_n(queue.position(queue.size) + Queue::offset(Queue::waiting, i), Lanes::in_all - queue.size, 0);
    if (!meter_.is_halted()) batch_->run(queue, spare);
    if (!meter_.is_halted()) look_for_a_win(queue);
    // Moves of cost 1 bar the most. Then the dearest, which stay tried when a cheaper one pays for part of them.
    for (int turn = 0; turn < spare && !meter_.is_halted(); ++turn) queue_children(spare, (turn + spare - 1) % spare);
    if (meter_.is_halted()) queue.size = 0;
    else keep_unclosed(queue);
}

void Endgame::look_for_a_win(Queue& queue) {
    for (int word = 0; word < Lanes::word_count; ++word) {
        const std::uint64_t finished = ~queue.unfinished.words[word];
        const int index = finished ? Lanes::position(word, __builtin_ctzll(finished)) : Lanes::in_all;
        if (index >= queue.size) continue;
        Symbols heads;
        for (int v = 0; v < graph_.size(); ++v)
            if (queue.position(index)[Queue::offset(Queue::heads, v / 64)] >> v % 64 & 1) heads.push_back(v);
        return win(std::move(heads));
    }
}

// Those of the moves that leave so many heads.
void Endgame::queue_children(int spare, int left) {
    Queue &parents = queue_of(spare), &children = queue_of(left);
    const int move_words = graph_.size() * Lanes::word_count;
    std::uint64_t* const moves = words_of(parents.moves) + left * move_words;
    const Litter litter{sets_.data(), words_, parents.position(0), moves, left == spare - 1};
    int* const listed = parents.words_with_moves.data();
    int* end = listed;
#pragma GCC unroll 4
    for (int index = 0; index < move_words; ++index) {
        *end = index;
        end += moves[index] != 0;
    }
    meter_.count(move_words / 2);
    while (end != listed && !meter_.is_halted()) {
        const int* const last = std::exchange(end, listed);
        for (const int* next = listed; next != last;) {
            const Span taken{next, next + std::min<int>(last - next, Lanes::in_all - children.size)};
            std::uint64_t* const place = children.position(children.size);
            if (words_ == 1) end = litter.make<1>(taken, place, end);
            else if (words_ == 2) vectorised([&] { end = litter.make<2>(taken, place, end); });
            else end = litter.make<0>(taken, place, end);
            meter_.count(steps_per_word_of_child * words_ * taken.size());
            next = taken.last;
            children.size += taken.size();
            if (children.size == Lanes::in_all) search(left);
        }
    }
}

// They are all that stays in the queue.
void Endgame::keep_unclosed(Queue& queue) {
    int kept[Lanes::in_all];
    int count = 0;
    queue.unclosed.for_each([&](int lane) { kept[count++] = Lanes::position(lane / 64, lane % 64); });
    for (int column = 0; column < words_ * Queue::sets_in_all; ++column) {
        std::uint64_t* const words = queue.position(column * Queue::column_length);
        std::uint64_t copy[Lanes::in_all];
        for (int i = 0; i < count; ++i) copy[i] = words[kept[i]];
        std::copy_n(copy, count, words);
    }
    queue.size = count;
}

}  // namespace circuitwidth
