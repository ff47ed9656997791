#include "conformance/simulator/poller.hpp"

#include <algorithm>

#include "dissectors/devices/access.hpp"
#include "dissectors/text/error.hpp"

namespace rtuscope {

Poller::Poller(const std::vector<Assignment>& devices, const PollOptions& options,
               const LineSettings& line, Time start)
    : options_(options), line_(line), next_cycle_(start), free_(start), give_up_(start) {
  for (const Assignment& device : devices) {
    Polls polls;
    for (const PlannedRead& read : plan_reads(*device.map, device.base.value_or(0))) {
      const auto shunned = [](const Register& r) { return r.secret || r.may_be_silent; };
      const auto steady = [](const Register& r) { return r.nature == Nature::setting; };
      if (std::ranges::any_of(read.registers, shunned)) continue;
      (std::ranges::all_of(read.registers, steady) ? polls.settings : polls.measures)
          .push_back(
              make_request(device.unit, read.function, read.range.address, read.range.count));
    }
    if (!polls.measures.empty() || !polls.settings.empty()) polls_.push_back(std::move(polls));
  }
  if (polls_.empty()) throw Error("--master has nothing to read; add a device with -d UNIT=MODEL");
}

Bytes Poller::send() {
  const Time start = due();
  if (cycle_.empty()) {
    for (const auto& [measures, settings] : polls_) {
      if (!settings.empty()) cycle_.push_back(settings[cycles_ % settings.size()]);
      cycle_.insert(cycle_.end(), measures.begin(), measures.end());
    }
    ++cycles_;
    next_cycle_ = start + options_.interval;
  }
  Bytes request = std::move(cycle_.front());
  cycle_.pop_front();
  free_ = start + line_.characters(static_cast<double>(request.size())) +
          std::max(options_.timeout, line_.frame_silence());
  give_up_ = free_ + line_.characters(longest_frame);
  return request;
}

void Poller::hear(Time end) {
  constexpr Duration thinking_time = std::chrono::milliseconds(5);
  free_ = std::max(end, std::min(give_up_, end + line_.frame_silence() + thinking_time));
}

}  // namespace rtuscope
