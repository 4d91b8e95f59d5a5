// The outputs of a shot are those of its leaf, flipped by a random sum of the coins' columns.
#include <cstring>

#include "clifford_frame/clifford_frame.hpp"
#include "statevector/draws.hpp"

namespace circuitwidth::clifford_frame {

constexpr std::size_t most_bytes_of_large_tables = 1 << 20;

Decoder::Decoder(const std::string& coins, int outputs)
    : outputs_(outputs),
      words_(words_for(outputs)),
      coins_(words_ ? coins.size() / 8 / words_ : 0),
      group_(32 * coins.size() <= most_bytes_of_large_tables ? 8 : 2),
      tables_(((coins_ / group_ + 1) << group_) * static_cast<std::size_t>(words_) + 1) {
    for (std::size_t coin = 0; coin < static_cast<std::size_t>(coins_); ++coin) {
        const int half = 1 << coin % group_;
        Word* const table = &tables_[(coin / group_ << group_) * words_];
        for (int sum = 0; sum < half; ++sum) {
            std::memcpy(table + (half + sum) * words_, &coins[8 * coin * words_], 8 * words_);
            add_words(table + (half + sum) * words_, table + sum * words_, words_);
        }
    }
}

void Decoder::toss(Word* outputs, int first_coin, Random& random) const {
    const std::size_t words = words_, group = group_;
    for (int first = first_coin & -64; first < coins_; first += 64) {
        Word bits = random.next();
        if (first < first_coin) bits &= ~Word{0} << first_coin % 64;
        if (coins_ - first < 64) bits &= (Word{1} << (coins_ - first)) - 1;
        const Word* table = &tables_[(first / group << group) * words];
        for (; bits; bits >>= group, table += words << group)
            add_words(outputs, table + bits % (1 << group) * words, words);
    }
}

std::tuple<std::string, std::string, std::string> Decoder::spell(std::string leaves, const std::string& pattern) const {
    constexpr std::size_t most_key_bytes = 1 << 18;
    constexpr Word few = 32;  // so many shots are quicker one by one than by binomial draws
    const std::size_t size = 8 * (leaf_header + words_);
    std::vector<Word> leaf(leaf_header + words_), shot = leaf;
    std::string keys, counts;
    const auto write = [&](const Word* outputs, Word count) {
        char* const key = &keys.append(pattern).append(1, '\n').back() - pattern.size();
        for (int bit = 0; bit < outputs_; ++bit) key[bit] += bit_of(outputs, bit);
        counts.append(reinterpret_cast<const char*>(&count), 8);
    };
    if (static_cast<int>(pattern.size()) != outputs_) throw std::invalid_argument("each output needs a character");
    while (leaves.size() >= size && keys.size() < most_key_bytes) {
        std::memcpy(leaf.data(), &leaves[leaves.size() - size], size);
        leaves.resize(leaves.size() - size);
        Random random(leaf[leaf_seed]);
        Word coin = leaf[leaf_coins_drawn], count = leaf[leaf_count];
        for (; count > few && coin < static_cast<Word>(coins_); ++coin) {
            const Word ones = statevector::binomial(random.next(), count, 0.5);
            shot = leaf;
            shot[leaf_count] = ones;
            shot[leaf_seed] = random.next();
            shot[leaf_coins_drawn] = coin + 1;
            add_words(&shot[leaf_header], &tables_[((coin / group_ << group_) + (1 << coin % group_)) * words_],
                      words_);
            if (ones) leaves.append(reinterpret_cast<const char*>(shot.data()), size);
            count -= ones;
        }
        if (count && coin == static_cast<Word>(coins_)) write(leaf.data() + leaf_header, std::exchange(count, 0));
        for (; count; --count) {
            shot = leaf;
            toss(&shot[leaf_header], coin, random);
            write(&shot[leaf_header], 1);
        }
    }
    return {std::move(keys), std::move(counts), std::move(leaves)};
}

void Decoder::write(std::string_view leaves, const std::int64_t* picks, std::size_t shots, Word seed,
                    char* rows) const {
    const std::size_t size = 8 * (leaf_header + words_), bytes = bytes_per_shot();
    std::vector<Word> outputs(words_ + 1);
    Random random(seed);
    for (std::size_t shot = 0; shot < shots; ++shot) {
        const std::size_t start = picks ? picks[shot] * size : 0;
        if (start >= leaves.size()) throw std::out_of_range("no such leaf");
        std::memcpy(outputs.data(), leaves.data() + start + 8 * leaf_header, 8 * words_);
        toss(outputs.data(), 0, random);
        std::memcpy(rows + shot * bytes, outputs.data(), bytes);
    }
}

}  // namespace circuitwidth::clifford_frame
