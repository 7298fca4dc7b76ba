// Gives the calling thread what real time needs, as far as the system permits, and takes it back.
#pragma once

#include <sched.h>

#include <optional>
#include <string>
#include <vector>

namespace trimtab::hil {

/// Threads that start while it lasts inherit all of it, so start them first.
class Privileges {
public:
  /// `priority` is for SCHED_FIFO. With 0 the thread stays an ordinary one. With no `core`, it is
  /// pinned to the last of those that it may use.
  Privileges(int priority, std::optional<int> core);
  Privileges(const Privileges&) = delete;
  Privileges& operator=(const Privileges&) = delete;
  ~Privileges();

  /// What the system refused, and how to get it.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

private:
  void pin(std::optional<int> core);

  cpu_set_t cores_{};
  sched_param parameters_{};
  int policy_;
  std::vector<std::string> notes_;
};

}  // namespace trimtab::hil
