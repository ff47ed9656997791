#include "dissectors/devices/decoder.hpp"

#include <algorithm>

#include "dissectors/devices/access.hpp"
#include "dissectors/devices/plausibility.hpp"

namespace rtuscope {
namespace {

// Whether a reply is a proper answer to the request that it is paired with.
bool answers_its_request(const Record& reply) {
  return reply.kind == Kind::response && reply.range && !reply.notes.has(Note::wrong_unit) &&
         !reply.notes.has(Note::wrong_function) && !reply.notes.has(Note::wrong_content);
}

// The data of a read's reply, if it is as long as the request asked.
ByteView data_as_asked(const Record& reply) {
  const ByteView data = read_data(reply.bytes);
  if (data.empty() || !reply.range) return {};
  const std::size_t asked = data_length(find_function(reply.function())->table, reply.range->count);
  return data.size() == asked ? data : ByteView{};
}

// Where a range starts in the map, unless that hangs on a base that is not known.
std::optional<int> known_offset(const DeviceMap& map, Range wire,
                                std::optional<std::uint16_t> base) {
  if (base) return map.offset_of(wire, *base);
  return map.offset_of(wire, 1) == wire.address ? std::optional<int>(wire.address) : std::nullopt;
}

bool same_in_every_order(const DeviceMap& map, ByteView bytes) {
  const std::uint64_t first = raw_bits(bytes, map.order_choices.front().order);
  return std::ranges::all_of(map.order_choices, [&](const OrderChoice& choice) {
    return raw_bits(bytes, choice.order) == first;
  });
}

}  // namespace

Decoder::Decoder(std::vector<Assignment> assignments) {
  for (Assignment& assignment : assignments) assign(std::move(assignment));
  revision_ = 0;
}

void Decoder::assign(Assignment assignment) {
  std::erase_if(devices_,
                [&](const Learner& device) { return device.state().unit == assignment.unit; });
  devices_.emplace_back(std::move(assignment));
  index_units();
  ++revision_;
}

void Decoder::index_units() {
  for (auto& listeners : listeners_) listeners.clear();
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    if (const auto generic = devices_[i].state().map->generic_address)
      listeners_[*generic].push_back(i);
  }
  for (std::size_t i = 0; i < devices_.size(); ++i)
    listeners_[devices_[i].state().unit].assign(1, i);
}

std::vector<Assignment> Decoder::assignments() const {
  std::vector<Assignment> all;
  all.reserve(devices_.size());
  for (const Learner& device : devices_) all.push_back(device.state());
  return all;
}

const Assignment* Decoder::find(std::uint8_t unit) const {
  return listeners_[unit].size() == 1 ? &devices_[listeners_[unit][0]].state() : nullptr;
}

Decoder::Target Decoder::target_of(const Record& record) const {
  const auto& listeners = listeners_[record.unit()];
  // Of several devices, any that has these addresses may be the one: keep what they agree on.
  Target target;
  for (const std::size_t index : listeners) {
    const Assignment& device = devices_[index].state();
    if (listeners.size() > 1 && record.range) {
      const DeviceMap& map = *device.map;
      const auto offset = known_offset(map, *record.range, device.base);
      if (offset && !is_mapped(map, map.table_of(record.function()), *offset, record.range->count))
        continue;
    }
    if (target.device == nullptr) target = {&device, device.base, device.order};
    if (target.device->model != device.model) return {};
    if (target.base != device.base) target.base.reset();
    if (target.order != device.order) target.order.reset();
  }
  if (target.device != nullptr) return target;
  const Assignment& first = devices_[listeners.front()].state();
  return {&first, first.base, first.order};
}

void Decoder::learn(const Record& reply) {
  const auto& listeners = listeners_[reply.unit()];
  const ByteView data = data_as_asked(reply);
  if (!data.empty() && reply.range && listeners.size() == 1) {
    if (devices_[listeners[0]].answered_read(reply.function(), *reply.range, data)) ++revision_;
  }
  const PendingWrite& write = writes_[reply.unit()];
  if (write.n == 0 || write.n != reply.request || !fits_reply(reply.bytes)) return;
  const auto written = written_by(write.bytes);
  if (!written) return;
  for (const std::size_t index : listeners) {
    if (devices_[index].acknowledged_write(reply.function(), *written)) ++revision_;
  }
}

