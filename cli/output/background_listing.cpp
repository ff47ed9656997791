#include "cli/output/background_listing.hpp"

#include "sniffer/line/stop.hpp"

namespace rtuscope {
namespace {

// About 8 MB, and a quarter of an hour of a busy bus at 9600 baud.
constexpr std::size_t most_unlisted_records = 50'000;

}  // namespace

BackgroundListing::BackgroundListing(Listing& listing, const LineSettings& line,
                                     const Decoder& decoder)
    : listing_(listing), decoder_(decoder.assignments()) {
  decoder_.set_line_settings(line);
  thread_ = std::thread([this] {
    try {
      run();
    } catch (const std::exception&) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      changed_.notify_all();
      request_stop();
    }
  });
}

void BackgroundListing::write(const Record& record) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return failure_ || waiting_.size() < most_unlisted_records; });
  if (failure_) return;
  waiting_.push_back(record);
  lock.unlock();
  changed_.notify_all();
}

void BackgroundListing::run() {
  Decoded decoded;
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return ending_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    Record record = std::move(waiting_.front());
    waiting_.pop_front();
    const bool last = waiting_.empty();
    lock.unlock();
    changed_.notify_all();
    decoder_.decode(record, decoded);
    listing_.write(record, decoded);
    if (last) listing_.flush();
  }
}

void BackgroundListing::drain() {
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void BackgroundListing::finish() {
  drain();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace rtuscope
