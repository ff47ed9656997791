// A simulated master that polls mapped devices in cycles, as a PLC does.
#pragma once

#include <deque>

#include "dissectors/devices/assignment.hpp"

namespace rtuscope {

struct PollOptions {
  Duration interval =
      std::chrono::milliseconds(500);  // The least from one cycle's start to the next.
  Duration timeout = std::chrono::milliseconds(500);  // From a request's end to the first byte.
};

// Each cycle reads every measure and counter, and the next of each device's settings.
class Poller {
 public:
  Poller(const std::vector<Assignment>& devices, const PollOptions& options,
         const LineSettings& line, Time start);

  // When it sends next, unless a reply changes that.
  Time due() const { return cycle_.empty() ? std::max(free_, next_cycle_) : free_; }

  // The request that starts at due().
  Bytes send();

  // A byte from a device, which ends at this time.
  void hear(Time end);

 private:
  struct Polls {
    std::vector<Bytes> measures, settings;
  };

  PollOptions options_;
  LineSettings line_;
  std::vector<Polls> polls_;
  std::deque<Bytes> cycle_;
  std::size_t cycles_ = 0;
  Time next_cycle_;
  Time free_;
  Time give_up_;  // Even if bytes keep coming.
};

}  // namespace rtuscope
