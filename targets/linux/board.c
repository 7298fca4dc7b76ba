/* A controller as a Linux process. One thread steps on absolute deadlines and serves the link in
   between. Each task has a thread of lower priority. */
#include "board.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#include "wiring.h"

enum { STEP_PRIORITY = 80, SECOND = 1000000000 };

const char* board_root = "";
const char* board_link;

static volatile sig_atomic_t is_ending;
static sem_t task_starts[TRIMTAB_TASKS + 1];

void board_give_up(const char* what) {
  fprintf(stderr, "error: %s: %s\n", what, strerror(errno));
  /* The outputs that are set up so far have their safe values. */
  exit(3);
}

static int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return ((int64_t)time.tv_sec * SECOND) + time.tv_nsec;
}

static void sleep_until(int64_t deadline) {
  const struct timespec time = {(time_t)(deadline / SECOND), (long)(deadline % SECOND)};
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR && !is_ending) {
  }
}

static int take_priority(int priority) {
  const struct sched_param wanted = {.sched_priority = priority};
  return pthread_setschedparam(pthread_self(), SCHED_FIFO, &wanted) == 0;
}

static void* run_task(void* start) {
  const int task = (int)((sem_t*)start - task_starts);
  take_priority(STEP_PRIORITY - 1 - task);
  for (;;) {
    if (sem_wait(start) == 0) {
      control_task((uint8_t)task);
    }
  }
  return NULL;
}

void board_start_task(uint8_t task) {
  sem_post(&task_starts[task]);
}

static void start_threads(void) {
  for (int task = 0; task < TRIMTAB_TASKS; ++task) {
    pthread_t thread;
    sem_init(&task_starts[task], 0, 0);
    errno = pthread_create(&thread, NULL, run_task, &task_starts[task]);
    if (errno != 0) {
      board_give_up("cannot start a task");
    }
  }
  if (!take_priority(STEP_PRIORITY) || mlockall(MCL_CURRENT) != 0) {
    fputs("note: real-time priority or locked memory is not permitted, so steps may be late\n",
          stderr);
  }
}

static void on_end(int signal) {
  (void)signal;
  is_ending = 1;
}

static void on_crash(int number) {
  control_fail(CONTROL_PROCESSOR_FAULT);
  signal(number, SIG_DFL);
  raise(number);
}

static void catch_signals(void) {
  const int ends[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
  const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
  for (size_t at = 0; at < sizeof ends / sizeof *ends; ++at) {
    signal(ends[at], on_end);
  }
  for (size_t at = 0; at < sizeof crashes / sizeof *crashes; ++at) {
    signal(crashes[at], on_crash);
  }
  signal(SIGPIPE, SIG_IGN);
}

/* Returns the number of steps, or -1 for no end. */
static long long read_arguments(char** words) {
  long long steps = -1;
  for (char** word = words + 1; *word != NULL; ++word) {
    char* end = "";
    if (strcmp(*word, "--no-devices") == 0) {
      board_root = NULL;
    } else if (strcmp(*word, "--root") == 0 && word[1] != NULL) {
      board_root = *++word;
    } else if (strcmp(*word, "--link") == 0 && word[1] != NULL) {
      board_link = *++word;
    } else if (strcmp(*word, "--steps") == 0 && word[1] != NULL) {
      steps = strtoll(*++word, &end, 10);
    } else {
      end = "?";
    }
    if (*end != '\0') {
      fprintf(stderr, "usage: %s [--link udp:PORT|serial:PATH] [--steps N]", words[0]);
      fputs(" [--root FOLDER|--no-devices]\n", stderr);
      exit(2);
    }
  }
  return steps;
}

/* After a fault it goes on only for the sake of the link. */
static void run(long long steps) {
  const int64_t period = (int64_t)TRIMTAB_TICK_COUNTS * TRIMTAB_TICK_DIVIDER;
  int64_t deadline = now();
  while (steps != 0 && !is_ending && (trimtab_fault == 0 || board_link != NULL)) {
    if (control_tick()) {
      control_step();
      steps -= steps > 0;
    } else if (trimtab_fault != 0) {
      steps -= steps > 0;
    }
    board_serial_flush();

    deadline += period;
    while (control_idle() && now() < deadline - (period / 4)) {
    }
    board_serial_flush();
    sleep_until(deadline);
    for (const int64_t woke = now(); woke >= deadline + period; deadline += period) {
      control_overrun();
    }
  }
}

int main(int count, char** words) {
  (void)count;
  const long long steps = read_arguments(words);
  catch_signals();
  control_init();
  start_threads();
  puts("ready");
  fflush(stdout);

  run(steps);
  wiring_write_safe();
  user_safe();
  board_serial_flush();
  printf("%lu overruns\n", (unsigned long)trimtab_overruns);
  if (trimtab_fault != 0) {
    fprintf(stderr, "error: the controller stopped with fault %u\n", (unsigned)trimtab_fault);
    return 3;
  }
  return 0;
}
