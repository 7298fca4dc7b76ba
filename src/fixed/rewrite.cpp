#include "fixed/rewrite.hpp"

#include "fixed/function_writer.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"
#include "law/copy.hpp"

namespace trimtab::fixed {

using kernel::Type;

namespace {

/// All elements of an array have one word.
int word_of(const Subject& subject, const Plan& plan, const Cell& cell) {
  if (cell.is_real()) {
    return plan.word;
  }
  int bits = cell.is_foreign ? 64 : 1;
  const std::size_t last = subject.cell_of(cell.buffer, subject.law.program[cell.buffer].size);
  for (std::size_t index = subject.cell_of(cell.buffer, 0); index <= last; ++index) {
    const CellPlan& planned = plan.cells[index];
    const Raw range = shaped(planned.range, 0);
    // An input beyond its range has to show as such.
    const int spare = cell.has(law::Role::input) && planned.proof != Proof::assumed ? 1 : 0;
    bits = std::max(bits, bits_for(range.low - spare, range.high + spare));
  }
  return 8 * static_cast<int>(kernel::size_of(math::integer_type(bits)));
}

void retype_buffers(const Subject& subject, const Plan& plan, law::Law& law) {
  for (std::size_t index = 0; index < subject.cells.size(); ++index) {
    const Cell& cell = subject.cells[index];
    kernel::Buffer& buffer = law.program.buffers[kernel::index_of(cell.buffer)];
    if (cell.type == Type::boolean) {
      continue;
    }
    const law::Format format = format_of(subject, plan, index);
    buffer.type = math::integer_type(format.word);
    for (std::int64_t at = 0; cell.is_real() && !buffer.data.empty() && at < cell.count; ++at) {
      buffer.data[cell.first + at] =
          static_cast<kernel::Bits>(std::llrint(std::ldexp(cell.values[at], format.fraction_bits)));
    }
  }
}

void describe_variables(const Subject& subject, const Plan& plan, law::Law& law) {
  for (law::Variable& variable : law.variables) {
    for (std::int64_t element = 0; variable.type != dae::Type::boolean && element < variable.size();
         ++element) {
      const std::size_t index = subject.cell_of(variable.buffer, element);
      const CellPlan& planned = plan.cells[index];
      const Interval range = subject.cells[index].is_computed()
                                 ? outwards(planned.range, planned.fraction)
                                 : planned.range;
      variable.formats.push_back(format_of(subject, plan, index));
      variable.ranges[element] =
          range.is_empty() ? law::Range{0, 0} : law::Range{range.low, range.high};
      if (variable.kept) {
        variable.values[element] =
            std::clamp(variable.values[element], planned.limit.low, planned.limit.high);
      }
    }
  }
}

}  // namespace

law::Format format_of(const Subject& subject, const Plan& plan, std::size_t cell) {
  return {word_of(subject, plan, subject.cells[cell]), plan.cells[cell].fraction};
}

law::Law rewrite(const Subject& subject, const Plan& plan, law::Numeric numeric) {
  law::Law law = subject.law;
  law.numeric = numeric;
  law.program.functions.clear();
  law.elementary.clear();
  const auto functions = static_cast<std::int64_t>(law.tasks.size()) + 1;
  law.saturations = {law.program.add({"saturations", Type::i32, functions}),
                     law.program.add({"last_saturated", Type::i16, functions})};

  Rewriting rewriting{subject, plan, law, math::FixedLibrary(law.program)};
  try {
    retype_buffers(subject, plan, law);
    describe_variables(subject, plan, law);
    law.foreground = write_function(rewriting, subject.law.foreground, 0);
    for (std::size_t task = 0; task < law.tasks.size(); ++task) {
      law.tasks[task].function = write_function(rewriting, subject.law.tasks[task].function,
                                                static_cast<std::int64_t>(task) + 1);
    }
    law.step = write_function(rewriting, subject.law.step, 0);
  } catch (const TooWide&) {
    const Cell& cell = subject.cells[rewriting.cell];
    base::fail("no-range",
               "a value in the equation for " + cell.name + " may need more than 64 bits",
               cell.span, "narrow the ranges that it is computed from");
  }

  law::watch_only(law, [](const law::Variable&) { return true; });
  kernel::verify(law.program);
  return law;
}

}  // namespace trimtab::fixed
