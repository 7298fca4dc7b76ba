/* The part of replay.c that finds the cells of a table, in the forms in which programs and
   spreadsheets save one. A function that meets a fault in the table ends the program. */
#ifndef TRIMTAB_REPLAY_TABLE_H
#define TRIMTAB_REPLAY_TABLE_H

#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "replay.h"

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
    if (cells != NULL && count < room) {
      cells[count] = cell;
    }
    ++count;
    filled = is_empty(cell) ? filled : count;
  }
  return filled;
}

/* The column of that name, or else the first that has a name. */
static size_t find_time(const struct text* names, size_t count) {
  size_t column = 0;
  while (column < count && !is_named(names[column], "time", 1)) {
    ++column;
  }
  if (column == count) {
    for (column = 0; is_empty(names[column]);) {
      ++column;
    }
  }
  return column;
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

#endif
