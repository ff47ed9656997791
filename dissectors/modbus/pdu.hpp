// The fields of whole frames, address and CRC included: reading them and making them.
#pragma once

#include <optional>

#include "dissectors/modbus/bytes.hpp"
#include "dissectors/modbus/functions.hpp"

namespace rtuscope {

// Registers or bits, by their addresses on the wire.
struct Range {
  std::uint16_t address = 0;
  std::uint16_t count = 0;

  bool operator==(const Range&) const = default;
  int end() const { return address + count; }
};

// The length of the frame that starts `bytes` if it has this layout. While the bytes that tell
// are missing, the least length that it could have.
std::size_t frame_length(const Layout& layout, ByteView bytes);

// Whether a frame of a standard function has that function's layout. The CRC is not looked at.
bool fits_request(ByteView frame);
bool fits_reply(ByteView frame);

// Whether it is a request whose reply may be the same bytes again.
bool is_mirrored(ByteView frame);

// Whether the quantities and values of a request, whole or begun, keep the specification's limits.
bool within_limits(ByteView request);

// What a request reads or else writes; nothing if it names no range or has another layout.
std::optional<Range> range_of(ByteView request);

// The length of a normal reply to `request`, or 0 if the request does not tell.
std::size_t reply_length(ByteView request);

// The bytes that `count` bits or registers take.
constexpr std::size_t data_length(Table table, std::size_t count) {
  return holds_bits(table) ? (count + 7) / 8 : count * 2;
}

// The data in a well-formed reply to a read; else empty.
ByteView read_data(ByteView reply);

// What a well-formed request of function 5, 6, 15, 16 or 23 writes. A coil that function 5 sets
// reads as bit 0 of the first byte, like those of function 15.
struct Written {
  Range range;
  ByteView data;
};
std::optional<Written> written_by(ByteView request);

// An eight-byte request: a read of `word` items, or a write of `word` by function 5 or 6.
Bytes make_request(std::uint8_t unit, std::uint8_t function, std::uint16_t address,
                   std::uint16_t word);
Bytes make_write_registers(std::uint8_t unit, std::uint16_t address, ByteView data);
Bytes make_read_reply(std::uint8_t unit, std::uint8_t function, ByteView data);
Bytes make_exception(std::uint8_t unit, std::uint8_t function, std::uint8_t code);

}  // namespace rtuscope
