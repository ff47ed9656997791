#include "conformance/simulator/simulated_wire.hpp"

namespace rtuscope {
namespace {

Scenario scenario_with_echo(Scenario scenario, bool echo) {
  scenario.echo = echo;
  return scenario;
}

}  // namespace

SimulatedWire::SimulatedWire(Scenario scenario, Time start)
    : bus_(std::move(scenario), start), settings_(bus_.scenario().line), now_(start) {}

SimulatedWire::SimulatedWire(const std::vector<std::string>& devices,
                             const std::vector<std::string>& faults, bool echo)
    : SimulatedWire(scenario_with_echo(make_scenario(devices, faults), echo)) {}

PortKind SimulatedWire::kind() const {
  switch (bus_.scenario().adapter) {
    case AdapterKind::exact: return PortKind::pseudo_terminal;
    case AdapterKind::server: return PortKind::tcp;
    default: return PortKind::serial;
  }
}

void SimulatedWire::send(ByteView bytes) {
  sent_.emplace_back(bytes.begin(), bytes.end());
  const LineSettings& line = bus_.scenario().line;
  if (settings_.baud == line.baud && settings_.parity == line.parity) bus_.send(bytes, now_);
}

std::optional<Read> SimulatedWire::receive(Time deadline) {
  for (auto due = bus_.due(); due && *due <= std::max(deadline, now_); due = bus_.due()) {
    now_ = std::max(now_, *due);
    if (auto batch = bus_.take(now_)) {
      batch_ = std::move(*batch);
      return Read{.bytes = batch_.bytes, .time = now_};
    }
  }
  now_ = std::max(now_, deadline);
  return std::nullopt;
}

}  // namespace rtuscope