void Decoder::decode(Record& record, Decoded& decoded) {
  record.notes.remove_map_notes();
  decoded.map = nullptr;
  decoded.base.reset();
  decoded.values.clear();
  last_target_ = {};
  if (!record.intact() || listeners_[record.unit()].empty()) return;

  // A read's values profit from what they show, but a write is acknowledged at the old addresses.
  const std::uint64_t before = revision_;
  const bool answers = answers_its_request(record);
  const bool reads = answers && !read_data(record.bytes).empty();
  if (reads) learn(record);
  if (const Target target = target_of(record); target.device != nullptr) {
    last_target_ = target;
    decoded.map = target.device->map.get();
    decoded.base = target.base;
    if (decoded.map->generic_address == record.unit()) record.notes.add(Note::generic_address);
    if (record.kind == Kind::request) decode_request(record, target, decoded);
    if (record.is_reply()) decode_reply(record, target, decoded);
  }
  if (answers && !reads) learn(record);
  if (record.kind == Kind::request && written_by(record.bytes)) {
    writes_[record.unit()].n = record.n;
    writes_[record.unit()].bytes = record.bytes;
  }
  if (revision_ != before) index_units();
}

void Decoder::decode_again(Record& record, const Target& target, Decoded& decoded) {
  decoded.map = target.device == nullptr ? nullptr : target.device->map.get();
  decoded.base = target.base;
  decoded.values.clear();
  if (target.device == nullptr) return;
  if (record.kind == Kind::request) decode_request(record, target, decoded);
  if (record.is_reply()) add_read_values(record, target, decoded);
}

void Decoder::decode_request(Record& record, const Target& target, Decoded& decoded) {
  if (!record.range) return;
  const DeviceMap& map = *target.device->map;
  const auto offset = known_offset(map, *record.range, target.base);
  if (offset && !is_mapped(map, map.table_of(record.function()), *offset, record.range->count)) {
    record.notes.add(Note::unmapped);
  }
  const auto written = written_by(record.bytes);
  if (!written) return;
  add_values(record, target, written->range, written->data, decoded);
  for (const Value& value : decoded.values) {
    if (value.source->disrupts() && value.source->write.takes(value.number))
      record.notes.add(Note::destructive);
  }
}

void Decoder::decode_reply(Record& record, const Target& target, Decoded& decoded) const {
  if (record.response && !record.notes.has(Note::wrong_unit)) {
    const auto limit = target.device->map->response_limit(line_);
    if (limit && record.response->value - record.response->uncertainty > *limit)
      record.notes.add(Note::slow);
  }
  add_read_values(record, target, decoded);
}

void Decoder::add_read_values(Record& reply, const Target& target, Decoded& decoded) {
  if (!answers_its_request(reply) || !reply.range) return;
  const ByteView data = data_as_asked(reply);
  if (!data.empty()) add_values(reply, target, *reply.range, data, decoded);
}

void Decoder::add_values(Record& record, const Target& target, Range wire, ByteView data,
                         Decoded& decoded) {
  const DeviceMap& map = *target.device->map;
  const auto offset = known_offset(map, wire, target.base);
  if (!offset) return record.notes.add(Note::base_unknown);
  const Table table = map.table_of(record.function());
  if (!is_mapped(map, table, *offset, wire.count)) record.notes.add(Note::unmapped);
  const bool order_unknown = !target.order && !map.order_choices.empty();
  for (const Register& source : map.touching(table, *offset, wire.count)) {
    if (source.address < *offset || source.end() > *offset + wire.count) {
      record.notes.add(Note::partial_value);
      continue;
    }
    const std::size_t index = source.address - *offset;
    const std::size_t at = holds_bits(table) ? index / 8 : index * 2;
    const std::array<std::uint8_t, 2> bit{0, static_cast<std::uint8_t>(data[at] >> index % 8 & 1)};
    const ByteView bytes = holds_bits(table) ? ByteView(bit) : data.subspan(at, 2 * source.count);
    if (order_unknown && source.has_word_order() && !same_in_every_order(map, bytes)) {
      record.notes.add(Note::order_unknown);
      if (record.kind == Kind::request && source.nature == Nature::counter && source.writable()) {
        record.notes.add(Note::destructive);
      }
      continue;
    }
    Value& value = decoded.values.emplace_back();
    decode_value(source, bytes, target.order, value);
    value.address = static_cast<std::uint16_t>(wire.address + index);
    value.offset = static_cast<std::uint16_t>(data.data() - record.bytes.data() + at);
    if (holds_bits(table)) value.length = 1;
    if (source.unit_from) {
      const std::string& seen = target.device->seen.at(map.registers[*source.unit_from].name);
      if (!seen.empty()) value.unit = seen;
    }
    if (!plausible(value)) record.notes.add(Note::implausible);
  }
}

}  // namespace rtuscope
