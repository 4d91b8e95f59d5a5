#include <limits>

#include "common/pages.hpp"
#include "common/team.hpp"
#include "contraction/small.hpp"
#include "light_cones/doubling.hpp"
#include "light_cones/light_cones.hpp"
#include "light_cones/walk.hpp"

namespace circuitwidth {
namespace {

constexpr std::size_t bytes_per_entry = 150;  // with its key and its node in a map
constexpr std::size_t bytes_per_cone = 200;

// Calls `job(member, item)` for each item, until one returns false.
void share_out(int threads, std::size_t items, const std::function<bool(int, std::size_t)>& job) {
    std::atomic<std::size_t> next{0};
    std::atomic<bool> has_failed{false};
    std::exception_ptr failure;
    Team(static_cast<int>(std::min<std::size_t>(threads, items))).run([&](int member) {
        try {
            for (std::size_t item = next++; item < items; item = next++)
                if (!job(member, item)) next = items;
        } catch (...) {
            next = items;
            if (!has_failed.exchange(true)) failure = std::current_exception();
        }
    });
    if (failure) std::rethrow_exception(failure);
}

class StoredCones final : public LightCones {
    struct Shape {
        Symbols time_order;
        int qubits, gates;
        std::unique_ptr<SmallPlan> plan = nullptr, with_slopes = nullptr;
        Tree tree = {};
    };

public:
    StoredCones(SegmentedCircuit circuit, double tolerance)
        : circuit_(std::move(circuit)), walker_(circuit_, tolerance), doubler_(circuit_) {
        for (int angle : circuit_.angles) angles_ = std::max<std::size_t>(angles_, angle + 1);
    }

    Found add(const std::vector<Symbols>& terms, std::size_t memory_bytes, Poll& poll) override {
        Found found;
        for (const Symbols& term : terms) {
            if (poll.stopped() || bytes() > memory_bytes) break;
            const TermCones walked = walker_.cones_of(term);
            Symbols numbers;
            for (const Cone& cone : walked.cones) numbers.push_back(number_of(cone, found.shapes));
            found.factors.emplace_back(walked.factor.re, walked.factor.im);
            found.cones.push_back(numbers);
        }
        return found;
    }

    std::size_t bytes() const override { return bytes_ + bytes_per_entry * doubler_.entries().size(); }

    std::vector<double> plan_greedily(const Symbols& shapes, std::size_t most_elements, int threads,
                                      Poll& poll) override {
        std::vector<double> costs(shapes.size(), std::numeric_limits<double>::infinity());
        share_out(threads, shapes.size(), [&](int member, std::size_t item) {
            const Network network = network_of(shapes[item]);
            const Tree tree = greedy_tree(network, 0);
            const Shapes sizes(network, tree, {});
            if (entries_with(sizes.largest()) <= most_elements && sizes.largest() <= most_indices) {
                auto plan = std::make_unique<SmallPlan>(network, tree, sizes);
                if (plan->elements() <= most_elements) costs[item] = SmallPlan::cost_of(sizes);
                keep(shapes[item], tree, std::move(plan));
            }
            return member > 0 || !poll.stopped();
        });
        return costs;
    }

    void adopt(int shape, const Tree& tree) override {
        const Network network = network_of(shape);
        keep(shape, tree, std::make_unique<SmallPlan>(network, tree, Shapes(network, tree, {})));
    }

    std::vector<Symbols> leaves(int shape) const override {
        std::vector<Symbols> lists = network_of(shape).leaves;
        lists.push_back(shapes_[shape].time_order);
        return lists;
    }

    std::pair<int, int> size(int cone) const override {
        const Shape& shape = shapes_[cones_[cone].back()];
        return {shape.qubits, shape.gates};
    }

    std::vector<std::complex<double>> entries(int cone, const std::vector<double>& angles) const override {
        std::vector<Complex> by_code;
        evaluate(angles, by_code);
        const Symbols& codes = cones_[cone];
        std::vector<std::complex<double>> found;
        for (std::size_t i = 0; i + 1 < codes.size(); ++i)
            found.emplace_back(by_code[codes[i]].re, by_code[codes[i]].im);
        return found;
    }

    std::vector<Complex> run(const Symbols& cones, const std::vector<std::vector<double>>& angles,
                             int threads) const override {
        std::size_t elements = 0;
        for (int cone : cones) elements = std::max(elements, plan_of(cone).elements());
        struct alignas(64) Member {
            std::unique_ptr<Pages> arena;
            Multiplier<Complex> multiplier;
            std::vector<Complex> by_code;
            const std::vector<double>* row = nullptr;
        };
        const std::unique_ptr<Member[]> members(new Member[threads]);
        std::vector<Complex> values(angles.size() * cones.size());
        share_out(threads, values.size(), [&](int number, std::size_t item) {
            Member& member = members[number];
            if (!member.arena) member.arena = std::make_unique<Pages>(elements * sizeof(Complex));
            if (const std::vector<double>* row = &angles[item / cones.size()]; row != member.row) {
                evaluate(*row, member.by_code);
                member.row = row;
            }
            const int cone = cones[item % cones.size()];
            const Symbols& codes = cones_[cone];
            Complex* const arena = member.arena->as<Complex>();
            for (std::size_t i = 0; i + 1 < codes.size(); ++i) arena[i] = member.by_code[codes[i]];
            values[item] = plan_of(cone).run(arena, member.multiplier);
            return true;
        });
        return values;
    }

