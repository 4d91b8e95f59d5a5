// Runs the passes for many shots. Shots that agree so far are one group, and each lane of a batch has a group.
//
// A group is a range of the shots with a random stream of its own, so any machine can draw any range. At an outcome,
// the larger part of a group keeps its lane. The other takes an empty one, or waits at that pass until there are enough
// for a batch. If there is no room for that, its range is run again from the start.
#include <cmath>
#include <cstring>

#include "clifford_frame/batch.hpp"
#include "common/pages.hpp"
#include "statevector/draws.hpp"

namespace circuitwidth::clifford_frame {
namespace {

class BatchMachine : public FrameMachine {
public:
    [[gnu::cold]] BatchMachine(std::vector<Pass> passes, const std::string& columns, int words, int outputs, int lanes,
                               std::size_t bytes)
        : passes_(std::move(passes)),
          lanes_(lanes == 1 ? 1 : most_lanes),
          words_(words),
          output_words_(words_for(outputs)),
          columns_(columns.size() / 8 + 1),
          waiting_(passes_.size()),
          pages_(bytes + 64) {
        std::memcpy(columns_.data(), columns.data(), columns.size());
        start_ = reinterpret_cast<double*>((reinterpret_cast<std::uintptr_t>(pages_.as<char>()) + 63) & -64);
        end_ = start_ + bytes / 16 / lanes_ * 2 * lanes_;
        stack_end_ = start_ + doubles(passes_.empty() ? 0 : passes_[0].peak);
        if (stack_end_ > end_) throw std::length_error("the state does not fit");
    }

    std::string draw(const ShotRange& shots, std::size_t most_bytes, Poll& poll) override {
        poll_ = &poll;
        most_bytes_ = most_bytes;
        done_ = work_ = work_per_shot_ = polled_at_ = 0;
        for (ranges_ = {{shots.first, shots.last}}; !ranges_.empty() && !is_over();) {
            range_ = ranges_.back();
            ranges_.pop_back();
            LaneBatch root(lanes_, words_, start_);
            root.groups[0] = {0, shots.total, Random(shots.seed)};
            root.filled = 1;
            for (int i = 0; i < 2 * lanes_; ++i) start_[i] = i < lanes_;
            add_words(root.signs_of(0), columns_.data(), words_);
            run(root, 0, 0);
            for (std::size_t number = 0; number < passes_.size(); ++number)
                if (waiting_[number].filled) run_waiting(number, start_, 0);
        }
        return std::move(leaves_);
    }

    Doubles progress() const override { return {done_, work_, work_per_shot_}; }

    Doubles values(const std::vector<Symbols>& terms, Poll& poll) const override {
        Doubles found;
        for (std::size_t term = 0; term < terms.size() && !poll.stopped(); ++term)
            found.push_back(overlap(terms[term].at(0), terms[term].at(1)));
        return found;
    }

private:
    struct Range {
        Word first, last;
    };

    Index doubles(int qubits) const { return Index(2 * lanes_) << qubits; }
    const Word* column_of(const Pass& pass) const { return &columns_[pass.column * static_cast<std::size_t>(words_)]; }
    bool is_over() { return leaves_.size() > most_bytes_ || poll_->stopped(); }

    // Of the first lane, without the norm.
    double overlap(Index x, Index z) const {
        const Index size = Index{1} << (passes_.empty() ? 0 : passes_.back().qubits_after());
        const int ys = count_bits(x & z);
        double total = 0;
        for (Index i = 0; i < size && x < size; ++i) {
            const double *const ket = start_ + 2 * lanes_ * i, *const bra = start_ + 2 * lanes_ * (i ^ x);
            const double part =
                ys % 2 ? bra[lanes_] * ket[0] - bra[0] * ket[lanes_] : bra[0] * ket[0] + bra[lanes_] * ket[lanes_];
            total += (1 - 2 * parity_of(i & z)) * part;
        }
        return ys & 2 ? -total : total;
    }

