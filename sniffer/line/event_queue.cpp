#include "sniffer/line/event_queue.hpp"

#include <utility>

namespace rtuscope {

void EventQueue::push(const Read& read) {
  Notes& pending = pending_notes_.at(read.channel);
  if ((entries_.size() + 1) * sizeof(Entry) + contents_.size() + read.bytes.size() > room_) {
    pending.add(Note::overrun);
    dropped_bytes_ += read.bytes.size();
    return;
  }
  pending.add(read.notes);
  entries_.push_back({read.time.value_or(Time{}), std::exchange(pending, {}),
                      static_cast<std::uint32_t>(read.bytes.size()), read.channel,
                      LineEvent::Type::read});
  contents_.insert(contents_.end(), read.bytes.begin(), read.bytes.end());
}

void EventQueue::push(LineEvent::Type type, Time time, std::uint8_t channel,
                      std::string_view message) {
  pending_notes_.at(channel).add(Note::after_gap);
  entries_.push_back({time, {}, static_cast<std::uint32_t>(message.size()), channel, type});
  contents_.insert(contents_.end(), message.begin(), message.end());
}

LineEvent EventQueue::pop() {
  const Entry entry = entries_.front();
  entries_.pop_front();
  popped_.assign(contents_.begin(), contents_.begin() + entry.size);
  contents_.erase(contents_.begin(), contents_.begin() + entry.size);
  LineEvent event{.type = entry.type, .time = entry.time, .channel = entry.channel};
  if (entry.type == LineEvent::Type::read) {
    event.read = {
        .bytes = popped_, .time = entry.time, .channel = entry.channel, .notes = entry.notes};
  } else {
    event.message.assign(popped_.begin(), popped_.end());
  }
  return event;
}

}  // namespace rtuscope
