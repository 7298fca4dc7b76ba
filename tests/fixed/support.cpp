#include "fixed/support.hpp"

#include <fstream>
#include <sstream>

#include "kernel/passes/rewrite.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::testing {

using namespace kernel;

namespace {

constexpr std::int32_t broken_promise = 30000;

/// Repeats each integer operation in a wider type, and traps if that gives something else.
class Guard {
public:
  Guard(Function& function, std::vector<law::Format> formats)
      : function_(function), formats_(std::move(formats)) {}

  void run(Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      for_each_block(statement, [&](Block& inner) { run(inner); });
      const Statement copy = is<If, Loop>(statement) ? Statement{} : statement;
      std::vector<Value> results;
      for_each_result(statement, [&](Value result) { results.push_back(result); });
      block.push_back(std::move(statement));
      out_ = &block;
      if (const auto* compute = as<Compute>(copy);
          compute != nullptr && is_integer(function_.type(compute->result))) {
        check_operation(*compute);
      }
      std::ranges::for_each(results, [&](Value result) { check_bits(result); });
    }
  }

private:
  Value emit(Op op, Type type, std::vector<Value> operands) {
    const Value result = function_.add(type);
    out_->push_back({Compute{result, op, std::move(operands)}});
    return result;
  }

  Value real(Value value) { return emit(Op::convert, Type::f64, {value}); }
  Value real(double number) {
    return passes::append_constant(function_, *out_, Type::f64, float_bits(Type::f64, number));
  }

  void require_bits(Value number, int bits) {
    const double top = std::ldexp(1.0, bits - 1);
    const Value above = emit(Op::less_equal, Type::boolean, {real(top), number});
    const Value below = emit(Op::less, Type::boolean, {number, real(-top)});
    out_->push_back(
        {If{emit(Op::bit_or, Type::boolean, {above, below}), {{Trap{broken_promise}}}}});
  }

  void check_operation(const Compute& compute) {
    const int bits = 8 * static_cast<int>(size_of(function_.type(compute.result)));
    const std::vector<Value>& operands = compute.operands;
    if (compute.op <= Op::multiply || compute.op == Op::convert) {
      std::vector<Value> reals;
      std::ranges::transform(operands, std::back_inserter(reals),
                             [&](Value operand) { return real(operand); });
      require_bits(compute.op == Op::convert ? reals[0] : emit(compute.op, Type::f64, reals), bits);
    } else if (compute.op == Op::shift_left) {
      const Type type = function_.type(compute.result);
      const Value back = emit(Op::shift_right, type, {compute.result, operands[1]});
      out_->push_back(
          {If{emit(Op::not_equal, Type::boolean, {back, operands[0]}), {{Trap{broken_promise}}}}});
    }
  }

  void check_bits(Value value) {
    EXPECT_FALSE(is_float(function_.type(value)));
    if (index_of(value) < formats_.size() && formats_[index_of(value)].word > 0) {
      require_bits(real(value), formats_[index_of(value)].word);
    }
  }

  Function& function_;
  std::vector<law::Format> formats_;
  Block* out_ = nullptr;
};

}  // namespace

std::string read_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

driver::Request request_for(const std::string& text, const Choices& choices,
                            base::Sources& sources) {
  const bool whole = text.find("\nend ") != std::string::npos;
  driver::Request request;
  request.source.loaded = {sources.add("m.mo", whole ? text : "block M " + text + "\nend M;")};
  request.source.model = choices.model;
  for (const auto& [name, value] : choices.set) {
    request.source.settings.push_back({name, value});
  }
  request.timing.step = choices.step;
  request.numeric = choices.numeric;
  request.fixed = choices.options;
  return request;
}

Fixed::Fixed(const std::string& text, const Choices& choices) {
  base::Sources sources;
  base::Diagnostics diagnostics;
  try {
    const driver::Request request = request_for(text, choices, sources);
    const auto reference = sim::compile_reference(request, sources, diagnostics);
    if (!reference) {
      throw base::Error(diagnostics.all().back());
    }
    const fixed::Conversion conversion = sim::to_fixed_point(*reference, request, diagnostics);
    law = conversion.law;
    entries = fixed::assess(conversion, false);
  } catch (const base::Error& error) {
    throw std::runtime_error(base::render(error.diagnostic(), sources));
  }
  std::ranges::for_each(diagnostics.all(),
                        [&](const auto& warning) { warnings += base::render(warning, sources); });

  for (std::size_t index = 0; index < law.program.functions.size(); ++index) {
    Function& function = law.program.functions[index];
    Guard(function, law.value_formats[index]).run(function.body);
  }
  runner_ = std::make_unique<law::Runner>(law);
}

const fixed::Entry& Fixed::operator[](const std::string& name) const {
  const auto found = std::ranges::find(entries, name, &fixed::Entry::name);
  return found != entries.end() ? *found : throw std::runtime_error("the report has no " + name);
}

void Fixed::set(const std::string& name, double value, std::int64_t element) const {
  runner_->view().set(*law.find(name), element, value);
}

double Fixed::get(const std::string& name, std::int64_t element) const {
  return runner_->view().value(*law.find(name), element);
}

void Fixed::step() {
  if (const std::int32_t code = runner_->step(); code != 0) {
    throw std::runtime_error(code == broken_promise ? "an integer overflows"
                                                    : law.faults[code - 1].text);
  }
}

std::string refusal(const std::string& text, const Choices& choices) {
  try {
    const Fixed converted(text, choices);
    return "it did not fail";
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

}  // namespace trimtab::testing
