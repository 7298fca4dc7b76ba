#include "backend/jit/linker.hpp"

#include <llvm/ExecutionEngine/Orc/ExecutorProcessControl.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>

#include "backend/jit/unit.hpp"
#include "base/diagnostic.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::backend::jit {
namespace {

namespace orc = llvm::orc;
using kernel::Op;

void check(llvm::Error error) {
  if (error) {
    base::internal_error("jit: " + llvm::toString(std::move(error)));
  }
}

template <class Result>
Result checked(llvm::Expected<Result> result) {
  check(result.takeError());
  return std::move(*result);
}

std::int32_t call_host(kernel::Host* host, kernel::HostId id, void* const* buffers) {
  return host->call(id, buffers);
}

/// LLVM calls these by their names in C where the processor lacks an instruction.
template <Op op, class Float, class... Others>
Float emulate(Float first, Others... others) {
  constexpr kernel::Type type = sizeof(Float) == 4 ? kernel::Type::f32 : kernel::Type::f64;
  const kernel::Operands operands{float_bits(type, first), float_bits(type, others)...};
  return static_cast<Float>(float_value(type, evaluate(op, type, type, operands)));
}

orc::SymbolMap helpers(orc::ExecutionSession& session) {
  orc::SymbolMap symbols;
  const auto define = [&](const std::string& name, auto* function) {
    symbols[session.intern(name)] = {orc::ExecutorAddr::fromPtr(function),
                                     llvm::JITSymbolFlags::Exported};
  };
  const auto define_for = [&]<class Float>(Float /*type*/, const std::string& suffix) {
    define("fma" + suffix, &emulate<Op::fma, Float, Float, Float>);
    define("floor" + suffix, &emulate<Op::floor, Float>);
    define("ceil" + suffix, &emulate<Op::ceil, Float>);
    define("trunc" + suffix, &emulate<Op::trunc, Float>);
    define("roundeven" + suffix, &emulate<Op::round, Float>);
  };

  define(host_symbol, &call_host);
  define_for(0.0, "");
  define_for(0.0F, "f");
  return symbols;
}

}  // namespace

struct Linker::Session {
  orc::ExecutionSession execution{checked(orc::SelfExecutorProcessControl::Create())};
  orc::ObjectLinkingLayer layer{execution};
  orc::JITDylib* library = &execution.createBareJITDylib("kernel");
};

Linker::Linker() : session_(std::make_unique<Session>()) {
  // A failure also reaches `find`, and is reported from there.
  session_->execution.setErrorReporter(llvm::consumeError);
  check(session_->library->define(orc::absoluteSymbols(helpers(session_->execution))));
}

Linker::~Linker() {
  llvm::consumeError(session_->execution.endSession());
}

void Linker::add(std::unique_ptr<llvm::MemoryBuffer> object) {
  check(session_->layer.add(*session_->library, std::move(object)));
}

void* Linker::find(const std::string& symbol) {
  return checked(session_->execution.lookup({session_->library}, symbol))
      .getAddress()
      .toPtr<void*>();
}

}  // namespace trimtab::backend::jit
