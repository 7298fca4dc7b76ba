#include "base/large_stack.hpp"

#include <pthread.h>

#include <exception>
#include <new>

#include "base/limits.hpp"

namespace trimtab::base {

namespace {

struct Job {
  const std::function<void()>& work;
  std::exception_ptr failure;
};

void* run_job(void* argument) {
  Job& job = *static_cast<Job*>(argument);
  try {
    job.work();
  } catch (...) {
    job.failure = std::current_exception();
  }
  return nullptr;
}

}  // namespace

void on_large_stack(const std::function<void()>& work) {
  Job job{work};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, limits::stack_bytes);
  pthread_t thread{};
  const int status = pthread_create(&thread, &attributes, &run_job, &job);
  pthread_attr_destroy(&attributes);
  if (status != 0) {
    throw std::bad_alloc();
  }

  pthread_join(thread, nullptr);
  if (job.failure) {
    std::rethrow_exception(job.failure);
  }
}

}  // namespace trimtab::base
