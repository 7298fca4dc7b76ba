/* Steps a controller once for each row of a CSV file on standard input, and writes its outputs as
   CSV. The first column is time, and the others are found by name. This is C89, and C++ too.

   With --raw, a line holds just the inputs of a step as the controller takes them, and is answered
   with its outputs, or with "fault" and a code. */
#include "replay.h"

#include <ctype.h>
#include <float.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { bad_input = 1, bad_usage = 2, run_failed = 3 };

/* A part of the input. */
struct text {
  const char* begin;
  const char* end;
};

struct reader {
  struct text rest;
  long line;
  char separator;
  /* The decimal mark so far, and whether some number shows that it does not group thousands. */
  char mark;
  int mark_is_decimal;
};

static void fail(long line, const char* before, struct text part, const char* after) {
  const int length = part.end - part.begin > 60 ? 60 : (int)(part.end - part.begin);
  fprintf(stderr, "<stdin>:%ld: error: %s%.*s%s\n", line, before, length, part.begin, after);
  exit(bad_input);
}

static void* resize(void* block, size_t count, size_t size) {
  void* resized = realloc(block, (count + 1) * size);
  if (resized == NULL) {
    fputs("replay: error: there is not enough memory\n", stderr);
    exit(run_failed);
  }
  return resized;
}

static struct text text_of(const char* string) {
  struct text text;
  text.begin = string;
  text.end = string + strlen(string);
  return text;
}

static int is_empty(struct text text) {
  return text.begin == text.end;
}

static int skip(struct text* text, const char* prefix) {
  const size_t length = strlen(prefix);
  if ((size_t)(text->end - text->begin) < length || memcmp(text->begin, prefix, length) != 0) {
    return 0;
  }
  text->begin += length;
  return 1;
}

/* ---- Encodings */

