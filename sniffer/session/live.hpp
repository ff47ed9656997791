// Runs the traffic of one or two ports through the stages, as it comes.
#pragma once

#include "sniffer/line/listener.hpp"
#include "sniffer/session/interpreter.hpp"

namespace rtuscope {

// Ends after `duration`, or when a stop is requested. `bus.line` holds the ports' settings; if
// it asks for --baud auto, find_line() comes first, within the same duration.
void run_live(Listener& listener, std::size_t ports, std::optional<Duration> duration,
              const BusOptions& bus, Observer& observer);

}  // namespace rtuscope
