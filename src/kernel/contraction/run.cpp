// Running a tree: once for what does not vary, then for each slice, and within that for each output.
#include "common/pages.hpp"
#include "common/team.hpp"
#include "contraction/contraction.hpp"

namespace circuitwidth {
namespace {

constexpr double cost_worth_threads = 1 << 17;  // some tens of microseconds
constexpr std::size_t turns_per_thread = 8;     // so that a slow thread holds the others up only briefly
constexpr std::uint64_t no_slice = ~std::uint64_t{0};

template <class T>
class TypedRunner final : public Runner {
    struct alignas(64) Member {
        Multiplier<T> multiplier;
        Summary summary;
        double multiply_adds = 0;
    };

public:
    TypedRunner(const Network& network, const Tree& tree, const Outputs& outputs, Leaves leaves,
                const Arithmetic& arithmetic, int threads)
        : network_(network),
          tree_(tree),
          leaves_(network_, std::move(leaves)),
          arithmetic_(arithmetic),
          first_looped_(outputs.first_looped(network)),
          shapes_(network, tree, outputs),
          placement_(network, tree, shapes_),
          arena_(placement_.elements * sizeof(T)),
          scales_(shapes_.indices.size()),
          steps_(tree.pairs.size()),
          values_(network.symbols),
          members_(threads),
          team_(threads) {
        if (tree.sliced.size() > most_sliced) throw std::invalid_argument("there are too many slices");
        make_steps();
        for (Tier tier : {once, per_slice, per_output}) cost_of_a_pass_[tier] = shapes_.cost_of_a_pass(tier);
    }

    std::vector<Value> run(const std::vector<Symbols>& assignments, std::uint64_t first, std::uint64_t last,
                           Poll& poll) override {
        for (const Symbols& assignment : assignments)
            if (static_cast<int>(assignment.size()) + network_.summed < network_.symbols)
                throw std::invalid_argument("a given symbol has no value");
        done_ = 0;
        std::size_t passes = 0;
        for (std::size_t i = 0; i < assignments.size(); ++i) passes += needs_a_pass(assignments, i);
        to_do_ = (last - first) * (cost_of_a_pass_[per_slice] + passes * cost_of_a_pass_[per_output]);
        if (!has_begun_) to_do_ += cost_of_a_pass_[once];
        if (!has_begun_ && !pass(once, poll)) return {};
        has_begun_ = true;
        std::vector<Value> results;
        for (std::uint64_t slice = first; slice < last; ++slice) {
            if (!go_to(slice, poll)) return {};
            for (std::size_t i = 0; i < assignments.size(); ++i) {
                for (int v = network_.summed; v < network_.symbols; ++v)
                    values_[v] = assignments[i][v - network_.summed] != 0;
                if (needs_a_pass(assignments, i) && !pass(per_output, poll)) return {};
                std::size_t place = 0;
                for (std::size_t bit = 0; bit < root_order_.size(); ++bit)
                    place |= static_cast<std::size_t>(values_[root_order_[bit]]) << bit;
                results.push_back(value(tensor(placement_.order.back())[place], scales_.back()));
            }
        }
        return results;
    }

    std::pair<double, double> done() const override { return {to_do_ > 0 ? done_ / to_do_ : 0, multiply_adds_}; }

private:
    void make_steps() {
        const int leaves = network_.size();
        std::vector<int> reader(shapes_.indices.size());
        for (int step = 0; step + 1 < leaves; ++step)
            reader[tree_.pairs[step].first] = reader[tree_.pairs[step].second] = leaves + step;
        std::vector<Symbols> order(shapes_.indices.begin(), shapes_.indices.begin() + leaves);
        for (auto& [a, b] : tree_.pairs) {
            const int node = static_cast<int>(order.size());
            if (shapes_.rank_for(shapes_.tier[node], a) < shapes_.rank_for(shapes_.tier[node], b)) std::swap(a, b);
            StepRules rules{Multiplier<T>::least_tiled, first_looped_};
            if (const int next = reader[node]) {
                const auto [first, second] = tree_.pairs[next - leaves];
                rules.is_read_in_parts = shapes_.tier[next] == per_output;
                rules.next_operand = &shapes_.indices[first == node ? second : first];
                rules.next_result = &shapes_.indices[next];
            }
            steps_[node - leaves] = Step(order[a], order[b], shapes_.indices[node], rules);
            order.push_back(steps_[node - leaves].result());
        }
        root_order_ = order.back();
    }

