// Stable sorts that cost little to compile. Each use of the standard library's adds a third of a second to the build.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace circuitwidth {

[[gnu::noinline]] inline void sort_keys(std::vector<std::uint64_t>& keys) { std::sort(keys.begin(), keys.end()); }

struct Keyed {
    std::int64_t key;
    std::uint64_t value;

    bool operator<(const Keyed& other) const { return key < other.key || (key == other.key && value < other.value); }
};

[[gnu::noinline]] inline void sort_keyed(std::vector<Keyed>& keyed) { std::sort(keyed.begin(), keyed.end()); }

// Puts the items in increasing order of a whole number.
template <class Item, class KeyOf>
void sort_by(std::vector<Item>& items, KeyOf key_of) {
    if (items.size() < 2) return;
    std::vector<Keyed> keyed(items.size());
    for (std::size_t i = 0; i < items.size(); ++i) keyed[i] = {static_cast<std::int64_t>(key_of(items[i])), i};
    sort_keyed(keyed);
    std::vector<Item> sorted(items.size());
    for (std::size_t i = 0; i < items.size(); ++i) sorted[i] = std::move(items[keyed[i].value]);
    items.swap(sorted);
}

// The same by insertion, for a few dozen items.
template <class Item, class KeyOf>
void sort_few_by(std::vector<Item>& items, KeyOf key_of) {
    for (std::size_t next = 1; next < items.size(); ++next)
        for (std::size_t i = next; i > 0 && key_of(items[i]) < key_of(items[i - 1]); --i)
            std::swap(items[i], items[i - 1]);
}

}  // namespace circuitwidth
