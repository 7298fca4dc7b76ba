#include "hil/privileges.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <cerrno>
#include <cstring>

namespace trimtab::hil {

Privileges::Privileges(int priority, std::optional<int> core) : policy_(sched_getscheduler(0)) {
  sched_getparam(0, &parameters_);
  sched_getaffinity(0, sizeof cores_, &cores_);
  // An ordinary thread's timers may otherwise be 50 microseconds late.
  prctl(PR_SET_TIMERSLACK, 1);

  // Only pages in use, since the stack for translating is very large.
  if (priority > 0 && mlockall(MCL_CURRENT | MCL_ONFAULT) != 0) {
    notes_.emplace_back("memory is not locked, which needs CAP_IPC_LOCK or `ulimit -l unlimited`");
  }

  const sched_param wanted{priority};
  const bool is_raised = priority > 0 && sched_setscheduler(0, SCHED_FIFO, &wanted) == 0;
  if (priority > 0 && !is_raised) {
    notes_.push_back(fmt::format(
        "the steps run at ordinary priority, since SCHED_FIFO needs CAP_SYS_NICE or `ulimit -r {}`",
        priority));
  }
  // An ordinary thread is better off free to leave a busy core.
  if (is_raised || core) {
    pin(core);
  }
}

void Privileges::pin(std::optional<int> core) {
  for (int candidate = CPU_SETSIZE - 1; !core && candidate >= 0; --candidate) {
    if (CPU_ISSET(candidate, &cores_)) {
      core = candidate;
    }
  }

  cpu_set_t chosen{};
  CPU_SET(core.value_or(0), &chosen);
  if (sched_setaffinity(0, sizeof chosen, &chosen) != 0) {
    notes_.push_back(fmt::format("the steps are not pinned to core {}: {}", core.value_or(0),
                                 std::strerror(errno)));
  }
}

Privileges::~Privileges() {
  sched_setscheduler(0, policy_, &parameters_);
  sched_setaffinity(0, sizeof cores_, &cores_);
  prctl(PR_SET_TIMERSLACK, 0);
  munlockall();
}

}  // namespace trimtab::hil
