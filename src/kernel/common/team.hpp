// Threads that share many short jobs. Between jobs they spin for a moment, since waking one takes longer than a job.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace circuitwidth {

class Team {
public:
    explicit Team(int threads) : wanted_(threads) {}
    ~Team() {
        publish(nullptr);
        for (std::thread& helper : helpers_) helper.join();
    }

    // Calls `job(member)` on the calling thread, as member 0, and on each helper. It must not throw.
    void run(const std::function<void(int)>& job) {
        try {
            while (static_cast<int>(helpers_.size()) + 1 < wanted_)
                helpers_.emplace_back(
                    [this, member = helpers_.size() + 1, seen = round_.load()] { serve(member, seen); });
        } catch (const std::system_error&) {
            wanted_ = static_cast<int>(helpers_.size()) + 1;
        }
        busy_ = static_cast<int>(helpers_.size());
        publish(&job);
        job(0);
        while (busy_.load(std::memory_order_acquire)) std::this_thread::yield();
    }

private:
    void publish(const std::function<void(int)>* job) {
        const std::lock_guard<std::mutex> lock(mutex_);
        job_ = job;
        ++round_;
        wake_.notify_all();
    }

    void serve(std::size_t member, unsigned seen) {
        constexpr int spins = 4000;  // a few milliseconds
        for (;; ++seen) {
            for (int spin = 0; spin < spins && round_ == seen; ++spin) std::this_thread::yield();
            std::unique_lock<std::mutex> lock(mutex_);
            wake_.wait(lock, [&] { return round_ != seen; });
            const auto* job = job_;
            lock.unlock();
            if (!job) return;
            (*job)(static_cast<int>(member));
            busy_.fetch_sub(1, std::memory_order_release);
        }
    }

    int wanted_;
    std::vector<std::thread> helpers_;
    std::mutex mutex_;
    std::condition_variable wake_;
    const std::function<void(int)>* job_ = nullptr;
    std::atomic<unsigned> round_{0};
    std::atomic<int> busy_{0};
};

}  // namespace circuitwidth
