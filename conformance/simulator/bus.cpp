#include "conformance/simulator/bus.hpp"

#include <algorithm>

#include "dissectors/text/error.hpp"

namespace rtuscope {

Scenario make_scenario(const std::vector<std::string>& devices,
                       const std::vector<std::string>& faults) {
  Scenario scenario{.devices = parse_assignments(devices)};
  for (const std::string& spec : faults) {
    const Fault fault = parse_fault(spec);
    if (fault.unit && std::ranges::count(scenario.devices, *fault.unit, &Assignment::unit) == 0) {
      throw Error("--fault {}: no device has that unit; add -d {}=MODEL", spec, *fault.unit);
    }
    scenario.faults.list.push_back(fault);
  }
  return scenario;
}

SimulatedBus::SimulatedBus(Scenario scenario, Time start)
    : scenario_(std::move(scenario)),
      start_(start),
      character_(scenario_.line.characters(1)),
      receiver_(scenario_.line),
      adapter_(scenario_.adapter, scenario_.line, scenario_.seed),
      random_(scenario_.seed) {
  for (const Assignment& device : scenario_.devices)
    devices_.emplace_back(device, scenario_.faults, scenario_.seed * 256 + device.unit);
  if (scenario_.master)
    poller_.emplace(scenario_.devices, *scenario_.master, scenario_.line, start);
}

void SimulatedBus::send(ByteView bytes, Time time) {
  run_until(time);
  // Like a driver's buffer, which loses what a sender piles on faster than the wire takes it.
  const Time buffer_end = time + character_ * static_cast<int>(4 * longest_frame);
  for (const std::uint8_t byte : bytes) {
    const Time begin = std::max(time, receiver_.last_end());
    if (begin > buffer_end) return;
    receiver_.receive(byte, scenario_.real_wire ? begin : begin + character_);
    if (scenario_.echo) transmit({&byte, 1}, begin, false);
  }
}

std::optional<Time> SimulatedBus::due() const {
  return earlier(next_event(), adapter_.due());
}

std::optional<Batch> SimulatedBus::take(Time time) {
  run_until(time);
  return adapter_.take(time);
}

std::optional<Time> SimulatedBus::next_event() const {
  std::optional<Time> next = earlier(receiver_.due(), next_babble_);
  if (!wire_.empty()) next = earlier(next, wire_.begin()->first);
  return poller_ ? earlier(next, poller_->due()) : next;
}

void SimulatedBus::run_until(Time time) {
  for (auto next = next_event(); next && *next <= time; next = next_event()) {
    if (!wire_.empty() && wire_.begin()->first == *next) {
      deliver_byte();
    } else if (next == receiver_.due()) {
      end_frames();
    } else if (next == next_babble_) {
      const auto byte = static_cast<std::uint8_t>(random_() >> 8);
      transmit({&byte, 1}, *next, true);
      *next_babble_ += character_;
    } else {
      poll();
    }
  }
}

void SimulatedBus::deliver_byte() {
  const auto [end, byte] = *wire_.begin();
  wire_.erase(wire_.begin());
  adapter_.receive(byte.value, end);
  if (!poller_ || !byte.from_device) return;
  // A real wire has yet to carry the reply that was handed to it.
  poller_->hear(scenario_.real_wire ? std::max(end, last_reply_end_) : end);
}

void SimulatedBus::end_frames() {
  const Time end = receiver_.last_end();
  const std::vector<Bytes> frames = receiver_.take();
  for (const Bytes& frame : frames) {
    if (scenario_.real_wire && is_own_echo(frame)) continue;
    for (SimulatedDevice& device : devices_) {
      const Bytes reply = device.hear(frame, end - start_);
      const Time start = std::max(end + device.turnaround(scenario_.line), clear_from_);
      if (device.babbles() && !next_babble_) next_babble_ = start;
      // The master has given up on a request that another one follows.
      if (reply.empty() || &frame != &frames.back()) continue;
      transmit(reply, start, true);
      last_reply_ = reply;
      last_reply_end_ = start + character_ * std::ssize(reply);
    }
  }
}

// Some RS-485 adapters hear what they send, and the reply to a write looks like a new request.
bool SimulatedBus::is_own_echo(ByteView frame) {
  if (!same_bytes(frame, last_reply_)) return false;
  const bool too_soon = receiver_.last_end() < last_reply_end_ + character_ * std::ssize(frame);
  hears_itself_ = hears_itself_ || too_soon || !fits_request(frame);
  last_reply_.clear();
  return hears_itself_;
}

void SimulatedBus::poll() {
  const Time start = poller_->due();
  const Bytes request = poller_->send();
  const Duration length = character_ * std::ssize(request);
  transmit(request, start, false);
  Time end = start;
  for (const std::uint8_t byte : request)
    receiver_.receive(byte, std::max(end += character_, receiver_.last_end()));
  if (!scenario_.echo) return;
  // The echo has a wire of its own. One port can only show it after the request.
  transmit(request, start + length, false);
  clear_from_ = start + 2 * length + scenario_.line.frame_silence();
}

void SimulatedBus::transmit(ByteView bytes, Time start, bool from_device) {
  Time end = start;
  for (const std::uint8_t byte : bytes) {
    if (scenario_.real_wire) {
      wire_.emplace(start, WireByte{byte, from_device});
      continue;
    }
    end += character_;
    // Where two senders overlap, the receiver makes one wrong byte of both.
    const auto other = wire_.upper_bound(end - character_);
    if (other != wire_.end() && other->first < end + character_) {
      other->second.value &= byte;
    } else {
      wire_.emplace(end, WireByte{byte, from_device});
    }
  }
}

}  // namespace rtuscope
