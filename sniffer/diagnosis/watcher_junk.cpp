// The Watcher's handling of damage and noise: whose it was, and what happened to it.
#include <algorithm>

#include "dissectors/modbus/crc.hpp"
#include "sniffer/diagnosis/watcher.hpp"

namespace rtuscope {
namespace {

constexpr std::size_t most_held_junk = 32;
constexpr std::size_t most_burst_bytes = 16384;

bool only_strays(const Record& junk) {
  return std::ranges::all_of(junk.bytes, is_stray_byte);
}

// Whether the framer may have parted two records that were one on the wire.
bool runs_into(const Record& first, const Record& second, const LineSettings& line) {
  const auto pause = pause_between(first.timing, second.timing);
  return first.side == second.side && first.channel == second.channel &&
         (!pause || pause->length - pause->uncertainty < line.longest_gap());
}

Record joined_with(Record first, const Record& second) {
  first.bytes.insert(first.bytes.end(), second.bytes.begin(), second.bytes.end());
  if (first.timing && second.timing) first.timing->end = second.timing->end;
  first.kind = Kind::damaged;
  return first;
}

}  // namespace

void Watcher::hold_junk(const Record& record) {
  note(seen_.junk, record);
  seen_.junk_bytes += record.bytes.size();
  if (junk_.size() == most_held_junk) {
    at_start_ = false;
    settle_junk(&record);
  }
  junk_.push_back(record);
}

// A capture starts and ends where it happens to, so a frame's tail before the first frame and a
// frame's head after the last are no fault. With no frame at all, they are all that there is.
void Watcher::drop_cut_ends(const Record* next) {
  const auto damage_of = [&](const Record& junk) {
    return examine_damage(
        junk.bytes, open_.waiting ? std::optional(open_.request.unit()) : std::nullopt, false);
  };
  if (at_start_ && (next != nullptr || seen_.frames > 0)) {
    std::size_t tail = 0;
    std::size_t length = junk_[0].bytes.size();
    while (tail + 1 < junk_.size() && runs_into(junk_[tail], junk_[tail + 1], seen_.line)) {
      length += junk_[++tail].bytes.size();
    }
    const Harm harm = damage_of(junk_[0]).harm;
    const bool whole = harm == Harm::swapped_crc || harm == Harm::flipped_bit;
    if (next != nullptr && is_log_without_crc(junk_.back(), next)) return junk_.clear();
    if (length < longest_frame && !whole) {
      junk_.erase(junk_.begin(), junk_.begin() + static_cast<std::ptrdiff_t>(tail) + 1);
      seen_.explained_junk_bytes += length;
    }
  }
  if (next != nullptr || junk_.empty() || seen_.frames == 0) return;
  // The framer may have parted the head, so it is tried from its start.
  std::size_t head = junk_.size() - 1;
  Record cut = junk_.back();
  while (head > 0 && runs_into(junk_[head - 1], cut, seen_.line) && !only_strays(junk_[head - 1])) {
    cut = joined_with(junk_[--head], cut);
  }
  const Damage damage = damage_of(cut);
  const bool lacks_end =
      damage.harm == Harm::cut || damage.harm == Harm::last_lost ||
      (damage.harm == Harm::flow_control &&
       std::ranges::equal(cut.bytes, ByteView(damage.whole).first(cut.bytes.size()))) ||
      (damage.harm == Harm::garbled &&
       (cut.bytes.size() < 8 || cut.bytes.size() + 1 == reply_length(open_.request.bytes) ||
        find_function(cut.bytes[1]) == nullptr));
  const bool trails_frame = only_strays(cut) && cut.side != Side::unknown;
  if (!lacks_end || trails_frame) return;
  seen_.explained_junk_bytes += cut.bytes.size();
  junk_.resize(head);
}

// Some programs log a request before they add its CRC. If that comes back whole, it is an echo.
bool Watcher::is_log_without_crc(const Record& junk, const Record* next) {
  if (junk.side != Side::sent || next == nullptr || next->side != Side::received) return false;
  const Bytes whole = with_crc(junk.bytes);
  if (!fits_request(whole) || next->bytes[0] != whole[0]) return false;
  if (next->bytes == whole && !fits_reply(whole)) note(seen_.echoes, *next);
  seen_.explained_junk_bytes += junk.bytes.size();
  return true;
}

void Watcher::settle_junk(const Record* next) {
  if (junk_.empty()) return;
  drop_cut_ends(next);
  for (std::size_t i = 0; i < junk_.size(); ++i) {
    if (only_strays(junk_[i]) && seen_.frames + (next != nullptr && next->intact() ? 1 : 0) > 0) {
      add_strays(junk_[i], next);
      continue;
    }
    const auto examine = [&](const Record& junk) {
      const bool thorough = thorough_left_ > 0 && thorough_left_-- > 0;
      return examine_damage(
          junk.bytes, open_.waiting ? std::optional(open_.request.unit()) : std::nullopt, thorough);
    };
    Record junk = junk_[i];
    Damage damage = examine(junk);
    const std::size_t first = i;
    // What the CRC does not account for may go on in the next record.
    while (damage.whole.empty() && i + 1 < junk_.size() &&
           runs_into(junk, junk_[i + 1], seen_.line)) {
      const Record longer = joined_with(junk, junk_[i + 1]);
      const Damage together = examine(longer);
      const bool apart = damage.harm == Harm::last_lost || !examine(junk_[i + 1]).whole.empty();
      if (together.whole.empty() && apart) break;
      junk = longer;
      damage = together;
      ++i;
    }
    if (is_log_without_crc(junk, i + 1 == junk_.size() ? next : nullptr)) continue;
    add_damage(junk, damage, i + 1 == junk_.size() ? next : nullptr);
    if (damage.whole.empty() && damage.harm != Harm::last_lost) {
      for (std::size_t part = first; part <= i; ++part) keep_burst(junk_[part]);
    } else {
      seen_.explained_junk_bytes += junk.bytes.size();
    }
  }
  junk_.clear();
}

void Watcher::keep_burst(const Record& junk) {
  if (burst_bytes_ >= most_burst_bytes) return;
  burst_bytes_ += junk.bytes.size();
  auto& bursts = seen_.bursts;
  const auto pause =
      bursts.empty() ? std::nullopt : pause_between(bursts.back().timing, junk.timing);
  const bool goes_on = !bursts.empty() && junk.n == last_burst_record_ + 1 &&
                       junk.side == last_burst_side_ &&
                       (!pause || pause->length - pause->uncertainty < seen_.line.frame_silence());
  last_burst_record_ = junk.n;
  last_burst_side_ = junk.side;
  if (!goes_on) return bursts.push_back({junk.bytes, junk.timing, junk.notes});
  Burst& burst = bursts.back();
  burst.bytes.insert(burst.bytes.end(), junk.bytes.begin(), junk.bytes.end());
  burst.notes.add(junk.notes);
  if (burst.timing && junk.timing) burst.timing->end = junk.timing->end;
}

void Watcher::add_strays(const Record& junk, const Record* next) {
  note(seen_.strays, junk);
  seen_.explained_junk_bytes += junk.bytes.size();
  const Record& last = before_[(seen_.frames + 1) % 2];
  const auto since = pause_between(last.timing, junk.timing);
  const auto until = next != nullptr ? pause_between(junk.timing, next->timing) : std::nullopt;
  // It goes to the nearer frame's unit, or to both where that cannot be told.
  const bool clear = since && until && abs(since->length - until->length) > since->uncertainty;
  const bool to_last = last.n != 0 && (!clear || since->length < until->length);
  const bool to_next =
      next != nullptr && next->intact() && (!clear || since->length > until->length);
  if (to_last) ++unit(last.unit()).beside_strays;
  if (to_next && !(to_last && last.unit() == next->unit())) ++unit(next->unit()).beside_strays;
}

// The known request that these bytes start with, but for a byte or two.
const Bytes* Watcher::likeliest_request(ByteView bytes) const {
  const Bytes* best = nullptr;
  std::size_t most = 3;
  for (const Bytes& request : known_requests_) {
    std::size_t same = 0;
    for (std::size_t i = 0; i < std::min(bytes.size(), request.size()); ++i)
      same += bytes[i] == request[i] ? 1 : 0;
    // Zeros agree by chance, which matters in bytes that are longer than a request.
    if (same > most && (bytes.size() <= request.size() + 3 || same >= 6)) {
      most = same;
      best = &request;
    }
  }
  return best;
}

void Watcher::add_damage(const Record& junk, const Damage& damage, const Record* next) {
  const auto harm = static_cast<std::size_t>(damage.harm);
  if (junk.bytes.size() < 3 && damage.whole.empty() &&
      !(open_.waiting && junk.bytes[0] == open_.request.unit())) {
    return note(seen_.unattributed.by_harm[harm], junk);
  }
  const Bytes* request = damage.whole.empty()         ? likeliest_request(junk.bytes)
                         : fits_request(damage.whole) ? &damage.whole
                                                      : nullptr;
  const bool answered = next != nullptr && next->is_reply() && next->request == 0;
  const bool other_wire = junk.side != Side::unknown && junk.side != open_.request.side;
  const bool in_time = habits_.is_reply(pause_between(open_.request.timing, junk.timing)).yes;
  const bool like_reply = request == nullptr || (open_.waiting && fits_reply(*request) &&
                                                 (*request)[0] == open_.request.unit());
  if (open_.waiting && !answered &&
      (other_wire || (like_reply && (in_time || junk.bytes[0] == open_.request.unit())))) {
    open_.waiting = false;
    UnitSymptoms& asked = unit(open_.request.unit());
    // A unit that has timed out before may be the one that speaks out of turn here.
    UnitSymptoms* speaker = units_[junk.bytes[0]];
    if (speaker == nullptr || speaker == &asked || speaker->drops.last == 0) {
      speaker = just_timed_out_ ? units_[*just_timed_out_] : nullptr;
    }
    if (speaker != nullptr) note(speaker->collided_after_silence, junk);
    return note(asked.damaged_replies.by_harm[harm], junk);
  }
  // A damaged echo, with the reply still to come.
  if (open_.waiting && next != nullptr && next->request == open_.request.n) {
    return note(seen_.unattributed.by_harm[harm], junk);
  }
  // Where the timing does not part them, these bytes are a damaged reply and a damaged request.
  if (answered && junk.bytes.size() > 12) open_.waiting = false;
  if (open_.waiting) add_time_out(junk);
  if (just_timed_out_ && damage.whole.empty())
    note(unit(*just_timed_out_).collided_after_silence, junk);
  const bool reply = !damage.whole.empty() && request == nullptr;
  const std::uint8_t address = !damage.whole.empty() ? damage.whole[0]
                               : answered            ? next->unit()
                               : request != nullptr  ? (*request)[0]
                                                     : junk.bytes[0];
  const bool credible = !damage.whole.empty() || answered || request != nullptr;
  if (!credible) return note(seen_.unattributed.by_harm[harm], junk);
  Harms& harms = reply ? unit(address).damaged_replies : unit(address).damaged_requests;
  note(harms.by_harm[harm], junk);
  harms.answered += answered ? 1 : 0;
}

}  // namespace rtuscope