    bool needs_a_pass(const std::vector<Symbols>& assignments, std::size_t i) const {
        for (int v = first_looped_; i > 0 && v < network_.symbols; ++v)
            if (assignments[i][v - network_.summed] != assignments[i - 1][v - network_.summed]) return true;
        return i == 0;
    }

    bool go_to(std::uint64_t slice, Poll& poll) {
        if (slice == slice_) return true;
        slice_ = no_slice;
        for (std::size_t i = 0; i < tree_.sliced.size(); ++i) values_[tree_.sliced[i]] = slice >> i & 1;
        if (!pass(per_slice, poll)) return false;
        slice_ = slice;
        return true;
    }

    bool pass(Tier tier, Poll& poll) {
        for (std::size_t i = placement_.tier_starts[tier]; i < placement_.tier_starts[tier + 1]; ++i) {
            const int node = placement_.order[i];
            if (node < network_.size()) fill_leaf(node);
            else if (!multiply(node, poll)) return false;
        }
        return true;
    }

    T* tensor(int node) const { return arena_.as<T>() + placement_.offset[node]; }

    static Value value(double entry, const Scale& scale) { return {entry, scale.exponent, scale.error}; }
    static Value value(const Complex& entry, const Scale& scale) {
        return {{entry.re, entry.im}, scale.exponent, scale.error};
    }
    static Value value(const Wide& entry, const Scale&) {
        return {{entry.re, entry.im}, entry.exponent, std::sqrt(entry.variance)};
    }

    // What the threads share of one step.
    struct Job {
        const Step& step;
        const T *a, *b;
        T* result;
        double factor, cost, done_before;
        bool is_whole;
        std::size_t blocks, turn;
        std::atomic<std::size_t> next{0};
        std::atomic<bool> stop{false};
    };

    bool multiply(int node, Poll& poll) {
        const auto [a, b] = tree_.pairs[node - network_.size()];
        const Step& step = steps_[node - network_.size()];
        const bool is_scaled = !std::is_same_v<T, Wide> && !arithmetic_.modulus;
        Scale& scale = scales_[node] = is_scaled ? scale_of_product(scales_[a], scales_[b], step.summed()) : Scale{};
        const double factor = std::ldexp(1.0, -scales_[a].shift - scales_[b].shift), cost = shapes_.cost_once[node];
        const std::size_t blocks = std::size_t{1} << step.outer.size();
        const std::size_t sharing = cost >= cost_worth_threads && blocks > 1 ? members_.size() : 1;
        const std::size_t turn = std::max<std::size_t>(1, blocks / (sharing * turns_per_thread));
        Job job{step, tensor(a), tensor(b), tensor(node), factor, cost, done_, is_scaled && !scale.error, blocks, turn};
        for (const Axis& axis : step.fixed) {
            job.a += values_[axis.symbol] * axis.in_a;
            job.b += values_[axis.symbol] * axis.in_b;
        }
        if (sharing == 1) work(job, members_[0], &poll);
        else share(job, poll);
        Summary all;
        for (std::size_t member = 0; member < sharing; ++member) {
            const Summary part = std::exchange(members_[member].summary, {});
            all.squares += part.squares;
            all.bits |= part.bits;
            multiply_adds_ += std::exchange(members_[member].multiply_adds, 0);
        }
        if (is_scaled) scale.settle(all, static_cast<double>(blocks * step.block_size()));
        done_ = job.done_before + cost;
        return !job.stop;
    }

