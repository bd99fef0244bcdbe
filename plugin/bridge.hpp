// The audio thread's side of the protocol: a block out, its answer back, and what to do when none
// comes. Nothing here allocates or locks.
#pragma once

#include <cstring>

#include "notes.hpp"
#include "pace.hpp"
#include "worker.hpp"

namespace midiconv {

enum class Health { kStarting, kPlaying, kStalled, kMissing, kRefused };

// `Host` has `bool write(const Event&)`, which fails when the host takes no more in this block.
template <typename Host>
class Bridge {
 public:
  Bridge(Host& host, Worker& worker) : host_(host), worker_(worker) {}

  Packet<Request> request{};  // the caller gives its `rate`, `controls` and the part's events
  SoundingNotes notes;

  void restart() {
    pace_ = {};
    interrupt(kReset);
  }

  // End the notes, and drop the answers that are still to come.
  void interrupt(RequestFlag why) {
    request.flags |= why;
    droppedUpTo_ = sent_;
    mustEnd_ = true;
  }

  // Call once for each of the host's blocks, which lie up to `longest` seconds apart.
  void begin(double seconds, double longest, float peak) {
    pace_.arrive(seconds);
    offset_ = 0;
    collect(nullptr);
    const double needed = peak > kAudible && mayBeRender() ? kStartingLead : kOfflineLead;
    offline_ = pace_.lead() > needed + std::min(longest, kLongestPeriod);
    const double backlog = static_cast<double>(sent_ - answered_) / request.rate;
    if (!offline_ && !stalled_ && std::min(backlog, behind()) > kStallSeconds) stall();
    endNotesIfDue();
  }

  // Turn a part of the block, which begins at `offset`, into the plug-in's sound, in place.
  void exchange(float* samples, uint32_t offset, uint32_t frames) {
    offset_ = offset;
    stalled_ = stalled_ && !await(nullptr, false);
    endNotesIfDue();
    if (stalled_ || worker_.missing) return;
    const bool keptUp = answered_ == sent_;
    if (keptUp) keptUpAt_ = now();
    if (!send(samples, frames)) {  // the socket is full
      offline_ = offline_ || (mayBeRender() && pace_.lead() > kStartingLead);
      if (!await(nullptr, false) || !send(samples, frames)) return stall();
    }
    if (keptUp && started_) spin(samples);
    if (await(samples, keptUp && started_) || !started_) return;
    ++request.lateBlocks;
    if ((answer_.flags & kSound) != 0) std::fill_n(samples, frames, 0.0F);
  }

  [[nodiscard]] Health health() const {
    if (worker_.missing) return Health::kMissing;
    if (!started_) return Health::kStarting;
    if (stalled_) return Health::kStalled;
    return (answer_.flags & kRefused) != 0 ? Health::kRefused : Health::kPlaying;
  }

 private:
  // Without an answer, the notes end soon. The worker gets longer, as it may be compiling.
  static constexpr double kStallSeconds = 0.15, kHungSeconds = 300;
  // A live host may run a whole period ahead, and one that prefetches a little more. A render
  // that begins with sound must be known sooner, or its first notes come late.
  static constexpr double kOfflineLead = 0.25, kStartingLead = 0.02, kLongestPeriod = 0.2;
  static constexpr float kAudible = 0.001F;
  static constexpr double kSpinSeconds = 500e-6;
  static constexpr uint32_t kMostMisses = 4, kSpinAgainEvery = 32;

  [[nodiscard]] bool mayBeRender() const {
    return pace_.hasJustBegun() && health() != Health::kStalled;
  }

  // For how many seconds the worker has owed an answer.
  [[nodiscard]] double behind() const { return answered_ == sent_ ? 0 : now() - keptUpAt_; }

  void endNotesIfDue() {
    if (std::exchange(mustEnd_, false)) notes.end([&](const Event& event) { write(event); });
  }

  void stall() {
    stalled_ = true;
    interrupt(kGap);
  }

  bool send(const float* samples, uint32_t frames) {
    request.frames = frames;
    request.end = sent_ + frames;
    request.flags |= offline_ ? kOffline : 0U;
    std::memcpy(&request.body[request.events], samples, frames * sizeof(float));
    const size_t size = sizeof(Request) + request.events * sizeof(Event) + frames * sizeof(float);
    if (!worker_.send(&request, size)) return false;
    sent_ = request.end;
    request.flags = 0;
    return true;
  }

  // A core that has gone to sleep takes about as long to wake as the worker does to answer, so
  // the thread first stays awake. After a few misses it only tries now and then: the worker is
  // slow, or needs this very core.
  void spin(float* samples) {
    if (++misses_ > kMostMisses && misses_ % kSpinAgainEvery != 0) return;
    const double until = std::min(now() + kSpinSeconds, pace_.deadline());
    while (collect(samples), answered_ != sent_ && now() < until) worker_.wait(0);
    if (answered_ == sent_) misses_ = 0;
  }

  // Whether every answer came in time. Live, a worker that has not `keptUp` is waited for only
  // out of the host's lead, and not for long: a render must get far enough ahead to be known.
  bool await(float* samples, bool keptUp) {
    while (collect(samples), answered_ != sent_ && !worker_.missing) {
      const bool spare = started_ && pace_.lead() > kStartingLead && behind() < kStallSeconds / 2;
      const double left = offline_ ? 1.0 : pace_.deadline() - now();
      if (left <= 0 || !(offline_ || keptUp || spare)) break;
      worker_.wait(left);
    }
    if (offline_) pace_.excuseWait();
    return answered_ == sent_;
  }

  // Take the answers that have come. That to the part in hand, if any is, goes into `samples`.
  void collect(float* samples) {
    if (generation_ != worker_.generation) {
      generation_ = worker_.generation;
      interrupt(kReset);
      answered_ = sent_;
      started_ = false;
    }
    while (answered_ != sent_ && worker_.receive(&answer_, sizeof answer_)) {
      answered_ = std::max(answered_, answer_.end);
      started_ = true;
      if (answer_.end > droppedUpTo_) play(answer_.end == sent_ ? samples : nullptr);
    }
    if (behind() > kHungSeconds) worker_.hung = generation_;
  }

  // A late answer has no `samples` to go into, and its messages go out at once.
  void play(float* samples) {
    const uint32_t count = std::min(answer_.events, kMaxEvents);
    std::for_each_n(answer_.body.begin(), count, [&](Event event) {
      event.frame = samples != nullptr ? std::min(event.frame, request.frames - 1) : 0;
      write(event);
    });
    if (samples == nullptr || (answer_.flags & kSound) == 0) return;
    std::memcpy(samples, &answer_.body[count], request.frames * sizeof(float));
  }

  void write(Event event) {
    event.frame += offset_;
    if (!host_.write(event)) return interrupt(kGap);
    notes.follow(event);
  }

  Host& host_;
  Worker& worker_;
  Pace pace_;
  Packet<Answer> answer_{};
  uint64_t sent_ = 0, answered_ = 0, droppedUpTo_ = 0;  // in frames
  uint32_t offset_ = 0, generation_ = 0, misses_ = 0;
  double keptUpAt_ = 0;
  bool offline_ = false, started_ = false, stalled_ = false, mustEnd_ = false;
};

}  // namespace midiconv
