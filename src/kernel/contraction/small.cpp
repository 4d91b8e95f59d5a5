#include "contraction/small.hpp"

namespace circuitwidth {
namespace {

constexpr double cost_per_tiny_step = 60;  // in place of `cost_per_step`

int stride_in(const Symbols& indices, int symbol) {
    for (std::size_t bit = 0; bit < indices.size(); ++bit)
        if (indices[bit] == symbol) return 1 << bit;
    return 0;
}

}  // namespace

SmallPlan::SmallPlan(const Network& network, const Tree& tree, const Shapes& shapes) {
    if (!tree.sliced.empty() || network.symbols > network.summed) throw std::invalid_argument("a symbol is not summed");
    const Placement placement(network, tree, shapes);
    std::vector<std::size_t> place(shapes.indices.size());
    for (int leaf = 0; leaf < network.size(); ++leaf) {
        place[leaf] = elements_;
        elements_ += std::size_t{1} << shapes.indices[leaf].size();
    }
    std::vector<Symbols> reordered(shapes.indices.size());
    const auto order_of = [&](int node) -> const Symbols& {
        return reordered[node].empty() ? shapes.indices[node] : reordered[node];
    };
    products_.reserve(tree.pairs.size());
    for (int node : placement.order) {
        if (node < network.size()) continue;
        auto [a, b] = tree.pairs[node - network.size()];
        if (order_of(a).size() < order_of(b).size()) std::swap(a, b);
        place[node] = elements_ + placement.offset[node];
        Product product{place[a], place[b], place[node]};
        if (shapes.involved[node] <= most_tiny) {
            make_tiny(product, order_of(a), order_of(b), shapes.indices[node]);
        } else {
            product.step = static_cast<int>(steps_.size());
            steps_.push_back(Step(order_of(a), order_of(b), shapes.indices[node], {}));
            reordered[node] = steps_.back().result();
        }
        products_.push_back(product);
    }
    elements_ += placement.elements;
}

double SmallPlan::cost_of(const Shapes& shapes) {
    const std::size_t steps = shapes.indices.size() / 2;
    return shapes.cost() - (cost_per_step - cost_per_tiny_step) * static_cast<double>(steps);
}

std::size_t SmallPlan::bytes() const {
    constexpr std::size_t axes_per_step = 16;
    return products_.size() * sizeof(Product) + steps_.size() * (sizeof(Step) + axes_per_step * sizeof(Axis));
}

void SmallPlan::make_tiny(Product& product, const Symbols& a, const Symbols& b, const Symbols& kept) {
    int bit = 0, in_a = 0, in_b = 0;  // the places at which the lower bits are all 1
    const auto add = [&](int symbol) {
        const int a_stride = stride_in(a, symbol), b_stride = stride_in(b, symbol);
        product.a_moves[bit] = static_cast<std::int16_t>(a_stride - in_a);
        product.b_moves[bit] = static_cast<std::int16_t>(b_stride - in_b);
        in_a += a_stride;
        in_b += b_stride;
        ++bit;
    };
    for (int v : a)
        if (!stride_in(kept, v)) add(v);
    for (int v : b)
        if (!stride_in(kept, v) && !stride_in(a, v)) add(v);
    product.depth = 1 << bit;
    product.entries = 1 << kept.size();
    for (int v : kept) add(v);
}

void SmallPlan::run_tiny(const Product& product, Complex* arena) {
    const Complex *a = arena + product.a, *b = arena + product.b;
    unsigned counter = 0;
    for (int entry = 0; entry < product.entries; ++entry) {
        Complex sum;
        for (int k = 0; k < product.depth; ++k) {
            add_product(sum, *a, *b);
            const int carried = __builtin_ctz(++counter);
            a += product.a_moves[carried];
            b += product.b_moves[carried];
        }
        arena[product.result + entry] = sum;
    }
}

Complex SmallPlan::run(Complex* arena, Multiplier<Complex>& multiplier) const {
    for (const Product& product : products_) {
        if (product.step < 0) {
            run_tiny(product, arena);
            continue;
        }
        const Step& step = steps_[product.step];
        multiplier.prepare(step);
        for (std::size_t block = 0; block < std::size_t{1} << step.outer.size(); ++block) {
            const Complex* a = arena + product.a + offset_of(step.outer, block, &Axis::in_a);
            const Complex* b = arena + product.b + offset_of(step.outer, block, &Axis::in_b);
            Complex* result = arena + product.result + block * step.block_size();
            for (std::size_t deep = 0; deep < std::size_t{1} << step.deep.size(); ++deep)
                multiplier.multiply(a + offset_of(step.deep, deep, &Axis::in_a),
                                    b + offset_of(step.deep, deep, &Axis::in_b), result, 1, deep == 0);
        }
    }
    return arena[products_.back().result];
}

}  // namespace circuitwidth
