// Runs the tasks of one question, each with a search of its own, on the smallest board that holds the graph.
#include <atomic>

#include "search/wavefront/depth_first.hpp"

namespace circuitwidth {
namespace {

// A byte for each of the first levels: how many moves sleep there.
std::uint64_t rank_of(const Task& task) {
    std::uint64_t rank = 0;
    int shift = 56;
    for (const auto& [symbol, credit] : task) {
        if (shift < 0 || (rank >> shift & 255) == 255) break;
        if (credit) rank += std::uint64_t{1} << shift;
        else shift -= 8;
    }
    return rank;
}

template <class Board>
class TaskRunner final : public Wavefront {
public:
    [[gnu::cold]] TaskRunner(const Graph& graph, Board board, int at_most, typename Board::Set given,
                             std::vector<Symbols> forts, Permutations automorphisms, std::size_t table_bytes,
                             std::size_t memory_bytes)
        : question_{graph,
                    std::move(board),
                    at_most,
                    std::move(given),
                    std::move(automorphisms),
                    {std::move(forts), graph.size()},
                    {table_bytes, graph.size()},
                    memory_bytes} {
        question_.sets.resize(graph.size());
        for (int v = 0; v < graph.size(); ++v)
            question_.sets[v] = {question_.board.around[v].data(), question_.board.links[v].data()};
    }
    [[gnu::cold]] ~TaskRunner() override = default;

    [[gnu::cold]] Run run(const Task& task, std::uint64_t effort, bool alone, bool writes_piece, Poll& poll) override {
        const Visitor visitor{++runs_, rank_of(task), !alone && !writes_piece};
        return DepthFirst<Board>(question_, visitor, effort, writes_piece, poll).run(task);
    }

private:
    Question<Board> question_;
    std::atomic<std::uint64_t> runs_{0};
};

}  // namespace

[[gnu::cold]] std::unique_ptr<Wavefront> make_wavefront(const Graph& graph, int at_most, std::vector<Symbols> forts,
                                                        Permutations automorphisms, std::size_t table_bytes,
                                                        std::size_t memory_bytes, const Symbols& given) {
    graph.require_symbols(given);
    for (const Symbols& map : automorphisms) {
        graph.require_symbols(map);
        if (static_cast<int>(map.size()) != graph.size()) throw std::invalid_argument("a map needs every symbol");
        for (const int v : given)
            if (!std::count(given.begin(), given.end(), map[v])) throw std::invalid_argument("a map moves a head");
    }
    for (const Symbols& fort : forts) graph.require_symbols(fort);
    if (board_bytes(graph) > memory_bytes) throw std::bad_alloc();
    return on_board(graph, [&](auto board) -> std::unique_ptr<Wavefront> {
        auto heads = board.first_heads(given);
        return std::make_unique<TaskRunner<decltype(board)>>(graph, std::move(board), std::min(at_most, graph.size()),
                                                             std::move(heads), std::move(forts),
                                                             std::move(automorphisms), table_bytes, memory_bytes);
    });
}

}  // namespace circuitwidth