    void run(LaneBatch& batch, std::size_t number, int depth) {
        constexpr double most_growth = 0x1p100;
        // Phases with new qubits and a measurement cannot be one pass in place, so they go from one half to the other.
        double* const lower = batch.state;
        double* const upper = lower + (number < passes_.size() ? doubles(passes_[number].peak) / 2 : 0);
        double growth = 1;
        for (; number < passes_.size(); ++number) {
            const Pass& pass = passes_[number];
            if (must_stop_at(pass, batch)) return;
            double* const source = batch.state;
            if (pass.kind == rotation_pass) {
                batch.rotate(pass);
                for (const Mixing& mixing : pass.mixings) growth *= 1 + mixing.tangent * mixing.tangent;
                if (growth > most_growth) batch.scale(pass.qubits, 1 / std::sqrt(std::exchange(growth, 1)));
            } else if (pass.kind != phases_pass) {
                draw_outcomes(batch, number, depth);
            } else if (batch.activate(pass); pass.route_with_measurement.length && batch.is_all_tracked()) {
                const Pass& measurement = passes_[++number];
                const Outcomes outcomes = batch.tracked_outcomes(&pass, measurement);
                if (pass.new_qubits) batch.state = source == lower ? upper : lower;
                batch.settle(source, &pass, measurement, outcomes, column_of(measurement));
            } else {
                if (source != lower)
                    batch.state =
                        static_cast<double*>(std::memcpy(lower, source, sizeof(double) * doubles(pass.qubits)));
                batch.multiply(pass);
            }
            if (passes_[number].kind == measurement_pass) growth = 1;
        }
        add_leaves(batch);
    }

    // Counts the work, and polls now and then.
    bool must_stop_at(const Pass& pass, const LaneBatch& batch) {
        constexpr double work_between_polls = 1 << 16, work_of_a_pass = 64;
        const double work = work_of_a_pass + (pass.kind == toss_pass ? 0 : Word{1} << (pass.qubits + pass.new_qubits));
        if (lanes_ == 1) work_per_shot_ += work / batch.groups[0].count;
        work_ += work;
        if (work_ < polled_at_ + work_between_polls) return false;
        if (is_over()) return true;
        polled_at_ = work_;
        return false;
    }

    void add_leaves(LaneBatch& batch) {
        for (int lane = 0; lane < lanes_; ++lane) {
            ShotGroup& group = batch.groups[lane];
            if (!group.count || group.first < range_.first) continue;
            const Word header[leaf_header] = {group.first, group.count, group.random.next(), 0};
            leaves_.append(reinterpret_cast<const char*>(header), sizeof header);
            leaves_.append(reinterpret_cast<const char*>(batch.signs_of(lane) + words_ - output_words_),
                           8 * output_words_);
            done_ += group.count;
        }
    }

    bool is_wanted(const ShotGroup& group) const {
        return group.count && group.first < range_.last && group.first + group.count > range_.first;
    }

    // The group keeps its larger part, or the only one that is wanted. Returns the outcome of that.
    bool split(ShotGroup& group, ShotGroup& other, double zero, double one) const {
        constexpr double clearly_less =
            0.987654;  // equal weights are common, and rounding must not decide between them
        const bool rarer = one < clearly_less * zero;
        const Word rare = statevector::binomial(group.random.next(), group.count, (rarer ? one : zero) / (zero + one));
        if (!rare || rare == group.count) return rarer == (rare > 0);
        const bool smaller = rarer == (2 * rare <= group.count);
        other = {group.first, smaller == rarer ? rare : group.count - rare, Random(group.random.next())};
        group.first += other.count;
        group.count -= other.count;
        const bool keeps_larger = is_wanted(group);
        if (!keeps_larger) group = other;
        if (!keeps_larger || !is_wanted(other)) other.count = 0;
        return keeps_larger != smaller;
    }

