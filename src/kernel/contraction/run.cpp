// Running a tree: once for what does not vary, and then for each slice.
#include <tuple>

#include "common/pages.hpp"
#include "common/team.hpp"
#include "contraction/contraction.hpp"

namespace circuitwidth {
namespace {

constexpr double cost_worth_threads = 1 << 17;  // some tens of microseconds
constexpr std::size_t turns_per_thread = 8;     // so that a slow thread holds the others up only briefly

template <class T>
class TypedRunner final : public Runner {
    struct alignas(64) Member {
        Multiplier<T> multiplier;
        Summary summary;
    };

public:
    TypedRunner(const Network& network, const Tree& tree, Leaves leaves, const Arithmetic& arithmetic, int threads)
        : network_(network),
          tree_(tree),
          leaves_(std::move(leaves)),
          arithmetic_(arithmetic),
          shapes_(network, tree, 1),
          placement_(network, tree, shapes_),
          arena_(placement_.elements * sizeof(T)),
          scales_(shapes_.indices.size()),
          steps_(tree.pairs.size()),
          values_(network.symbols, -1),
          members_(threads),
          team_(threads) {
        require_values();
        std::vector<Symbols> order(shapes_.indices.begin(), shapes_.indices.begin() + network.size());
        for (auto& [a, b] : tree_.pairs) {
            if (order[a].size() < order[b].size()) std::swap(a, b);
            const std::size_t node = order.size();
            Step& step = steps_[node - network.size()] =
                Step(order[a], order[b], shapes_.indices[node], arithmetic.gemm);
            order.push_back(step.result());
            (shapes_.varies[node] ? varying_cost_ : fixed_cost_) += cost_once(node);
        }
    }

    std::vector<Value> run(const std::vector<int>& given, std::uint64_t first, std::uint64_t last,
                           Poll& poll) override {
        if (static_cast<int>(given.size()) + network_.summed < network_.symbols || tree_.sliced.size() > most_sliced)
            throw std::invalid_argument("a given symbol has no value, or there are too many slices");
        for (int v = network_.summed; v < network_.symbols; ++v) values_[v] = given[v - network_.summed] != 0;
        done_ = 0, to_do_ = (last - first) * varying_cost_ + (next_fixed_ ? 0 : fixed_cost_);
        for (; next_fixed_ < placement_.first_varying; ++next_fixed_)
            if (!compute(placement_.order[next_fixed_], poll)) return {};
        std::vector<Value> results;
        for (std::uint64_t slice = first; slice < last; ++slice) {
            for (std::size_t i = 0; i < tree_.sliced.size(); ++i) values_[tree_.sliced[i]] = slice >> i & 1;
            for (std::size_t i = placement_.first_varying; i < placement_.order.size(); ++i)
                if (!compute(placement_.order[i], poll)) return {};
            results.push_back(value(*tensor(placement_.order.back()), scales_.back()));
        }
        return results;
    }

    double fraction_done() const override { return to_do_ > 0 ? done_ / to_do_ : 0; }

private:
    void require_values() {
        const std::size_t count = network_.leaves.size();
        bool are_given = leaves_.phases.size() == count && leaves_.errors.size() == count &&
                         leaves_.products.size() == count;
        if (!leaves_.tables.empty()) {
            table_starts_.assign(1, 0);
            for (const Symbols& leaf : network_.leaves)
                table_starts_.push_back(table_starts_.back() + (std::size_t{1} << leaf.size()));
            are_given = table_starts_.back() == leaves_.tables.size();
        }
        if (!are_given) throw std::invalid_argument("each leaf needs its value");
    }

    T* tensor(int node) const { return arena_.as<T>() + placement_.offset[node]; }
    double cost_once(int node) const { return shapes_.cost_of(node) / (shapes_.varies[node] ? shapes_.repeats : 1); }

    static Value value(double entry, const Scale& scale) { return {entry, scale.exponent, scale.error}; }
    static Value value(const Complex& entry, const Scale& scale) {
        return {{entry.re, entry.im}, scale.exponent, scale.error};
    }
    static Value value(const Wide& entry, const Scale&) {
        return {{entry.re, entry.im}, entry.exponent, std::sqrt(entry.variance)};
    }

