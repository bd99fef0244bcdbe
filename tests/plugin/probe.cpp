// Preloaded into a host by probe.py. It counts what `process` must not do, gives the audio thread a
// clock that the test sets, and makes threads and memory run out.
#include <dlfcn.h>
#include <poll.h>
#include <pthread.h>

#include <cstdlib>
#include <new>

#include "src/clap/plugin.h"

#define NEXT(name) reinterpret_cast<decltype(&name)>(dlsym(RTLD_NEXT, #name))

static __thread __attribute__((tls_model("initial-exec"))) bool inside;

// The host's own callbacks do not count.
template <typename Call>
static auto outside(Call call) {
  inside = false;
  const auto result = call();
  inside = true;
  return result;
}

extern "C" {
struct {
  double now, haste;  // a wait that runs out moves `now` by its length times `haste`
  int allocations, locks, noThreads, noMemory, spins;
} probe;

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void*, size_t);
void __libc_free(void*);

void* malloc(size_t size) { return probe.allocations += inside, __libc_malloc(size); }
void* calloc(size_t n, size_t size) { return probe.allocations += inside, __libc_calloc(n, size); }
void* realloc(void* old, size_t n) { return probe.allocations += inside, __libc_realloc(old, n); }
void free(void* old) { probe.allocations += inside, __libc_free(old); }

int pthread_mutex_lock(pthread_mutex_t* mutex) {
  static decltype(&pthread_mutex_lock) next;
  if (next == nullptr) next = NEXT(pthread_mutex_lock);
  if (inside) ++probe.locks;
  return next(mutex);
}

int pthread_create(pthread_t* thread, const pthread_attr_t* how, void* (*run)(void*), void* data) {
  return probe.noThreads ? 11 : NEXT(pthread_create)(thread, how, run, data);
}

int clock_gettime(clockid_t clock, timespec* time) {
  if (!inside) return NEXT(clock_gettime)(clock, time);
  time->tv_sec = static_cast<time_t>(probe.now);
  time->tv_nsec = static_cast<long>((probe.now - time->tv_sec) * 1e9);
  return 0;
}

static void pass(const timespec* span) {
  probe.now += (span->tv_sec + (span->tv_nsec + 2) * 1e-9) * probe.haste;
}

int ppoll(pollfd* files, nfds_t count, const timespec* limit, const sigset_t* mask) {
  if (!inside) return NEXT(ppoll)(files, count, limit, mask);
  const int ready = outside([&] { return NEXT(ppoll)(files, count, limit, mask); });
  static const timespec look{0, 1000};
  const bool isSpin = limit->tv_sec == 0 && limit->tv_nsec == 0;
  probe.spins += isSpin;
  if (ready == 0) pass(isSpin ? &look : limit);
  return ready;
}

int nanosleep(const timespec* span, timespec* left) {
  if (!inside) return NEXT(nanosleep)(span, left);
  pass(span);
  return outside([&] { return NEXT(nanosleep)(span, left); });
}

void ignore(const clap_host_t*) {}

int process(const clap_plugin_t* plugin, const clap_process_t* given) {
  static const clap_input_events_t* in;
  static const clap_output_events_t* out;
  in = given->in_events, out = given->out_events;
  const clap_input_events_t ownIn{
      nullptr, [](auto*) { return outside([] { return in->size(in); }); },
      [](auto*, uint32_t at) { return outside([&] { return in->get(in, at); }); }};
  const clap_output_events_t ownOut{nullptr, [](auto*, const clap_event_header_t* event) {
                                      return outside([&] { return out->try_push(out, event); });
                                    }};
  clap_process_t own = *given;
  own.in_events = &ownIn, own.out_events = &ownOut;
  inside = true;
  const int status = plugin->process(plugin, &own);
  inside = false;
  return status;
}
}

void* operator new(size_t size) {
  if (probe.noMemory) throw std::bad_alloc();
  return malloc(size);
}
