#include "dissectors/modbus/crc.hpp"

namespace rtuscope {
namespace {

// Row n holds what a byte adds to the CRC when n more bytes follow, so that four bytes can be
// looked up side by side.
constexpr auto crc_slices = [] {
  std::array<std::array<std::uint16_t, 256>, 4> slices{crc_table};
  for (std::size_t n = 1; n < slices.size(); ++n) {
    for (std::size_t byte = 0; byte < 256; ++byte) {
      slices[n][byte] = crc_step(slices[n - 1][byte], 0);
    }
  }
  return slices;
}();

}  // namespace

std::uint16_t crc_of(ByteView bytes) {
  std::uint16_t crc = crc_start;
  for (; bytes.size() >= 4; bytes = bytes.subspan(4)) {
    crc = crc_slices[3][(crc ^ bytes[0]) & 0xFF] ^ crc_slices[2][crc >> 8 ^ bytes[1]] ^
          crc_slices[1][bytes[2]] ^ crc_slices[0][bytes[3]];
  }
  for (const std::uint8_t byte : bytes) crc = crc_step(crc, byte);
  return crc;
}

Bytes with_crc(Bytes bytes) {
  const std::uint16_t crc = crc_of(bytes);
  bytes.push_back(static_cast<std::uint8_t>(crc));
  bytes.push_back(static_cast<std::uint8_t>(crc >> 8));
  return bytes;
}

}  // namespace rtuscope