    std::size_t plan_slopes(int number) override {
        Shape& shape = shapes_.at(number);
        if (!shape.with_slopes) {
            const Network network = network_of(number);
            shape.with_slopes = std::make_unique<SmallPlan>(network, shape.tree, Shapes(network, shape.tree, {}), true);
            bytes_ += shape.with_slopes->bytes();
        }
        return shape.with_slopes->elements();
    }

    std::vector<Slope> slopes(const Symbols& cones, const std::vector<double>& angles, Poll& poll) const override {
        std::size_t elements = 0;
        for (int cone : cones) elements = std::max(elements, plan_of(cone, true).elements());
        const Pages pages(elements * sizeof(Complex));
        Complex* const arena = pages.as<Complex>();
        const Entries& entries = doubler_.entries();
        Multiplier<Complex> multiplier;
        std::vector<Complex> by_code;
        evaluate(angles, by_code);
        std::vector<Slope> found;
        std::vector<char> is_wanted;
        for (int cone : cones) {
            if (poll.stopped()) break;
            const Symbols& codes = cones_[cone];
            const std::size_t size = codes.size() - 1;
            for (std::size_t i = 0; i < size; ++i) arena[i] = by_code[codes[i]];
            is_wanted.clear();
            for_each_leaf(cone, [&](int first, int) { is_wanted.push_back(entries.angle_of(codes[first]) >= 0); });
            found.push_back({plan_of(cone, true).run_with_slopes(arena, multiplier, is_wanted, poll), -1});
            for_each_leaf(cone, [&](int first, int last) {
                Slope slope{{}, entries.angle_of(codes[first])};
                for (int i = first; i < last && slope.angle >= 0; ++i) {
                    const double weight = entries.weight_of(codes[i]);
                    add_product(slope.value, {-weight * arena[i].im, weight * arena[i].re}, arena[size + i]);
                }
                if (slope.angle >= 0) found.push_back(slope);
            });
        }
        return found;
    }

private:
    int number_of(const Cone& cone, Symbols& shapes_of_new) {
        Doubled doubled = doubler_(cone);
        const int shape = leaves_(doubled.shape);
        if (shape == static_cast<int>(shapes_.size())) {
            int qubits = 0;
            for (const ConeSegment& segment : cone.segments) qubits += segment.previous < 0;
            bytes_ += bytes_per_cone + sizeof(int) * (doubled.shape.size() + doubled.time_order.size());
            shapes_.push_back({doubled.time_order, qubits, static_cast<int>(cone.gates.size())});
        }
        doubled.codes.push_back(shape);
        const int known = cones_.size(), number = cones_(doubled.codes);
        if (number == known) {
            bytes_ += bytes_per_cone + sizeof(int) * doubled.codes.size();
            shapes_of_new.push_back(shape);
        }
        return number;
    }

    Network network_of(int shape) const {
        const Symbols& flat = leaves_[shape];
        std::vector<Symbols> lists;
        for (auto leaf = flat.begin(); leaf != flat.end(); leaf += *leaf + 1)
            lists.push_back(Symbols(leaf + 1, leaf + 1 + *leaf));
        return Network(static_cast<int>(shapes_[shape].time_order.size()), std::move(lists));
    }

    void keep(int number, const Tree& tree, std::unique_ptr<SmallPlan> plan) {
        Shape& shape = shapes_[number];
        if (shape.plan) bytes_ -= shape.plan->bytes();
        if (shape.with_slopes) bytes_ -= shape.with_slopes->bytes();
        bytes_ += plan->bytes();
        shape.plan = std::move(plan);
        shape.with_slopes = nullptr;
        shape.tree.pairs = tree.pairs;
    }

    // Calls `take(first, last)` for the entries of each leaf of the cone.
    template <class Take>
    void for_each_leaf(int cone, Take take) const {
        const Symbols& flat = leaves_[cones_[cone].back()];
        int first = 0;
        for (auto leaf = flat.begin(); leaf != flat.end(); first += 1 << *leaf, leaf += *leaf + 1)
            take(first, first + (1 << *leaf));
    }

    const SmallPlan& plan_of(int cone, bool has_slopes = false) const {
        const Shape& shape = shapes_[cones_[cone].back()];
        const std::unique_ptr<SmallPlan>& plan = has_slopes ? shape.with_slopes : shape.plan;
        if (!plan) throw std::invalid_argument("a cone has no tree");
        return *plan;
    }

    void evaluate(const std::vector<double>& angles, std::vector<Complex>& by_code) const {
        if (angles.size() < angles_) throw std::invalid_argument("an angle has no value");
        doubler_.entries().evaluate(angles.data(), by_code);
    }

    const SegmentedCircuit circuit_;
    Walker walker_;
    Doubler doubler_;
    Numbering leaves_;  // of each shape
    Numbering cones_;   // the codes of each one's entries, and last its shape
    std::vector<Shape> shapes_;
    std::size_t angles_ = 0;
    std::atomic<std::size_t> bytes_{0};
};

}  // namespace

std::unique_ptr<LightCones> make_light_cones(SegmentedCircuit circuit, double tolerance) {
    if (circuit.rotations.size() != circuit.previous.size())
        throw std::invalid_argument("each segment needs its rotation");
    for (int previous : circuit.previous)
        if (previous >= static_cast<int>(circuit.previous.size())) throw std::out_of_range("no such segment");
    return std::make_unique<StoredCones>(std::move(circuit), tolerance);
}

}  // namespace circuitwidth
