#include "sniffer/session/replay.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "sniffer/line/port.hpp"
#include "sniffer/session/survey.hpp"

namespace rtuscope {
namespace {

class Replay : public CaptureSink {
 public:
  Replay(const ReadOptions& reading, const BusOptions& bus, Observer& observer)
      : reading_(reading), bus_(bus), observer_(observer), interpreter_(bus, observer) {}

  void read(const std::string& path) {
    Input input(path);
    input.before_blocking([this] { observer_.on_pause(); });
    if (interpreter_.pipeline() == nullptr) {
      const PipelineOptions options = survey(input.head(), reading_, bus_);
      if (options.line != interpreter_.line()) {
        on_warning(fmt::format("{}: the spacing of its bytes shows {} baud; --baud overrules that",
                               input.name(), options.line.baud));
      }
      interpreter_.start_framing(options);
    }
    read_capture(input, reading_, *this);
  }

  void finish() { interpreter_.finish(); }

  void on_read(const Read& read) override { interpreter_.pipeline()->push(read); }

  void on_record(Record& record) override {
    if (pairer_) pair_again(record);
    interpreter_.take(record);
  }

  void on_context(const CaptureContext& context) override {
    const LineSettings line = bus_.line.over(context.line);
    if (line != interpreter_.line()) interpreter_.start_framing({.line = line, .echo = bus_.echo});
    interpreter_.adopt(context);
    if (bus_.echo != EchoMode::automatic && !pairer_) pairer_.emplace(line, bus_.echo);
  }

  void on_warning(const std::string& message) override { observer_.on_message(message); }

 private:
  // --echo overrules the directions that one of our own captures holds.
  void pair_again(Record& record) {
    record.notes.bits &= Notes::bit(first_pairing_note) - 1;
    record.range.reset();
    record.response.reset();
    record.request = 0;
    pairer_->pair(record);
  }

  const ReadOptions& reading_;
  const BusOptions& bus_;
  Observer& observer_;
  Interpreter interpreter_;
  std::optional<Pairer> pairer_;
};

}  // namespace

void check_capture_paths(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    if (is_port(path)) throw Error("{} is a port, not a file; use 'rtuscope sniff' for it", path);
    // Opening a named pipe would take its writer's bytes.
    std::error_code error;
    if (!std::filesystem::is_fifo(path, error)) const InputFile opens(path);
  }
}

void replay(const std::vector<std::string>& paths, const ReadOptions& reading,
            const BusOptions& bus, Observer& observer) {
  Replay run(reading, bus, observer);
  for (const std::string& path : paths) run.read(path);
  run.finish();
}

}  // namespace rtuscope
