/* Points the dish of AntennaRig.mo in integers, at one step a millisecond, through either protocol.
   Usage: controller registers|frames LINK */
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "trimtab_client.h"

/* The plant's outputs, as `trimtab hil --ports` lists them. Its inputs are the two torques. */
#define AXES 2
#define ERROR 0
#define MOTOR_SPEED 2
#define OUTPUTS 5

typedef struct {
  long error_sum;
  long speed_sum;
} axis_state;

static long limit(long value, long bound) {
  if (value < -bound) {
    return -bound;
  }
  return value > bound ? bound : value;
}

/* The two PI loops of Antenna.Controller, in the units of the registers. */
static void control(axis_state* axes, const short* outputs, short* torques) {
  int axis;
  for (axis = 0; axis < AXES; ++axis) {
    axis_state* state = axes + axis;
    const long error = outputs[ERROR + axis];
    long lag;

    state->error_sum = limit(state->error_sum + error, 1048576);
    lag = limit((3000 * error + 15 * state->error_sum) / 2048, 7680) - outputs[MOTOR_SPEED + axis];
    state->speed_sum = limit(state->speed_sum + lag, 618000);
    torques[axis] = (short)limit((640 * lag + 48 * state->speed_sum) / 1000, 29696);
  }
}

/* This protocol has no end but silence. */
static int run_registers(const trimtab_port* port, axis_state* axes) {
  short outputs[OUTPUTS];
  short torques[AXES];
  while (trimtab_read_registers(port, 0, OUTPUTS, outputs) == TRIMTAB_DONE) {
    control(axes, outputs, torques);
    trimtab_write_register(port, 0, torques[0]);
    trimtab_write_register(port, 1, torques[1]);
  }
  return 0;
}

static int run_frames(const trimtab_port* port, axis_state* axes) {
  short outputs[OUTPUTS];
  short torques[AXES];
  trimtab_plant plant;
  int outcome;
  memset(&plant, 0, sizeof plant);
  plant.port = port;
  plant.size = sizeof(short);
  plant.inputs = AXES;
  plant.outputs = OUTPUTS;

  for (outcome = trimtab_join(&plant, outputs); outcome == TRIMTAB_DONE;
       outcome = trimtab_exchange(&plant, torques, outputs)) {
    control(axes, outputs, torques);
  }
  if (outcome != TRIMTAB_FINISHED) {
    fprintf(stderr, "the link ended at step %lu with outcome %d\n", plant.step, outcome);
  }
  return outcome != TRIMTAB_FINISHED;
}

int main(int count, char** words) {
  axis_state axes[AXES] = {{0, 0}, {0, 0}};
  trimtab_port port;
  if (count != 3 || (strcmp(words[1], "registers") != 0 && strcmp(words[1], "frames") != 0)) {
    fputs("usage: controller registers|frames serial:PATH|udp:PORT|tcp:PORT|-\n", stderr);
    return 2;
  }
  if (trimtab_open_posix(&port, words[2]) != 0) {
    perror(words[2]);
    return 1;
  }

  signal(SIGPIPE, SIG_IGN);
  return strcmp(words[1], "frames") == 0 ? run_frames(&port, axes) : run_registers(&port, axes);
}