static char* put_utf8(char* to, unsigned code) {
  if (code >= 0x800) {
    *to++ = (char)(0xE0 | code >> 12);
    *to++ = (char)(0x80 | (code >> 6 & 0x3F));
  } else if (code >= 0x80) {
    *to++ = (char)(0xC0 | code >> 6);
  }
  *to++ = (char)(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
  return to;
}

static int is_utf8(const unsigned char* bytes, size_t size) {
  size_t at;
  int wanted = 0;
  for (at = 0; at < size; ++at) {
    if ((wanted > 0) != ((bytes[at] & 0xC0) == 0x80)) {
      return 0;
    }
    wanted =
        wanted > 0 ? wanted - 1 : (bytes[at] >= 0xC0) + (bytes[at] >= 0xE0) + (bytes[at] >= 0xF0);
  }
  return 1;
}

/* From UTF-16 of either order, UTF-8 or Latin-1. */
static char* decode(const unsigned char* bytes, size_t size) {
  const int little = size >= 2 && (bytes[0] == 0xFF || bytes[1] == 0);
  const int big = size >= 2 && (bytes[0] == 0xFE || bytes[0] == 0);
  const int is_kept = !little && !big && is_utf8(bytes, size);
  char* const text = (char*)resize(NULL, size, 2);
  char* to = text;
  size_t at;

  for (at = 0; at < size; ++at) {
    unsigned code = bytes[at];
    if ((little || big) && ++at < size) {
      code = big ? code << 8 | bytes[at] : code | (unsigned)bytes[at] << 8;
    }
    if (code == 0) {
      fail(1, "this is not text", text_of(""), "");
    }
    if (is_kept) {
      *to++ = (char)code;
    } else {
      to = put_utf8(to, code);
    }
  }
  /* DOS ends a file with this mark. */
  to[to > text && to[-1] == 0x1A ? -1 : 0] = '\0';
  return text;
}

static char* read_all(void) {
  unsigned char* bytes = NULL;
  size_t size = 0;
  char* text;
  do {
    const size_t room = size + 65536;
    bytes = (unsigned char*)resize(bytes, size + room, 1);
    size += fread(bytes + size, 1, room, stdin);
  } while (!feof(stdin) && !ferror(stdin));
  if (ferror(stdin)) {
    fail(1, "this cannot be read", text_of(""), "");
  }

  text = decode(bytes, size);
  free(bytes);
  return text;
}

/* ---- Lines, cells and numbers */

static struct text take_line(struct reader* reader) {
  struct text line;
  line.begin = reader->rest.begin;
  line.end = line.begin + strcspn(line.begin, "\r\n");
  reader->rest.begin = line.end;
  skip(&reader->rest, "\r");
  skip(&reader->rest, "\n");
  ++reader->line;
  return line;
}

static struct text trim(struct text text) {
  while (skip(&text, " ") || skip(&text, "\t") || skip(&text, "\302\240")) {
  }
  for (;;) {
    if (!is_empty(text) && (text.end[-1] == ' ' || text.end[-1] == '\t')) {
      --text.end;
    } else if (text.end - text.begin >= 2 && memcmp(text.end - 2, "\302\240", 2) == 0) {
      text.end -= 2;
    } else {
      return text;
    }
  }
}

/* Without padding and outer quotes. A separator inside quotes or square brackets is text. */
static struct text take_cell(struct text* line, char separator) {
  struct text cell = separator == ' ' ? trim(*line) : *line;
  const char* const end = cell.end;
  int quoted = 0;
  int bracketed = 0;

  for (cell.end = cell.begin; cell.end != end; ++cell.end) {
    const char next = *cell.end;
    if (!quoted && !bracketed && (next == separator || (separator == ' ' && next == '\t'))) {
      break;
    }
    quoted ^= next == '"';
    bracketed = next == '[' ? memchr(cell.end, ']', (size_t)(end - cell.end)) != NULL
                            : bracketed && next != ']';
  }
  line->begin = cell.end == end ? line->end : cell.end + 1;

  cell = trim(cell);
  if (cell.end - cell.begin >= 2 && *cell.begin == '"' && cell.end[-1] == '"') {
    ++cell.begin;
    --cell.end;
  }
  return trim(cell);
}

static struct text first_cell(struct text line, char separator) {
  struct text cell = take_cell(&line, separator);
  while (is_empty(cell) && !is_empty(line)) {
    cell = take_cell(&line, separator);
  }
  return cell;
}

/* A loose comparison ignores case and spaces. A cell has its quotes doubled. */
static int is_named(struct text cell, const char* name, int loosely) {
  for (;; ++name, ++cell.begin) {
    while (loosely && skip(&cell, " ")) {
    }
    name += loosely ? strspn(name, " ") : 0;
    if (is_empty(cell) || *name == '\0') {
      return is_empty(cell) && *name == '\0';
    }
    if (loosely ? tolower((unsigned char)*name) != tolower((unsigned char)*cell.begin)
                : *name != *cell.begin) {
      return 0;
    }
    cell.begin += *name == '"' && cell.end - cell.begin >= 2 && cell.begin[1] == '"';
  }
}

/* A finite decimal number, with either mark. */
static int parse_number(struct text cell, double* value) {
  const int negative = skip(&cell, "\342\210\222");
  const size_t length = (size_t)(cell.end - cell.begin);
  char digits[1100];
  char* at;
  if (length == 0 || length >= sizeof digits || cell.end[-1] == ',') {
    return 0;
  }

  memcpy(digits, cell.begin, length);
  digits[length] = '\0';
  at = strchr(digits, ',');
  if (at != NULL) {
    *at = '.';
  }
  *value = strtod(digits, &at) * (negative ? -1 : 1);
  return *at == '\0' && strspn(digits, "0123456789+-.eE") == length && *value <= DBL_MAX &&
         *value >= -DBL_MAX;
}

static void note_mark(struct reader* reader, struct text cell) {
  const char* const digits = cell.begin + strspn(cell.begin, "+-\342\210\222");
  const char* const mark = digits + strspn(digits, "0123456789");
  if (mark >= cell.end || (*mark != '.' && *mark != ',')) {
    return;
  }
  if (reader->mark != '\0' && reader->mark != *mark) {
    fail(reader->line, "'", cell, "' and an earlier number have different decimal marks");
  }
  reader->mark = *mark;
  reader->mark_is_decimal |= mark == digits || mark - digits > 3 || *digits == '0' ||
                             cell.end - mark != 4 || strspn(mark + 1, "0123456789") != 3;
}

static double read_number(struct reader* reader, struct text cell) {
  double value = 0;
  if (is_named(cell, "true", 1) || is_named(cell, "false", 1)) {
    return is_named(cell, "true", 1);
  }
  if (!parse_number(cell, &value)) {
    fail(reader->line, "'", cell, "' is not a finite number");
  }
  note_mark(reader, cell);
  return value;
}

/* ---- The header */

static int begins_data(struct text line, char separator) {
  int filled = 0;
  while (!is_empty(line)) {
    const struct text cell = take_cell(&line, separator);
    double value;
    /* A title such as "3 steps" is no row, so spaces separate only a line full of numbers. */
    if (!is_empty(cell) && (filled++ == 0 || separator == ' ') && !parse_number(cell, &value)) {
      return 0;
    }
  }
  return filled >= (replay_inputs[0].name != NULL || separator != ' ' ? 2 : 1);
}

static int names_time(struct text cell) {
  const char* const unit = cell.begin + strcspn(cell.begin, "[(");
  cell.end = unit < cell.end ? unit : cell.end;
  skip(&cell, "#");
  return is_named(cell, "time", 1) || is_named(cell, "t", 1);
}

/* The first line of numbers settles the separator. With no such line, the first line does. */
static const char* find_data(struct reader* reader) {
  struct reader ahead = *reader;
  struct text first = take_line(&ahead);
  char separators[6] = "\t;|, ";
  const char* separator;

  skip(&first, "\"");
  if (skip(&first, "sep=") && !is_empty(first)) {
    separators[0] = *first.begin;
    separators[1] = '\0';
    *reader = ahead;
  }
  for (ahead = *reader; !is_empty(ahead.rest);) {
    const struct text line = take_line(&ahead);
    for (separator = separators; *separator != '\0'; ++separator) {
      if (begins_data(line, *separator)) {
        reader->separator = *separator;
        return line.begin;
      }
    }
  }
  fail(1, "this table has no row that begins with a time", text_of(""), "");
  return NULL;
}

/* The last line above the data that begins with "time", or else the last of all. */
static struct text take_header(struct reader* reader) {
  const char* const data = find_data(reader);
  struct reader ahead = *reader;
  struct text header = text_of("");
  while (ahead.rest.begin != data) {
    struct text line = take_line(&ahead);
    struct text first;
    skip(&line, "# ");
    first = first_cell(line, reader->separator);
    if (!is_empty(first) &&
        (names_time(first) || !names_time(first_cell(header, reader->separator)))) {
      header = line;
      *reader = ahead;
    }
  }
  if (is_empty(header)) {
    fail(1, "this table has no header, such as time,u", header, "");
  }
  return header;
}

/* Returns how many cells there are up to the last that is not empty, and keeps at most `room`. */
static size_t split(struct text line, char separator, struct text* cells, size_t room) {
  size_t count = 0;
  size_t filled = 0;
  while (!is_empty(line)) {
    const struct text cell = take_cell(&line, separator);
    if (count < room) {
      cells[count] = cell;
    }
    ++count;
    filled = is_empty(cell) ? filled : count;
  }
  return filled;
}

static size_t find_column(long line, const struct text* names, size_t count, const char* name) {
  int loosely;
  for (loosely = 0; loosely <= 1; ++loosely) {
    size_t found = count;
    size_t column;
    for (column = 0; column < count; ++column) {
      if (is_named(names[column], name, loosely)) {
        if (found != count) {
          fail(line, "two columns are called ", text_of(name), "");
        }
        found = column;
      }
    }
    if (found != count) {
      return found;
    }
  }
  fail(line, "there is no column ", text_of(name), "");
  return count;
}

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
  for (columns[0] = 0; is_empty(cells[columns[0]]);) {
    ++columns[0];
  }
  for (at = 1; at < table.width; ++at) {
    const size_t first = columns[0] + 1;
    columns[at] =
        first + find_column(reader.line, cells + first, count - first, replay_inputs[at - 1].name);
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
