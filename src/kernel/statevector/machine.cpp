// Runs code for many shots at once. Shots that agree so far are one group, with one state; a measurement parts it.
//
// The shots are numbered, and a group is a range of them with a random stream of its own. So any machine can draw any
// range, and gets what every other would. The smaller part of a group goes first, so few states ever wait. They are a
// stack in one arena: the waiting half of a state stays where it is, and the other goes on above it.
#include <optional>

#include "statevector/draws.hpp"
#include "statevector/state.hpp"

namespace circuitwidth::statevector {
namespace {

constexpr std::size_t most_key_bytes = 1 << 18;  // from one call
constexpr unsigned steps_between_polls = 64;
// `code.py` has the same two.
constexpr Index overhead_in_blocks = 8;  // of any step
constexpr double work_of_an_outcome = 700;

struct Group {
    State state{};
    int next = 0;
    std::uint64_t first = 0, count = 0;
    Random random{0};
    std::string variables;
};

struct Outcome {
    bool value;
    Group* other;  // the shots with the other value, if they wait
};

class GroupMachine : public Machine {
public:
    [[gnu::noinline]] GroupMachine(std::shared_ptr<const Code> code, Index blocks, int threads)
        : code_(std::move(code)), arena_(blocks), end_(arena_.data() + blocks), sweeper_(threads) {}

    std::unique_ptr<Machine> twin() const override {
        return std::unique_ptr<Machine>(new GroupMachine(code_, end_ - arena_.data(), 1));
    }

    Drawn draw(const Shots& shots, const Symbols& outputs, Poll& poll) override {
        sweeper_.poll = &poll;
        Drawn drawn;
        for (wanted_ = shots.first; wanted_ < shots.last && drawn.keys.size() < most_key_bytes;) {
            if (!has_finished_wanted(shots)) {
                finished_.reset();
                take_group(shots);
                if (!follow(poll)) break;
                finished_ = shots;
            }
            for (int variable : outputs) drawn.keys += variable < 0 ? ' ' : '0' + group_.variables.at(variable);
            drawn.keys += '\n';
            drawn.counts.push_back(std::min(shots.last, group_.first + group_.count) - wanted_);
            wanted_ += drawn.counts.back();
        }
        return drawn;
    }

    double work() const override { return work_; }
    double work_per_shot() const override { return work_per_shot_; }

    std::string_view blocks() const override {
        return {reinterpret_cast<const char*>(group_.state.blocks), group_.state.size * sizeof(Block)};
    }

    Entries overlaps(const std::vector<Symbols>& terms, Poll& poll) override {
        sweeper_.poll = &poll;
        return sweeper_.overlaps(group_.state, terms);
    }

private:
    // A group may reach over the ranges of many calls, and is run only once for them all.
    bool has_finished_wanted(const Shots& shots) const {
        const bool is_same_job = finished_ && finished_->seed == shots.seed && finished_->total == shots.total;
        return is_same_job && group_.first <= wanted_ && wanted_ < group_.first + group_.count;
    }

    // The one with the wanted shot. If that had no room to wait, all begins afresh.
    void take_group(const Shots& shots) {
        while (waiting_ && stack_[waiting_ - 1].first + stack_[waiting_ - 1].count <= wanted_) --waiting_;
        if (waiting_ && stack_[waiting_ - 1].first <= wanted_) {
            group_ = stack_[--waiting_];
            return;
        }
        waiting_ = 0;
        work_per_shot_ = 0;
        group_ = {{arena_.data(), 1}, 0, 0, shots.total, Random(shots.seed), std::string(code_->variables, 0)};
        *arena_.data() = Block{Lanes{1, 0, 0, 0}, Lanes{}};
    }

    // To the end of the code, unless it is told to stop.
    bool follow(Poll& poll) {
        while (group_.next < static_cast<int>(code_->instructions.size())) {
            const Instruction& step = code_->instructions[group_.next++];
            count_work(static_cast<double>(step.weight * group_.state.size + overhead_in_blocks));
            const bool is_large = group_.state.size > chunk_size;
            take(step);
            if ((is_large || ++steps_ % steps_between_polls == 0) && poll.stopped()) {
                waiting_ = 0;
                return false;
            }
        }
        count_work(work_of_an_outcome);
        return true;
    }

    void count_work(double work) {
        work_ += work;
        work_per_shot_ += work / group_.count;
    }