    void draw_outcomes(LaneBatch& batch, std::size_t number, int depth) {
        constexpr int most_depth = 200;
        const Pass& pass = passes_[number];
        if (pass.kind == measurement_pass) batch.start_tracking(pass.qubits);
        Outcomes own = batch.tracked_outcomes(nullptr, pass), opposite;
        if (batch.is_all_tracked()) return batch.settle(batch.state, nullptr, pass, own, column_of(pass));

        alignas(32) double weights[2 * most_lanes] = {1, 1, 1, 1, 1, 1, 1, 1};
        if (pass.kind == measurement_pass) batch.weigh(pass, weights);
        ShotGroup parts[most_lanes];
        int splits = 0;
        for (int lane = 0; lane < lanes_; ++lane) {
            ShotGroup& group = batch.groups[lane];
            if (!group.count || group.tracked != untracked) continue;
            const bool is_one = own.is_one[lane] = split(group, parts[lane], weights[lane], weights[lanes_ + lane]);
            own.weights[lane] = weights[is_one * lanes_ + lane];
            if (!parts[lane].count) continue;
            opposite.is_one[lane] = !is_one;
            opposite.weights[lane] = weights[!is_one * lanes_ + lane];
            ++splits;
        }
        const int qubits = pass.qubits_after(), peak = number + 1 < passes_.size() ? passes_[number + 1].peak : qubits;
        LaneBatch others;
        if (splits && depth < most_depth && reserve(batch.state + doubles(pass.qubits) + doubles(peak))) {
            others = batch;
            others.state += doubles(pass.qubits);
            others.filled = splits;
            std::memcpy(others.groups, parts, sizeof parts);
            others.settle(batch.state, nullptr, pass, opposite, column_of(pass));
        } else {
            for (const ShotGroup& part : parts) postpone(part);
        }
        batch.settle(batch.state, nullptr, pass, own, column_of(pass));
        batch.take_groups(others, qubits);
        batch.take_groups(waiting_[number], qubits);
        if (others.filled) run_or_wait(others, number, peak, depth + 1);
    }

    void run_or_wait(LaneBatch& batch, std::size_t number, int peak, int depth) {
        const int qubits = passes_[number].qubits_after();
        LaneBatch& waiting = waiting_[number];
        double* const above = batch.state + doubles(qubits);
        if (batch.filled == lanes_ || !reserve(above + doubles(peak)) || !make_room_to_wait(waiting, qubits))
            return run(batch, number + 1, depth);
        waiting.take_groups(batch, qubits);
        if (waiting.filled == lanes_) run_waiting(number, above, depth);
        waiting.take_groups(batch, qubits);
    }

    // Running states grow from the start of the memory, and those that wait from its end.
    bool reserve(double* until) {
        if (until > stack_end_ && until <= end_) stack_end_ = until;
        return until <= end_;
    }

    bool make_room_to_wait(LaneBatch& waiting, int qubits) {
        if (!waiting.state && Index(end_ - stack_end_) >= doubles(qubits))
            waiting = {lanes_, words_, end_ -= doubles(qubits)};
        return waiting.state;
    }

    void postpone(const ShotGroup& group) {
        const Word last = group.first + group.count;
        if (group.count)
            ranges_.push_back(
                {group.first > range_.first ? group.first : range_.first, last < range_.last ? last : range_.last});
    }

    [[gnu::noinline]] void run_waiting(std::size_t number, double* state, int depth) {
        LaneBatch &waiting = waiting_[number], batch = waiting;
        batch.state = state;
        std::memcpy(state, waiting.state, sizeof(double) * doubles(passes_[number].qubits_after()));
        for (ShotGroup& group : waiting.groups) group = {};
        waiting.filled = 0;
        run(batch, number + 1, depth);
    }

    const std::vector<Pass> passes_;
    const int lanes_, words_, output_words_;
    std::vector<Word> columns_;
    std::vector<LaneBatch> waiting_;  // after each pass
    Pages pages_;
    double *start_, *stack_end_, *end_;
    Range range_{};
    std::vector<Range> ranges_;  // that are still to be run
    std::string leaves_;
    std::size_t most_bytes_ = 0;
    Poll* poll_ = nullptr;
    double done_ = 0, work_ = 0, work_per_shot_ = 0, polled_at_ = 0;
};

}  // namespace

std::unique_ptr<FrameMachine> make_frame_machine(const std::vector<Symbols>& passes, const Doubles& angles,
                                                 const std::string& columns, int outputs, int lanes,
                                                 std::size_t bytes) {
    const int words = words_for(angles.size()) + words_for(outputs);
    return std::unique_ptr<FrameMachine>(
        new BatchMachine(parsed(passes, angles), columns, words, outputs, lanes, bytes));
}

}  // namespace circuitwidth::clifford_frame
