#include "conformance/checks/report.hpp"

#include <algorithm>

#include "dissectors/devices/map.hpp"

namespace rtuscope {
namespace {

std::string hex_masked_from(ByteView bytes, std::size_t shown) {
  std::string text = to_spaced_hex(bytes.first(std::min(shown, bytes.size())));
  for (std::size_t i = shown; i < bytes.size(); ++i) text += " **";
  return text;
}

}  // namespace

std::string_view status_name(Status status) {
  constexpr std::array<std::string_view, 5> names{"skip", "pass", "warn", "inconclusive", "fail"};
  return name_in(names, status);
}

std::string_view verdict_name(Verdict verdict) {
  constexpr std::array<std::string_view, 3> names{"pass", "inconclusive", "fail"};
  return name_in(names, verdict);
}

std::string sent_text(const Trial& trial, bool mask) {
  const bool hidden = mask && trial.secret && written_by(trial.sent);
  return hex_masked_from(trial.sent, hidden ? 4 : trial.sent.size());
}

std::string received_text(const Trial& trial, bool mask) {
  return hex_masked_from(trial.received, mask && trial.secret ? 3 : trial.received.size());
}

const Trial* CheckResult::evidence() const {
  const auto decisive = std::ranges::find_if(trials, &Trial::decisive);
  if (decisive != trials.end()) return &*decisive;
  return typical_trial < trials.size() ? &trials[typical_trial] : nullptr;
}

std::size_t ConformReport::count(Status status) const {
  return static_cast<std::size_t>(std::ranges::count(checks, status, &CheckResult::status));
}

Verdict ConformReport::verdict() const {
  if (count(Status::fail) > 0) return Verdict::fail;
  const bool open = ending != Ending::complete || count(Status::inconclusive) > 0;
  return open ? Verdict::inconclusive : Verdict::pass;
}

}  // namespace rtuscope
