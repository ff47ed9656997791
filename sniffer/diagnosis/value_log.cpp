#include "sniffer/diagnosis/value_log.hpp"

#include <algorithm>
#include <cmath>

#include "dissectors/record/wording.hpp"

namespace rtuscope {

void ValueLog::set_devices(const std::vector<Assignment>& devices) {
  maps_.clear();
  for (const Assignment& device : devices) maps_.push_back(device.map);
}

bool ValueLog::adopt(Device& device, const DeviceMap& map) {
  const auto owner =
      std::ranges::find_if(maps_, [&](const auto& held) { return held.get() == &map; });
  if (owner == maps_.end()) return false;
  // Each file of a capture may bring its own copy of the same map.
  const bool same = device.map && std::ranges::equal(device.map->registers, map.registers, {},
                                                     &Register::name, &Register::name);
  device.map = *owner;
  if (same) return true;
  for (const auto& track : device.tracks) {
    if (track) --values_;
    if (track && track->has_trend) --trends_;
  }
  device.tracks.clear();
  device.tracks.resize(map.registers.size());
  return true;
}

ValueLog::Track* ValueLog::track_of(Device& device, const Register& source) {
  auto& track = device.tracks[&source - device.map->registers.data()];
  if (track) return track.get();
  if (values_ == most_values) {
    device.left_out = true;
    return nullptr;
  }
  track = std::make_unique<Track>();
  track->has_trend = !source.is_text() && !source.secret && trends_ < most_trends;
  ++values_;
  if (track->has_trend) ++trends_;
  return track.get();
}

void ValueLog::add(std::uint8_t unit, const Decoded& decoded, std::size_t slice) {
  Device& device = devices_[unit];
  if (decoded.values.empty()) return;
  if (device.map.get() != decoded.map && !adopt(device, *decoded.map)) return;
  for (const Value& value : decoded.values) {
    Track* track = track_of(device, *value.source);
    if (track == nullptr) continue;
    track->value = value;
    if (value.source->unit_from) track->unit = value.unit;
    if (!track->has_trend || !std::isfinite(value.number)) continue;
    if (slice >= track->trend.size()) track->trend.resize(slice + 1);
    Extremes& extremes = track->trend[slice];
    extremes = {std::min(extremes.least, value.number), std::max(extremes.most, value.number)};
  }
}

void ValueLog::merge_slices() {
  for (Device& device : devices_) {
    for (const auto& track : device.tracks) {
      if (!track) continue;
      auto& trend = track->trend;
      for (std::size_t i = 0; i < trend.size(); i += 2) {
        const Extremes next = i + 1 < trend.size() ? trend[i + 1] : Extremes{};
        trend[i / 2] = {std::min(trend[i].least, next.least), std::max(trend[i].most, next.most)};
      }
      trend.resize((trend.size() + 1) / 2);
    }
  }
}

void ValueLog::report(const BusSummary& bus, UnitSummary& unit) const {
  const Device& device = devices_[unit.unit];
  unit.values_left_out = device.left_out;
  TextBuffer shown;
  for (std::size_t index = 0; index < device.tracks.size(); ++index) {
    const Track* track = device.tracks[index].get();
    if (track == nullptr) continue;
    const Register& source = device.map->registers[index];
    unit.values.push_back({.name = source.name,
                           .address = track->value.address,
                           .unit = source.unit_from ? track->unit : source.unit,
                           .shown = "(secret)",
                           .secret = source.secret});
    if (source.secret) continue;
    LastValue& last = unit.values.back();
    Value value = track->value;
    value.source = &source;
    value.unit = last.unit;
    shown.clear();
    append_value(shown, value);
    last.shown = shown.view();
    if (value.is_text) last.text = value.text;
    if (!value.is_text && std::isfinite(value.number)) last.number = value.number;
    last.trend.reserve(track->trend.size());
    Time time = bus.start;
    for (const Extremes& extremes : track->trend) {
      if (extremes.least <= extremes.most)
        last.trend.push_back({time, extremes.least, extremes.most});
      time += bus.slice_length;
    }
  }
}

}  // namespace rtuscope