    void share(Job& job, Poll& poll) {
        std::atomic<bool> is_out_of_memory{false};
        team_.run([&](int member) {
            try {
                work(job, members_[member], member == 0 ? &poll : nullptr);
            } catch (const std::bad_alloc&) {
                is_out_of_memory = job.stop = true;
            }
        });
        if (is_out_of_memory) throw std::bad_alloc();
    }

    [[gnu::noinline]] void work(Job& job, Member& member, Poll* poll) {
        const Step& step = job.step;
        const std::size_t size = step.block_size(), count = size * sizeof(T) / sizeof(double);
        member.multiplier.prepare(step);
        for (std::size_t start; (start = job.next.fetch_add(job.turn)) < job.blocks;)
            for (std::size_t block = start; block < std::min(job.blocks, start + job.turn); ++block) {
                const T* a = job.a + offset_of(step.outer, block, &Axis::in_a);
                const T* b = job.b + offset_of(step.outer, block, &Axis::in_b);
                T* const result = job.result + block * size;
                double* const parts = reinterpret_cast<double*>(result);
                double squares = 0;
                for (std::size_t deep = 0; deep < std::size_t{1} << step.deep.size(); ++deep) {
                    if (poll) {
                        done_ = job.done_before + job.cost * block / job.blocks;
                        if (poll->stopped()) job.stop = true;
                    }
                    if (job.stop.load(std::memory_order_relaxed)) return;
                    squares = member.multiplier.multiply(a + offset_of(step.deep, deep, &Axis::in_a),
                                                         b + offset_of(step.deep, deep, &Axis::in_b), result,
                                                         job.factor, deep == 0);
                    member.multiply_adds += static_cast<double>(size << step.inner.size());
                    if (arithmetic_.modulus) reduce(parts, count);
                }
                member.summary.squares += squares;
                if (job.is_whole) member.summary.add_whole(parts, count);
            }
    }

    // To about half the modulus in size, so that a block's sums stay exact.
    void reduce(double* parts, std::size_t count) const {
        const double modulus = arithmetic_.modulus, inverse = 1 / modulus, rounder = 0x1.8p52;
        for (std::size_t i = 0; i < count; ++i) parts[i] -= (parts[i] * inverse + rounder - rounder) * modulus;
    }

    void fill_leaf(int leaf) {
        const double error = leaves_.error(leaf);
        for (std::size_t place = 0; place < std::size_t{1} << shapes_.rank(leaf); ++place) {
            const LeafEntries::Entry entry = leaves_.at(leaf, shapes_.indices[leaf], place, values_);
            assign(tensor(leaf)[place], entry.value, entry.is_rounded ? error : 0);
        }
        scales_[leaf] = {0, 1, error};
    }

    const Network network_;
    Tree tree_;
    const LeafEntries leaves_;
    const Arithmetic arithmetic_;
    const int first_looped_;
    const Shapes shapes_;
    const Placement placement_;
    const Pages arena_;
    std::vector<Scale> scales_;
    std::vector<Step> steps_;
    Symbols root_order_;       // the given symbols that the root keeps
    std::vector<int> values_;  // of the sliced and the given symbols
    std::vector<Member> members_;
    Team team_;
    bool has_begun_ = false;
    std::uint64_t slice_ = no_slice;  // whose tensors are in the arena
    double cost_of_a_pass_[tiers], done_ = 0, to_do_ = 0, multiply_adds_ = 0;
};

}  // namespace

std::unique_ptr<Runner> make_runner(const Network& network, const Tree& tree, const Outputs& outputs, Leaves leaves,
                                    Arithmetic arithmetic, int threads) {
    if (threads < 1) throw std::invalid_argument("a bad runner");
    if (arithmetic.entries == "real")
        return std::make_unique<TypedRunner<double>>(network, tree, outputs, std::move(leaves), arithmetic, threads);
    arithmetic.modulus = 0;
    if (arithmetic.entries == "complex")
        return std::make_unique<TypedRunner<Complex>>(network, tree, outputs, std::move(leaves), arithmetic, threads);
    return std::make_unique<TypedRunner<Wide>>(network, tree, outputs, std::move(leaves), arithmetic, threads);
}

}  // namespace circuitwidth
