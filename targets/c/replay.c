/* Steps a controller once for each row of a CSV file on standard input, and writes its outputs as
   CSV. Time is the first column unless another is called so. This is C89, and C++ too.

   With --raw, a line holds just the inputs of a step as the controller takes them, and is answered
   with its outputs, or with "fault" and a code. */
#include "replay.h"

#include <limits.h>

#include "replay_table.h"

/* ---- Values as the controller has them */

static int is_real(const struct replay_column* column) {
  return column->kind == replay_double || column->kind == replay_float;
}

static double scaled(double value, int exponent) {
  for (; exponent > 0; --exponent) {
    value *= 2;
  }
  for (; exponent < 0; ++exponent) {
    value /= 2;
  }
  return value;
}

/* To nearest with ties to even, saturating at the ends of the word. */
static long quantise(const struct replay_column* column, double value) {
  const long top = LONG_MAX >> ((int)sizeof(long) * CHAR_BIT - column->word);
  double rest = scaled(value, column->fraction_bits);
  long raw;
  if (rest >= (double)top || rest <= (double)(-top - 1)) {
    return rest > 0 ? top : -top - 1;
  }

  raw = (long)rest;
  rest -= (double)raw;
  if (rest > 0.5 || (rest >= 0.5 && raw % 2 != 0)) {
    return raw + 1;
  }
  return rest < -0.5 || (rest <= -0.5 && raw % 2 != 0) ? raw - 1 : raw;
}

static int is_whole(double value) {
  const double limit = scaled(1, (int)sizeof(long) * CHAR_BIT - 1);
  return value > -limit && value < limit && (double)(long)value == value;
}

static struct replay_value read_input(struct reader* reader, const struct replay_column* column,
                                      struct text cell) {
  struct replay_value value;
  value.real = read_number(reader, cell);
  value.raw = is_real(column) ? 0 : quantise(column, value.real);
  if (column->kind == replay_boolean && value.real != 0 && value.real != 1) {
    fail(reader->line, "", text_of(column->name), " needs 0, 1, false or true");
  }
  if (column->kind == replay_integer && (double)value.raw != value.real) {
    fail(reader->line, "", text_of(column->name), " needs a whole number that fits its type");
  }
  return value;
}

/* The fewest digits that read back to the same double. */
static void print_number(double value) {
  char digits[40];
  int count = 15;
  if (is_whole(value)) {
    printf("%ld", (long)value);
    return;
  }
  do {
    sprintf(digits, "%.*g", count, value);
  } while (++count <= 17 && strtod(digits, NULL) != value);
  fputs(digits, stdout);
}

static size_t count_of(const struct replay_column* columns) {
  size_t count = 0;
  while (columns[count].name != NULL) {
    ++count;
  }
  return count;
}

/* ---- Runs */

/* Each row is its time, then the inputs. */
struct table {
  struct replay_value* values;
  size_t rows;
  size_t width;
};

/* `columns` has the place among the `count` cells of time, and then of each input. */
static void read_rows(struct reader* reader, const size_t* columns, struct text* cells,
                      size_t count, struct table* table) {
  size_t room = 0;
  while (!is_empty(reader->rest)) {
    struct text line = take_line(reader);
    const size_t filled = split(line, reader->separator, cells, count);
    struct replay_value* row;
    size_t at;
    if (filled == 0 || skip(&line, "# ")) {
      continue;
    }
    if (filled != count) {
      fail(reader->line, "the row '", line, "' and the header differ in their number of cells");
    }

    if (table->rows == room) {
      room = 2 * room + 64;
      table->values = (struct replay_value*)resize(table->values, room * table->width, sizeof *row);
    }
    row = table->values + table->rows++ * table->width;
    row[0].real = read_number(reader, cells[columns[0]]);
    for (at = 1; at < table->width; ++at) {
      row[at] = read_input(reader, &replay_inputs[at - 1], cells[columns[at]]);
    }
  }
}

static struct table read_table(const char* text) {
  struct reader reader = {{NULL, NULL}, 0, ',', '\0', 0};
  struct table table = {NULL, 0, 0};
  struct text header;
  struct text* cells;
  size_t* columns;
  size_t count;
  size_t at;

