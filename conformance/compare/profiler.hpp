// Learns the profile of each unit from the records of a capture.
#pragma once

#include "conformance/compare/profile.hpp"

namespace rtuscope {

class Profiler {
 public:
  // With `only`, the other units are just counted.
  explicit Profiler(std::optional<std::uint8_t> only = {}) : only_(only) {}

  void add(const Record& record);

  // Those that were asked something, without the broadcast address.
  std::vector<std::uint8_t> units() const;

  // Empty but for its unit if that was never asked. The device and the line are the caller's.
  Profile profile(std::uint8_t unit) const;

 private:
  void add_request(const Record& record);
  void add_reply(const Record& record);
  Need* need_of(const Record& request);

  std::optional<std::uint8_t> only_;
  std::map<std::uint8_t, Profile> profiles_;
  std::optional<Record> waiting_;  // The last request, until something answers it.
  bool disturbed_ = false;         // Damage came while it waited.
  std::optional<Timing> last_;
  bool last_was_reply_ = false;
  Duration idle_{};  // All the silence between replies and the requests after them.
  Thinned<Duration, 64> time_outs_;
  bool saw_retry_ = false;
};

}  // namespace rtuscope
