#include "math/fixed_library.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "base/diagnostic.hpp"
#include "math/fixed/recipes.hpp"

namespace trimtab::math {
namespace {

/// Rounding the result takes half a unit. This is the most, in units, for all that comes before.
constexpr double budget = 0.499;

struct Plan {
  Recipe recipe = nullptr;
  Aim aim;
  /// In units of the result.
  double error = 0;
  double cost = 0;
};

/// Adds the function to the program, and notes its error and cost in the plan.
kernel::FunctionId write(kernel::Program& program, const std::string& name,
                         const FixedRequest& request, Plan& plan) {
  const kernel::Type type = integer_type(request.word);
  const int bits = 8 * static_cast<int>(kernel::size_of(type));
  kernel::Builder builder(program, name);
  Circuit circuit{&builder, request.double_width ? 2 * bits : bits};

  const double limit = std::ldexp(1.0, request.word - 1 - request.fraction_bits);
  Job job{request.function, {}, request.fraction_bits, limit, plan.aim};
  for (const auto& [low, high, fraction] : request.arguments) {
    job.arguments.push_back({&circuit, builder.parameter(type), low, high, fraction});
  }

  const Fixed result = rounded(plan.recipe(job), request.fraction_bits);
  plan.error = result.error / result.unit();
  plan.cost = circuit.cost;
  return builder.finish({result.as(type)});
}

/// Tightens the aim until the bound on the error is below a unit.
std::optional<Plan> settle(const FixedRequest& request, Plan plan) {
  try {
    for (int attempt = 0; attempt < 8; ++attempt) {
      kernel::Program scratch;
      write(scratch, "trial", request, plan);
      if (plan.error <= 0.5 + budget) {
        return plan;
      }
      plan.aim = plan.aim.times(std::clamp(budget / (plan.error - 0.5), 0x1p-8, 0.75));
    }
  } catch (const Infeasible&) {
    return std::nullopt;
  }
  return std::nullopt;
}

std::optional<Plan> cheapest(const FixedRequest& request, const std::vector<Method>& methods) {
  const double tolerance = std::ldexp(budget, -request.fraction_bits);
  const int table_limit = request.method == Method::table ? 4096 : 128;

  std::optional<Plan> best;
  for (const Method method : methods) {
    for (const Recipe recipe : recipes_for(request.function, method)) {
      const auto plan = settle(request, {recipe, {method, tolerance, table_limit}});
      if (plan && (!best || plan->cost < best->cost)) {
        best = plan;
      }
    }
  }
  return best;
}

Plan plan_for(const FixedRequest& request) {
  auto plan =
      request.method == Method::automatic ? std::nullopt : cheapest(request, {request.method});
  if (!plan) {
    FixedRequest free = request;
    free.method = Method::automatic;
    plan = cheapest(free, {Method::polynomial, Method::table, Method::cordic});
  }
  if (!plan) {
    base::internal_error(std::string("no fixed-point form of ") + name_of(request.function) +
                         " fits its arguments");
  }
  return *plan;
}

}  // namespace

struct FixedLibrary::Added {
  std::map<FixedRequest, kernel::FunctionId> functions;
  std::map<Function, int> counts;
};

FixedLibrary::FixedLibrary(kernel::Program& program)
    : program_(&program), added_(std::make_unique<Added>()) {}

FixedLibrary::~FixedLibrary() = default;

kernel::Value FixedLibrary::call(kernel::Builder& builder, const FixedRequest& request,
                                 const std::vector<kernel::Value>& arguments) {
  if (!added_->functions.contains(request)) {
    const int count = ++added_->counts[request.function];
    const std::string name = std::string("fixed_") + name_of(request.function) +
                             (count == 1 ? "" : "_" + std::to_string(count));
    Plan plan = plan_for(request);
    added_->functions.emplace(request, write(*program_, name, request, plan));
  }
  return builder.call(added_->functions.at(request), arguments).front();
}

Method method_for(const FixedRequest& request) {
  return plan_for(request).aim.method;
}

}  // namespace trimtab::math