    bool compute(int node, Poll& poll) {
        if (node < network_.size()) {
            if (leaves_.tables.empty()) fill_leaf(node);
            else copy_leaf(node);
            return true;
        }
        int a, b;  // before C++20, a lambda cannot capture a structured binding
        std::tie(a, b) = tree_.pairs[node - network_.size()];
        const Step& step = steps_[node - network_.size()];
        const bool is_scaled = !std::is_same_v<T, Wide> && !arithmetic_.modulus;
        Scale& scale = scales_[node] = is_scaled ? scale_of_product(scales_[a], scales_[b], step.summed()) : Scale{};
        const double factor = std::ldexp(1.0, -scales_[a].shift - scales_[b].shift), cost = cost_once(node);
        const std::size_t blocks = std::size_t{1} << step.outer.size();
        const std::size_t sharing = cost >= cost_worth_threads && blocks > 1 ? members_.size() : 1;
        const std::size_t turn = std::max<std::size_t>(1, blocks / (sharing * turns_per_thread));
        std::atomic<std::size_t> next{0};
        std::atomic<bool> stop{false};
        const double done_before = done_;

        const auto work = [&](int member) {
            auto& [multiplier, summary] = members_[member];
            summary = {};
            multiplier.prepare(step);
            for (std::size_t start; (start = next.fetch_add(turn)) < blocks;)
                for (std::size_t block = start; block < std::min(blocks, start + turn); ++block) {
                    const T* x = tensor(a) + offset_of(step.outer, block, &Axis::in_a);
                    const T* y = tensor(b) + offset_of(step.outer, block, &Axis::in_b);
                    T* z = tensor(node) + block * step.block_size();
                    double* const parts = reinterpret_cast<double*>(z);
                    const std::size_t count = step.block_size() * sizeof(T) / sizeof(double);
                    for (std::size_t deep = 0; deep < std::size_t{1} << step.deep.size(); ++deep) {
                        if (member == 0) {
                            done_ = done_before + cost * block / blocks;
                            if (poll.stopped()) stop = true;
                        }
                        if (stop.load(std::memory_order_relaxed)) return;
                        multiplier.multiply(x + offset_of(step.deep, deep, &Axis::in_a),
                                            y + offset_of(step.deep, deep, &Axis::in_b), z, factor, deep == 0,
                                            arithmetic_.gemm);
                        if (arithmetic_.modulus) reduce(parts, count);
                    }
                    if (is_scaled) vectorised([&, &own = summary] { own.add(parts, count, scale.error == 0); });
                }
        };
        std::atomic<bool> is_out_of_memory{false};
        if (sharing == 1) work(0);
        else
            team_.run([&](int member) {
                try {
                    work(member);
                } catch (const std::bad_alloc&) {
                    is_out_of_memory = stop = true;
                }
            });
        if (is_out_of_memory) throw std::bad_alloc();
        Summary all;
        for (std::size_t member = 0; member < sharing; ++member) {
            const Summary own = std::exchange(members_[member].summary, {});
            all.squares += own.squares, all.bits |= own.bits;
        }
        if (is_scaled) scale.settle(all, static_cast<double>(blocks * step.block_size()));
        done_ = done_before + cost;
        return !stop;
    }

    // To about half the modulus in size, so that a block's sums stay exact.
    void reduce(double* parts, std::size_t count) const {
        const double modulus = arithmetic_.modulus, inverse = 1 / modulus, rounder = 0x1.8p52;
        for (std::size_t i = 0; i < count; ++i) parts[i] -= (parts[i] * inverse + rounder - rounder) * modulus;
    }

    void fill_leaf(int leaf) {
        const int product = leaves_.products[leaf];
        const std::size_t entries = std::size_t{1} << shapes_.indices[leaf].size();
        const std::complex<double> phase = leaves_.phases[leaf];
        const bool is_exact =
            phase.real() * phase.imag() == 0 && std::abs(phase.real() + phase.imag()) == 1 && !leaves_.errors[leaf];
        const double error = is_exact ? 0 : std::max(rounding, leaves_.errors[leaf]);
        for (std::size_t entry = 0; entry < entries; ++entry) {
            bool all = true, claimed = false;
            std::size_t bits = entry;
            for (int v : network_.leaves[leaf]) {
                const bool is_one = values_[v] < 0 ? std::exchange(bits, bits >> 1) & 1 : values_[v];
                if (v == product) claimed = is_one;
                else all = all && is_one;
            }
            if (product >= 0) assign(tensor(leaf)[entry], all == claimed, 0);
            else assign(tensor(leaf)[entry], all ? phase : 1, all ? error : 0);
        }
        scales_[leaf] = {0, 1, error};
    }

    void copy_leaf(int leaf) {
        const Symbols& symbols = network_.leaves[leaf];
        for (std::size_t entry = 0; entry < std::size_t{1} << shapes_.indices[leaf].size(); ++entry) {
            std::size_t place = table_starts_[leaf], free_bits = 0;
            for (std::size_t bit = 0; bit < symbols.size(); ++bit) {
                const int fixed = values_[symbols[bit]];
                place += (fixed < 0 ? entry >> free_bits++ & 1 : fixed) << bit;
            }
            assign(tensor(leaf)[entry], leaves_.tables[place], 0);
        }
        scales_[leaf] = {0, 1, rounding};
    }

    const Network network_;
    Tree tree_;
    const Leaves leaves_;
    const Arithmetic arithmetic_;
    const Shapes shapes_;
    const Placement placement_;
    const Pages arena_;
    std::vector<std::size_t> table_starts_;
    std::vector<Scale> scales_;
    std::vector<Step> steps_;
    std::vector<int> values_;  // of the sliced and the given symbols, and -1 for indices
    std::vector<Member> members_;
    Team team_;
    std::size_t next_fixed_ = 0;
    double fixed_cost_ = 0, varying_cost_ = 0, done_ = 0, to_do_ = 0;
};

}  // namespace

std::unique_ptr<Runner> make_runner(const Network& network, const Tree& tree, Leaves leaves, Arithmetic arithmetic,
                                    int threads) {
    if (threads < 1) throw std::invalid_argument("a bad runner");
    if (arithmetic.entries == "real")
        return std::make_unique<TypedRunner<double>>(network, tree, std::move(leaves), arithmetic, threads);
    arithmetic.modulus = 0;
    if (arithmetic.entries == "complex")
        return std::make_unique<TypedRunner<Complex>>(network, tree, std::move(leaves), arithmetic, threads);
    arithmetic.gemm = nullptr;
    return std::make_unique<TypedRunner<Wide>>(network, tree, std::move(leaves), arithmetic, threads);
}

}  // namespace circuitwidth
