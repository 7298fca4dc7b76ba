#include "dae/differentiate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/tangent.hpp"

namespace trimtab::dae {
namespace {

std::optional<Derivative> declared_derivative(const Function& function,
                                              const std::vector<bool>& varying) {
  for (const Derivative& candidate : function.derivatives) {
    if (std::none_of(candidate.constant.begin(), candidate.constant.end(),
                     [&](int input) { return varying.at(index_of(input)); })) {
      return candidate;
    }
  }
  return std::nullopt;
}

void require_body(const Function& function, base::Span site) {
  if (function.external || function.impure) {
    base::fail(
        "not-differentiable",
        fmt::format(
            "the derivative of '{}' is needed, but it is {} and declares none that applies here",
            function.name, function.external ? "external" : "impure"),
        site.known() ? site : function.span, "give the function a 'derivative' annotation");
  }
}

int real_outputs_before(const Function& function, int output) {
  const auto first = function.locals.begin() + function.input_count;
  return static_cast<int>(std::count_if(
      first, first + output, [](const LocalVariable& local) { return local.type == Type::real; }));
}

}  // namespace

Expr Differentiator::derivative(const Expr& expr, const LeafDerivative& leaf) {
  const CallDerivative through_call = std::bind_front(&Differentiator::derivative_call, this);
  const std::size_t function_count = model_->functions.size();
  try {
    const Expr tangent = Tangent(Tangent::Place::model, leaf, through_call).of(expr);
    return tangent ? tangent : zeros_like(expr);
  } catch (const base::Error&) {
    // Even those that were finished may call one that was not.
    model_->functions.resize(function_count);
    std::erase_if(derived_,
                  [&](const auto& entry) { return index_of(entry.second) >= function_count; });
    throw;
  }
}

Expr Differentiator::derivative_call(const Expr& call, const std::vector<Expr>& tangents) {
  const Call original = std::get<Call>(call.kind());
  std::vector<bool> varying;
  Derivative chosen;
  for (const Expr& tangent : tangents) {
    if (tangent) {
      chosen.differentiated.push_back(static_cast<int>(varying.size()));
    }
    varying.push_back(static_cast<bool>(tangent));
  }

  const Function& function = (*model_)[original.function];
  const auto declared = declared_derivative(function, varying);
  if (declared && (along_ == Along::time || function.external || function.impure)) {
    chosen = *declared;
  } else {
    require_body(function, call.span());
    chosen.function = derived(original.function, varying);
  }

  std::vector<Expr> arguments = call.operands();
  for (const int input : chosen.differentiated) {
    const Expr& tangent = tangents.at(index_of(input));
    arguments.push_back(tangent ? tangent : zeros_like(call.operand(index_of(input))));
  }
  const Call result{.function = chosen.function,
                    .output = real_outputs_before((*model_)[original.function], original.output),
                    .site = original.site};
  return dae::call(result, Type::real, call.shape(), std::move(arguments), call.span());
}

FunctionId Differentiator::derived(FunctionId original, const std::vector<bool>& varying) {
  const auto id = static_cast<FunctionId>(model_->functions.size());
  const auto [entry, is_new] = derived_.try_emplace({original, varying}, id);
  if (!is_new) {
    return entry->second;
  }

  // Its place is taken first, so that a recursive call finds it.
  const Function source = (*model_)[original];
  model_->functions.emplace_back();
  Function result = derive_function(*model_, source, varying,
                                    std::bind_front(&Differentiator::derivative_call, this));
  model_->functions[index_of(id)] = std::move(result);
  return id;
}

}  // namespace trimtab::dae
