#include "dissectors/modbus/pdu.hpp"

#include "dissectors/modbus/crc.hpp"

namespace rtuscope {
namespace {

const Function* function_of(ByteView frame) {
  return frame.size() >= shortest_frame ? find_function(frame[1]) : nullptr;
}

// Function 43/14: each object is an id, a length and that many bytes.
std::size_t length_with_objects(const Layout& layout, ByteView bytes) {
  std::size_t position = layout.count_at + 1;
  for (int object = 0; object < bytes[layout.count_at]; ++object) {
    position += 2 + (position + 1 < bytes.size() ? bytes[position + 1] : 0);
  }
  return position + 2;
}

// Function 8, sub-function 0, returns any even number of bytes.
bool is_loopback(ByteView frame) {
  return frame[1] == function_code::diagnostics && frame.size() >= 6 && frame.size() % 2 == 0 &&
         word_at(frame, 2) == 0;
}

// A file request is groups of 7 bytes that start with the reference type, 6. In a reply a length
// stands there, and it is odd.
bool is_file_request(ByteView frame) {
  return frame[2] % 7 == 0 && frame[3] == 6;
}

}  // namespace

std::size_t frame_length(const Layout& layout, ByteView bytes) {
  const std::size_t at = layout.count_at;
  if (layout.count == Layout::Count::none || at >= bytes.size()) return layout.fixed;
  if (layout.count == Layout::Count::byte) return layout.fixed + bytes[at];
  if (layout.count == Layout::Count::objects) return length_with_objects(layout, bytes);
  return layout.fixed + (at + 1 < bytes.size() ? word_at(bytes, at) : 0);
}

bool fits_request(ByteView frame) {
  const Function* function = function_of(frame);
  if (function == nullptr) return false;
  if (function->code == function_code::read_file && !is_file_request(frame)) return false;
  return frame_length(function->request, frame) == frame.size() || is_loopback(frame);
}

bool fits_reply(ByteView frame) {
  const Function* function = function_of(frame);
  if (function == nullptr) return false;
  if (function->code == function_code::read_file && is_file_request(frame)) return false;
  // Registers take two bytes each, which tells a read of address 0x03xx from a reply.
  if (function->most_read > 0 && !holds_bits(function->table) && frame[2] % 2 != 0) return false;
  return frame_length(function->reply, frame) == frame.size() || is_loopback(frame);
}

bool is_mirrored(ByteView frame) {
  return fits_request(frame) && find_function(frame[1])->mirrored;
}

bool within_limits(ByteView request) {
  const Function* function = function_of(request);
  if (function == nullptr || request.size() < 7) return true;
  const std::uint16_t word = word_at(request, 4);
  if (function->code == function_code::write_coil) return word == 0 || word == 0xFF00;
  if (function->most_read > 0) return word >= 1 && word <= function->most_read;
  if (function->most_written <= 1) return true;
  return word >= 1 && word <= function->most_written &&
         request[6] == data_length(function->table, word);
}

std::optional<Range> range_of(ByteView request) {
  if (!fits_request(request)) return std::nullopt;
  const Function& function = *find_function(request[1]);
  if (function.table == Table::none) return std::nullopt;
  const std::uint16_t count = function.most_written == 1 ? 1 : word_at(request, 4);
  return Range{word_at(request, 2), count};
}

std::size_t reply_length(ByteView request) {
  if (!fits_request(request)) return 0;
  const Function& function = *find_function(request[1]);
  if (function.mirrored) return request.size();
  if (function.reply.count == Layout::Count::none) return function.reply.fixed;
  if (function.most_read == 0 || !within_limits(request)) return 0;
  return function.reply.fixed + data_length(function.table, word_at(request, 4));
}

ByteView read_data(ByteView reply) {
  if (!fits_reply(reply) || find_function(reply[1])->most_read == 0) return {};
  return reply.subspan(3, reply[2]);
}

std::optional<Written> written_by(ByteView request) {
  if (!fits_request(request)) return std::nullopt;
  const Function& function = *find_function(request[1]);
  if (function.most_written == 0 || function.code == function_code::mask_write) return std::nullopt;
  if (function.most_written == 1) return Written{{word_at(request, 2), 1}, request.subspan(4, 2)};
  const std::size_t at = function.request.count_at;
  const Range range{word_at(request, at - 4), word_at(request, at - 2)};
  if (request[at] != data_length(function.table, range.count)) return std::nullopt;
  return Written{range, request.subspan(at + 1, request[at])};
}

Bytes make_request(std::uint8_t unit, std::uint8_t function, std::uint16_t address,
                   std::uint16_t word) {
  Bytes frame{unit, function};
  append_word(frame, address);
  append_word(frame, word);
  return with_crc(std::move(frame));
}

Bytes make_write_registers(std::uint8_t unit, std::uint16_t address, ByteView data) {
  Bytes frame{unit, function_code::write_registers};
  append_word(frame, address);
  append_word(frame, static_cast<std::uint16_t>(data.size() / 2));
  frame.push_back(static_cast<std::uint8_t>(data.size()));
  for (const std::uint8_t byte : data) frame.push_back(byte);
  return with_crc(std::move(frame));
}

Bytes make_read_reply(std::uint8_t unit, std::uint8_t function, ByteView data) {
  Bytes frame{unit, function, static_cast<std::uint8_t>(data.size())};
  for (const std::uint8_t byte : data) frame.push_back(byte);
  return with_crc(std::move(frame));
}

Bytes make_exception(std::uint8_t unit, std::uint8_t function, std::uint8_t code) {
  return with_crc({unit, static_cast<std::uint8_t>(function | exception_bit), code});
}

}  // namespace rtuscope
