#include "contraction/small.hpp"

namespace circuitwidth {
namespace {

constexpr double cost_per_tiny_step = 60;  // in place of `cost_per_step`

std::int64_t stride_in(const Symbols& indices, int symbol) {
    for (std::size_t bit = 0; bit < indices.size(); ++bit)
        if (indices[bit] == symbol) return std::int64_t{1} << bit;
    return 0;
}

}  // namespace

SmallPlan::SmallPlan(const Network& network, const Tree& tree, const Shapes& shapes, bool goes_back) {
    if (!tree.sliced.empty() || network.symbols > network.summed) throw std::invalid_argument("a symbol is not summed");
    const Placement placement(network, tree, shapes);
    std::vector<Placed> nodes(shapes.indices.size());
    for (int leaf = 0; leaf < network.size(); ++leaf) nodes[leaf] = new_tensor(shapes.indices[leaf]);
    if (goes_back) elements_ *= 2;
    products_.reserve(tree.pairs.size());
    for (int node : placement.order) {
        if (node < network.size()) continue;
        const auto [a, b] = tree.pairs[node - network.size()];
        // On the way back each tensor is read again, so none may take another's place.
        if (goes_back) nodes[node] = new_tensor(shapes.indices[node]);
        else nodes[node] = {elements_ + placement.offset[node], shapes.indices[node]};
        Product& product = add_product_of(nodes[a], nodes[b], nodes[node]);
        product.node = node;
        product.a_node = a;
        product.b_node = b;
    }
    value_ = nodes.back().place;
    if (goes_back) add_way_back(network, tree, shapes, nodes);
    else elements_ += placement.elements;
}

[[gnu::noinline]] SmallPlan::Placed SmallPlan::new_tensor(const Symbols& indices) {
    return {std::exchange(elements_, elements_ + (std::size_t{1} << indices.size())), indices};
}

// The result's indices come in increasing order, which a large step changes.
SmallPlan::Product& SmallPlan::add_product_of(const Placed& first, const Placed& second, Placed& result) {
    const bool is_swapped = first.indices.size() < second.indices.size();
    const Placed &a = is_swapped ? second : first, &b = is_swapped ? first : second;
    Product product{a.place, b.place, result.place};
    int involved = a.indices.size();
    for (int v : b.indices) involved += !stride_in(a.indices, v);
    if (involved <= most_tiny) {
        make_tiny(product, a.indices, b.indices, result.indices);
    } else {
        product.step = static_cast<int>(steps_.size());
        steps_.push_back(Step(a.indices, b.indices, result.indices, {}));
        result.indices = steps_.back().result();
    }
    return products_.emplace_back(product);
}

// The derivative by a node is that by its parent, times its sibling.
void SmallPlan::add_way_back(const Network& network, const Tree& tree, const Shapes& shapes,
                             const std::vector<Placed>& nodes) {
    const std::size_t leaf_entries = nodes[network.size() - 1].place + entries_with(shapes.rank(network.size() - 1));
    std::vector<Placed> slopes(nodes.size());
    const Placed& one = slopes.back() = new_tensor({});
    one_ = one.place;
    const auto add = [&](const Placed& a, const Placed& b, Placed& result, int node) {
        Product& product = add_product_of(a, b, result);
        product.node = node;
        product.a_node = -1;
    };
    for (int parent = nodes.size() - 1; parent >= network.size(); --parent) {
        const auto [a, b] = tree.pairs[parent - network.size()];
        for (int node : {a, b}) {
            add(slopes[parent], nodes[a + b - node], slopes[node] = new_tensor(shapes.indices[node]), node);
            if (node >= network.size()) continue;
            Placed in_order{leaf_entries + nodes[node].place, shapes.indices[node]};
            if (products_.back().step < 0) products_.back().result = in_order.place;
            else add(slopes[node], one, in_order, node);
        }
    }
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

[[gnu::noinline]] void SmallPlan::multiply(const Product& product, Complex* arena,
                                           Multiplier<Complex>& multiplier) const {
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

Complex SmallPlan::run(Complex* arena, Multiplier<Complex>& multiplier) const {
    for (const Product& product : products_) {
        if (product.step < 0) run_tiny(product, arena);
        else multiply(product, arena, multiplier);
    }
    return arena[value_];
}

Complex SmallPlan::run_with_slopes(Complex* arena, Multiplier<Complex>& multiplier, std::vector<char>& is_wanted,
                                   Poll& poll) const {
    arena[one_] = {1, 0};
    is_wanted.resize(2 * is_wanted.size());
    for (const Product& product : products_) {
        if (product.a_node >= 0) is_wanted[product.node] = is_wanted[product.a_node] | is_wanted[product.b_node];
        else if (!is_wanted[product.node]) continue;
        if (product.step < 0) run_tiny(product, arena);
        else if (!poll.stopped()) multiply(product, arena, multiplier);
    }
    return arena[value_];
}

}  // namespace circuitwidth
