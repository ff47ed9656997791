#include "sniffer/line/port.hpp"

#include <fstream>
#include <numeric>

#include "sniffer/line/active_port.hpp"
#include "sniffer/line/port_list.hpp"
#include "tests/sniffer/line/virtual_wire.hpp"

namespace rtuscope {
namespace {

using testing::HasSubstr;

std::string refusal_of_port(const std::string& name) {
  try {
    open_port(name, {});
  } catch (const Error& error) {
    return error.what();
  }
  return "it opened";
}

Bytes next_bytes_of(ActivePort& port) {
  const auto read = port.read(line_test_deadline());
  return read ? Bytes(read->bytes.begin(), read->bytes.end()) : Bytes{};
}

TEST(Port, PassesEveryByteValueAndSendsNothingBack) {
  const VirtualWire wire;
  const auto port = open_port(wire.path, {});
  Bytes all(256);
  std::iota(all.begin(), all.end(), 0);
  wire.send(all);
  Bytes got;
  while (got.size() < all.size() && wait_readable({port->handle()}, line_test_deadline()) != 0) {
    const Read read = port->read_waiting().value_or(Read{});
    got.insert(got.end(), read.bytes.begin(), read.bytes.end());
  }
  EXPECT_EQ(got, all);
  EXPECT_EQ(wire.receive(now()), Bytes{});
  EXPECT_EQ(fcntl(port->handle(), F_GETFL) & O_ACCMODE, O_RDONLY);
}

TEST(Port, KeepsTheBytesThatWaitInAPseudoTerminal) {
  const VirtualWire wire;
  wire.send({'a', 'b'});
  ActivePort port(wire.path, {});
  EXPECT_EQ(next_bytes_of(port), (Bytes{'a', 'b'}));
}

TEST(Port, IsExclusiveUntilClosed) {
  const VirtualWire wire;
  auto first = open_port(wire.path, {});
  EXPECT_THAT(refusal_of_port(wire.path), HasSubstr("busy"));
  first.reset();
  EXPECT_EQ(refusal_of_port(wire.path), "it opened");
}

TEST(Port, NamesTheCauseAndTheCureOfARefusal) {
  const LineTestFolder folder;
  std::ofstream(folder.path + "/capture") << "x";
  EXPECT_THAT(refusal_of_port(folder.path + "/absent"), HasSubstr("no such port; plug"));
  EXPECT_THAT(refusal_of_port(folder.path + "/capture"), HasSubstr("rtuscope decode"));
  EXPECT_THAT(refusal_of_port(folder.path), HasSubstr("not a serial port"));
  EXPECT_THAT(refusal_of_port(LoopbackServer(false).name), HasSubstr("refused; check"));
  for (const char* name : {"tcp://", "tcp://127.0.0.1", "tcp://:1", "tcp://127.0.0.1:65536"}) {
    EXPECT_THAT(refusal_of_port(name), HasSubstr("tcp://HOST:PORT"));
  }
}

TEST(Port, IsToldFromAFileByItsName) {
  const LineTestFolder folder;
  EXPECT_TRUE(is_port(VirtualWire().path));
  EXPECT_TRUE(is_port("tcp://server:4001"));
  EXPECT_TRUE(is_port("/dev/serial/by-id/unplugged"));
  EXPECT_FALSE(is_port(folder.path + "/absent.pcapng"));
  EXPECT_FALSE(is_port("-"));
}

TEST(ActivePort, TalksThroughASerialServerUntilItCloses) {
  const LoopbackServer server;
  ActivePort port(server.name, {});
  WireEnd bus = server.client();
  EXPECT_EQ(port.kind(), PortKind::tcp);
  EXPECT_FALSE(port.read(now()));
  port.write(Bytes{1, 2});
  EXPECT_EQ(bus.receive(), (Bytes{1, 2}));
  bus.send({3});
  EXPECT_EQ(next_bytes_of(port), Bytes{3});
  bus.unplug();
  EXPECT_THROW(port.read(line_test_deadline()), PortLost);
}

TEST(ActivePort, ALinkServesOneProgramAfterAnotherAndIsRemoved) {
  const LineTestFolder folder;
  const std::string link = folder.path + "/bus";
  {
    ActivePort device = ActivePort::create_link(link);
    EXPECT_THROW(ActivePort::create_link(link), Error);
    for (int round = 0; round < 2; ++round) {
      ActivePort master(link, {});
      master.write(Bytes{0x0A});
      EXPECT_EQ(next_bytes_of(device), Bytes{0x0A});
      device.write(Bytes{0x13});
      EXPECT_EQ(next_bytes_of(master), Bytes{0x13});
    }
  }
  EXPECT_FALSE(std::filesystem::is_symlink(link));
}

TEST(PortList, DescribesAdaptersAndLeavesOutConsolesAndEmptySlots) {
  namespace fs = std::filesystem;
  const LineTestFolder folder;
  const fs::path root = folder.path;
  const auto put = [&](const fs::path& path, const char* text) {
    fs::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text << '\n';
  };
  put("sys/devices/usb/idVendor", "0403");
  put("sys/devices/usb/idProduct", "6001");
  put("sys/devices/usb/product", "FT232R");
  put("sys/devices/usb/interface/uevent", "");
  put("sys/devices/uart/uevent", "");
  for (const std::string name : {"tty1", "ttyS0", "ttyS1", "ttyUSB10", "ttyUSB2"}) {
    put("dev/" + name, "");
    put("sys/class/tty/" + name + "/type", name == "ttyS1" ? "0" : "4");
    if (name == "tty1") continue;
    fs::create_symlink(root / "sys/devices" / (name[3] == 'U' ? "usb/interface" : "uart"),
                       root / "sys/class/tty" / name / "device");
  }
  fs::create_directories(root / "dev/serial/by-id");
  fs::create_symlink("../../ttyUSB2", root / "dev/serial/by-id/ftdi");

  const std::vector<PortInfo> ports = list_ports(root);
  ASSERT_EQ(ports.size(), 3);
  EXPECT_EQ(ports[0].name, root / "dev/ttyS0");
  EXPECT_EQ(ports[0].transport, "native");
  EXPECT_EQ(ports[1].name, root / "dev/ttyUSB2");
  EXPECT_EQ(ports[1].usb_id, "0403:6001");
  EXPECT_EQ(ports[1].description, "FT232R");
  EXPECT_EQ(ports[1].stable_name, root / "dev/serial/by-id/ftdi");
}

}  // namespace
}  // namespace rtuscope
