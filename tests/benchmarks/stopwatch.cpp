// Times a CLAP's `process` for plugin.py. The host's callbacks are in Python, and do not count.
#include <chrono>

#include "src/clap/plugin.h"

namespace {

std::chrono::duration<double> spent;
const clap_input_events_t* in;
const clap_output_events_t* out;

template <typename Call>
auto timed(double sign, Call call) {
  const auto began = std::chrono::steady_clock::now();
  const auto result = call();
  spent += sign * (std::chrono::steady_clock::now() - began);
  return result;
}

}  // namespace

extern "C" double secondsToProcess(const clap_plugin_t* plugin, const clap_process_t* given) {
  in = given->in_events, out = given->out_events, spent = {};
  const clap_input_events_t ownIn{
      nullptr, [](auto*) { return timed(-1, [] { return in->size(in); }); },
      [](auto*, uint32_t at) { return timed(-1, [&] { return in->get(in, at); }); }};
  const clap_output_events_t ownOut{nullptr, [](auto*, const clap_event_header_t* event) {
                                      return timed(-1, [&] { return out->try_push(out, event); });
                                    }};
  clap_process_t own = *given;
  own.in_events = &ownIn, own.out_events = &ownOut;
  timed(1, [&] { return plugin->process(plugin, &own); });
  return spent.count();
}
