// Runs a simulated bus on a port, in real time.
#pragma once

#include <stop_token>

#include "conformance/simulator/bus.hpp"
#include "sniffer/line/served_port.hpp"

namespace rtuscope {

// Until the duration is over, the program is asked to stop, or `stop` says so.
void serve_bus(Scenario scenario, ServedPort& port, std::optional<Duration> duration,
               const std::stop_token& stop = {});

}  // namespace rtuscope
