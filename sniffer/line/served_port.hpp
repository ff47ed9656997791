// The far side of a port, where simulated devices sit. Clients may come and go.
#pragma once

#include "sniffer/line/port.hpp"

namespace rtuscope {

class ServedPort {
 public:
  virtual ~ServedPort() = default;

  // What a client opens.
  virtual std::string name() const = 0;
  virtual PortKind kind() const = 0;

  // The next bytes, which last until the next call. Nothing at the deadline, on a stop request, or
  // when a client comes or goes.
  virtual std::optional<Read> read(Time deadline) = 0;

  // The rate that the client has set, if it has set one and the port shows it.
  virtual std::optional<int> client_baud() const { return std::nullopt; }

  // As on a wire, what nobody listens to is lost.
  virtual void write(ByteView bytes) = 0;
};

// A new pseudo-terminal, which is at `link` for as long as the result lives.
std::unique_ptr<ServedPort> serve_link(const std::string& link);

// A serial server on the loopback address, for one client at a time. Port 0 takes a free one.
std::unique_ptr<ServedPort> serve_loopback(std::uint16_t port);

// A port that exists. Reading and writing throw PortLost.
std::unique_ptr<ServedPort> serve_port(const std::string& name, const PortOptions& options);

}  // namespace rtuscope
