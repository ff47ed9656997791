#include "sniffer/session/interpreter.hpp"

#include <algorithm>

#include "dissectors/text/error.hpp"

namespace rtuscope {

Interpreter::Interpreter(const BusOptions& bus, Observer& observer)
    : bus_(bus), observer_(observer), decoder_(bus.devices) {
  set_line(bus.line.over());
}

void Interpreter::set_line(const LineSettings& line) {
  if (line != line_) told_revision_.reset();
  line_ = line;
  decoder_.set_line_settings(line);
}

void Interpreter::start_framing(const PipelineOptions& options) {
  if (pipeline_) pipeline_->flush();
  set_line(options.line);
  pipeline_ = std::make_unique<Pipeline>(options, [this](Record& record) { take(record); });
}

void Interpreter::finish() {
  if (pipeline_) pipeline_->flush();
  observer_.on_end(line_, decoder_);
}

void Interpreter::adopt(const CaptureContext& context) {
  set_line(bus_.line.over(context.line));
  for (const StoredDevice& stored : context.devices) {
    try {
      Assignment device = restore_assignment(stored.spec, stored.map_text);
      const Assignment* held = decoder_.find(device.unit);
      // What the traffic has taught the decoder already need not be learned again.
      const bool same =
          held != nullptr && held->spec() == device.spec() && held->map_text == device.map_text;
      const auto given = std::ranges::find(bus_.devices, device.unit, &Assignment::unit);
      const bool overruled = given != bus_.devices.end() &&
                             (given->model != device.model || given->base || given->order ||
                              !given->map->moves() || given->map_text != device.map_text);
      if (!same && !overruled) decoder_.assign(std::move(device));
    } catch (const Error& error) {
      observer_.on_message(
          fmt::format("the capture's device '{}' is left out: {}", stored.spec, error.what()));
    }
  }
}

void Interpreter::take(Record& record) {
  // Numbers keep rising through several captures that each count from 1.
  if (record.n + n_offset_ <= last_n_) n_offset_ = last_n_ + 1 - record.n;
  last_n_ = record.n += n_offset_;
  if (record.request != 0) record.request += n_offset_;

  if (told_revision_ != decoder_.revision()) {
    told_revision_ = decoder_.revision();
    CaptureContext context{.line = line_};
    for (const Assignment& device : decoder_.assignments()) {
      context.devices.push_back({device.spec(), device.map_text});
    }
    observer_.on_context(context, decoder_);
  }
  decoder_.decode(record, decoded_);
  observer_.on_record(record, decoded_);
}

}  // namespace rtuscope