    void take(const Instruction& step) {
        switch (step.kind) {
            case Kind::gate:
            case Kind::exchange:
                return Sweeper::run(step, group_.state, 0, group_.variables.data());
            case Kind::tiles:
                group_.next += step.number;
                return sweeper_.run_in_tiles(&step, group_.state, group_.variables.data());
            case Kind::phase:
                if (holds(step)) shift_phase(step);
                return;
            case Kind::start:
                return start(step);
            case Kind::measure:
                return measure(step);
            case Kind::coin:
                return toss(step);
            case Kind::jump:
                if (holds(step)) group_.next = step.number;
                return;
            default:
                group_.variables[step.result] = holds(step);
        }
    }

    bool holds(const Instruction& step) const {
        int count = 0;
        for (int literal : step.variables) count += group_.variables[literal / 2] ^ literal % 2;
        if (step.kind == Kind::parity) return count % 2;
        return step.kind == Kind::any ? count > 0 : count == step.variables.size();
    }

    void shift_phase(const Instruction& step) {
        for (Index i = 0; i < group_.state.size; i = next_without(i, step.controls)) {
            Block* const block = group_.state.blocks + (i | step.controls);
            for (Index lane = step.targets; lane < 4; lane = (lane + 1) | step.targets) {
                const std::complex<double> entry = Sweeper::entry_of(block, lane) * code_->entries[step.number];
                block->re[lane] = entry.real();
                block->im[lane] = entry.imag();
            }
        }
    }

    // Of a matrix, by the value of a variable.
    const std::complex<double>* column_of(const Instruction& step) const {
        return &code_->entries[step.number + group_.variables[*step.variables.begin()]];
    }

    void start(const Instruction& step) {
        State& state = group_.state;
        if (2 * state.size > static_cast<Index>(end_ - state.blocks)) throw std::length_error("the arena is too small");
        sweeper_.write(state.blocks + state.size, state, column_of(step)[2]);
        sweeper_.write(state.blocks, state, column_of(step)[0]);
        state.size *= 2;
    }

    void measure(const Instruction& step) {
        const State whole = group_.state;
        double weights[2];
        sweeper_.weigh_position(whole, step.targets, weights);
        group_.state.size /= 2;
        const Outcome outcome = decide(step, weights[0], weights[1]);
        const bool lower = outcome.other ? !outcome.value : outcome.value;
        const double upper_scale = outcome.other ? 1 / std::sqrt(weights[!lower]) : 0;
        sweeper_.part_state(whole, {whole.size / 2, step.targets, lower, 1 / std::sqrt(weights[lower]), upper_scale});
    }

    void toss(const Instruction& step) {
        const Outcome outcome = decide(step, std::norm(column_of(step)[0]), std::norm(column_of(step)[2]));
        if (outcome.other) sweeper_.write(group_.state.blocks, outcome.other->state, 1);
    }

    // Keeps the part of the group that has the wanted shot. A later part waits if there is room.
    [[gnu::noinline]] Outcome decide(const Instruction& step, double weight_of_zero, double weight_of_one) {
        const double chance = weight_of_one / (weight_of_zero + weight_of_one);
        const std::uint64_t ones = binomial(group_.random.next(), group_.count, chance);
        const bool earlier_value = 2 * ones < group_.count;
        const std::uint64_t earlier = earlier_value ? ones : group_.count - ones;
        const Random earlier_random(group_.random.next());
        const Index room = end_ - group_.state.blocks - group_.state.size;
        const bool wants_earlier = wanted_ < group_.first + earlier;

        Group* later = &group_;
        if (wants_earlier) later = room >> step.peak ? &(stack_[waiting_++] = group_) : nullptr;
        if (later) {
            later->first += earlier;
            later->count -= earlier;
            later->variables[step.result] = !earlier_value;
        }
        if (!wants_earlier) return {!earlier_value, nullptr};
        if (later) group_.state.blocks += group_.state.size;
        group_.count = earlier;
        group_.random = earlier_random;
        group_.variables[step.result] = earlier_value;
        return {earlier_value, later};
    }

    std::shared_ptr<const Code> code_;
    Blocks arena_;
    Block* end_;
    Sweeper sweeper_;
    Group group_;
    std::optional<Shots> finished_;  // what the group is a part of, once it has reached the end
    Group stack_[64];                // each that waits has halved the count
    int waiting_ = 0;
    std::uint64_t wanted_ = 0;
    unsigned steps_ = 0;
    double work_ = 0, work_per_shot_ = 0;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const std::vector<Symbols>& rows, const Entries& entries, int variables,
                                      std::size_t blocks, int threads) {
    return std::unique_ptr<Machine>(new GroupMachine(make_code(rows, entries, variables), blocks, threads));
}

}  // namespace circuitwidth::statevector
