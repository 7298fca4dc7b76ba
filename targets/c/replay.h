/* Joins a controller to replay.c, which steps it once for each row of a CSV file. */
#ifndef TRIMTAB_REPLAY_H
#define TRIMTAB_REPLAY_H

#ifdef __cplusplus
extern "C" {
#endif

enum replay_kind { replay_double, replay_float, replay_fixed, replay_integer, replay_boolean };

/* One element of an input or an output. */
struct replay_column {
  const char* name;
  enum replay_kind kind;
  /* Of all but doubles and floats: an integer of so many bits stands for itself times
     2^-fraction_bits. */
  int word;
  int fraction_bits;
};

/* A double or a float is in `real`, and any other kind in `raw`. */
struct replay_value {
  double real;
  long raw;
};

/* Each list ends with a null name or text. */
extern const struct replay_column replay_inputs[];
extern const struct replay_column replay_outputs[];
extern const char* const replay_faults[];

void replay_start(void);

/* Returns 0, or a position in replay_faults plus one. */
int replay_step(const struct replay_value* inputs, struct replay_value* outputs);

#ifdef __cplusplus
}
#endif

#endif
