// A control law as C89, and the names by which other code reaches it. For a law called Pid:
//
//     Pid_instance pid;              /* the caller owns it, and there is no other memory */
//     Pid_init(&pid);                /* parameters and first values */
//     pid.parameters.kp = ...;       /* between steps, if at all */
//     pid.inputs.setpoint = ...;
//     fault = Pid_step(&pid);        /* 0, or a position in `Law::faults` plus one */
//     ... = pid.outputs.command;     /* what is kept or watched is in pid.state */
#pragma once

#include <map>
#include <string>
#include <vector>

#include "law/law.hpp"

namespace trimtab::backend::c {

/// Where an instance buffer lies in the instance's struct. An array is flat, in row-major order.
struct Member {
  /// Such as "inputs.setpoint" or "state.pi_integral".
  std::string path;
  /// It is narrower than the buffer's where an i64 cannot need so many bits.
  kernel::Type type = kernel::Type::f64;
  bool is_array = false;

  /// Such as "state.x[2]", or the path alone for a scalar.
  [[nodiscard]] std::string element(std::int64_t offset) const;
};

/// Each function takes a pointer to the instance. All but `init` return an int: 0 or a fault's
/// code.
struct Api {
  /// "Pid": the files are Pid.h and Pid.c, and each name that they export begins with it.
  std::string name;
  /// The struct's typedef.
  std::string instance;
  std::string init;
  std::string step;
  /// With no tasks, this is `step`.
  std::string foreground;
  /// For each of `Law::tasks`.
  std::vector<std::string> tasks;
  /// Each instance buffer: those of variables, of each `Task::due`, and of `Law::saturations`.
  std::map<kernel::BufferId, Member> members;

  [[nodiscard]] const Member& operator[](kernel::BufferId buffer) const {
    return members.at(buffer);
  }
};

/// On an AVR, tables lie in flash if the source is compiled as GNU C, such as with -std=gnu89.
struct Code {
  Api api;
  std::string header;
  std::string source;
  /// The users' own C functions that it calls. They point into the law.
  std::vector<const dae::Function*> externals;
};

/// The same law gives the same bytes. Throws `base::Error` at a call that only the simulator can
/// make.
Code generate(const law::Law& law);

/// The type of the member for an input or a parameter whose buffer has `type`. An i64 is an i32,
/// as Modelica's Integer is to C, unless its values or its declared range ask for more.
kernel::Type given_type(const law::Variable& variable, kernel::Type type);

/// As the header defines them: tt_bool, tt_i8, tt_i16, tt_i32, tt_i64, float and double.
std::string type_name(kernel::Type type);

/// A constant expression with exactly this value.
std::string literal(kernel::Type type, kernel::Bits bits);

/// Any text, made fit to stand on one line inside a comment.
std::string comment_text(std::string_view text);

/// Any text as a string literal, with its quotes.
std::string string_literal(std::string_view text);

}  // namespace trimtab::backend::c
