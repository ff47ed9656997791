// What pcap and pcapng share: turning the packets of each link type into reads and records.
#pragma once

#include <bitset>

#include "sniffer/files/capture.hpp"

namespace rtuscope {

// Sixteen times what Wireshark accepts. A longer length is damage, and gets no memory.
inline constexpr std::size_t longest_captured_packet = 4 << 20;

// Numbers in a file's byte order. The caller has checked that the bytes are there.
struct FileByteOrder {
  bool big_endian = false;

  std::uint16_t u16(ByteView bytes, std::size_t at) const {
    return big_endian ? word_at(bytes, at)
                      : static_cast<std::uint16_t>(bytes[at + 1] << 8 | bytes[at]);
  }
  std::uint32_t u32(ByteView bytes, std::size_t at) const {
    const std::uint32_t first = u16(bytes, at);
    const std::uint32_t second = u16(bytes, at + 2);
    return big_endian ? first << 16 | second : second << 16 | first;
  }
  std::uint64_t u64(ByteView bytes, std::size_t at) const {
    const std::uint64_t first = u32(bytes, at);
    const std::uint64_t second = u32(bytes, at + 4);
    return big_endian ? first << 32 | second : second << 32 | first;
  }
};

bool is_serial_link_type(std::uint16_t link_type);

class LinkLayer {
 public:
  enum class Trouble : std::uint8_t {
    snapped,
    bad_header,
    spoiled,
    other_protocol,
    other_link_type,
    third_interface,
    bad_time,
  };

  LinkLayer(Input& input, CaptureSink& sink) : input_(input), sink_(sink) {}

  // `read` holds a whole packet of a serial link type, and what its container says of it.
  void deliver(std::uint16_t link_type, Read read, bool snapped);

  // Warns at the first trouble of each kind.
  void warn(Trouble trouble);

  // Each of these warns that reading ends at the input's position.
  void cut_short();
  void damaged();

  [[noreturn]] void refuse(std::uint16_t link_type) const;

  // Throws an Error if every packet belonged to another protocol.
  void finish() const;

 private:
  void unwrap_rtac(Read& read);
  void unwrap_exported_pdu(Read& read, bool snapped);
  void deliver_record();

  Input& input_;
  CaptureSink& sink_;
  Packet packet_;
  std::optional<CaptureContext> context_;
  std::array<Notes, 2> waiting_notes_;  // For the next bytes on each channel.
  std::string other_protocol_;
  std::bitset<8> warned_;
  bool delivered_ = false;
};

}  // namespace rtuscope