  reader.rest = text_of(text);
  skip(&reader.rest, "\357\273\277");
  header = take_header(&reader);
  count = split(header, reader.separator, NULL, 0);
  cells = (struct text*)resize(NULL, count, sizeof *cells);
  split(header, reader.separator, cells, count);

  table.width = 1 + count_of(replay_inputs);
  columns = (size_t*)resize(NULL, table.width, sizeof *columns);
  columns[0] = find_time(cells, count);
  cells[columns[0]] = text_of("");
  for (at = 1; at < table.width; ++at) {
    columns[at] = find_column(reader.line, cells, count, replay_inputs[at - 1].name);
  }

  read_rows(&reader, columns, cells, count, &table);
  if (!reader.mark_is_decimal &&
      (reader.mark == ',' || (reader.mark == '.' && reader.separator == ';'))) {
    fail(reader.line, "the marks could begin decimals or separate thousands", text_of(""), "");
  }
  free(cells);
  free(columns);
  return table;
}

static void print_header(void) {
  const struct replay_column* column;
  const char* at;
  fputs("\"time\"", stdout);
  for (column = replay_outputs; column->name != NULL; ++column) {
    fputs(",\"", stdout);
    for (at = column->name; *at != '\0'; ++at) {
      printf(*at == '"' ? "\"%c" : "%c", *at);
    }
    putchar('"');
  }
  putchar('\n');
}

static void print_row(double time, const struct replay_value* value) {
  const struct replay_column* column;
  print_number(time);
  for (column = replay_outputs; column->name != NULL; ++column, ++value) {
    putchar(',');
    print_number(is_real(column) ? value->real
                                 : scaled((double)value->raw, -column->fraction_bits));
  }
  putchar('\n');
}

static int replay_table(struct replay_value* outputs) {
  char* const text = read_all();
  const struct table table = read_table(text);
  int fault = 0;
  size_t at;

  print_header();
  for (at = 0; at < table.rows && fault == 0; ++at) {
    const struct replay_value* const row = table.values + at * table.width;
    fault = replay_step(row + 1, outputs);
    if (fault == 0) {
      print_row(row->real, outputs);
    } else {
      fprintf(stderr, "replay: error: at time %g, %s\n", row->real, replay_faults[fault - 1]);
    }
  }
  free(table.values);
  free(text);
  return fault == 0 ? 0 : run_failed;
}

static int replay_raw(struct replay_value* outputs) {
  struct replay_value* const inputs =
      (struct replay_value*)resize(NULL, count_of(replay_inputs), sizeof *inputs);
  char* const text = read_all();
  char* at;
  int fault = 0;
  size_t index;

  for (at = text; *at != '\0' && fault == 0; at += *at != '\0') {
    for (index = 0; replay_inputs[index].name != NULL; ++index) {
      if (is_real(&replay_inputs[index])) {
        inputs[index].real = strtod(at, &at);
      } else {
        inputs[index].raw = strtol(at, &at, 10);
      }
    }
    at += strcspn(at, "\n");

    fault = replay_step(inputs, outputs);
    for (index = 0; fault == 0 && replay_outputs[index].name != NULL; ++index) {
      if (is_real(&replay_outputs[index])) {
        printf(" %.17g", outputs[index].real);
      } else {
        printf(" %ld", outputs[index].raw);
      }
    }
    if (fault != 0) {
      printf("fault %d", fault);
    }
    putchar('\n');
  }
  free(inputs);
  free(text);
  return 0;
}

int main(int count, char** words) {
  const int is_raw = count == 2 && strcmp(words[1], "--raw") == 0;
  struct replay_value* outputs;
  int status;
  if (count > 1 && !is_raw) {
    fputs("usage: replay < inputs.csv > outputs.csv\n", stderr);
    return bad_usage;
  }

  outputs = (struct replay_value*)resize(NULL, count_of(replay_outputs), sizeof *outputs);
  replay_start();
  status = is_raw ? replay_raw(outputs) : replay_table(outputs);
  free(outputs);
  if (fflush(stdout) != 0 || ferror(stdout)) {
    fputs("replay: error: the outputs could not be written\n", stderr);
    return run_failed;
  }
  return status;
}
