#include "backend/jit/machine.hpp"

#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/SmallVectorMemoryBuffer.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>
#include <llvm/Transforms/Scalar.h>
#include <llvm/Transforms/Utils.h>

#include "base/diagnostic.hpp"

namespace trimtab::backend::jit {
namespace {

const llvm::Target& native_target() {
  static const llvm::Target* const target = [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
    std::string fault;
    return llvm::TargetRegistry::lookupTarget(llvm::sys::getProcessTriple(), fault);
  }();
  if (target == nullptr) {
    base::internal_error("jit: LLVM cannot generate code for this host");
  }
  return *target;
}

std::string host_features() {
  llvm::SubtargetFeatures features;
  for (const auto& feature : llvm::sys::getHostCPUFeatures()) {
    features.AddFeature(feature.first(), feature.second);
  }
  return features.getString();
}

/// The kernel's optimiser has done the rest, so these only tidy what the emitters leave.
void tidy(llvm::Module& module, const llvm::TargetMachine& target) {
  llvm::legacy::PassManager passes;
  passes.add(llvm::createTargetTransformInfoWrapperPass(target.getTargetIRAnalysis()));
  passes.add(llvm::createPromoteMemoryToRegisterPass());
  passes.add(llvm::createDeadCodeEliminationPass());
  passes.add(llvm::createEarlyCSEPass());
  passes.add(llvm::createCFGSimplificationPass());
  passes.run(module);
}

}  // namespace

Machine::Machine(const std::string& processor, bool quick) : quick_(quick) {
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;

  const bool is_host = processor.empty();
  target_.reset(native_target().createTargetMachine(
      llvm::sys::getProcessTriple(), is_host ? llvm::sys::getHostCPUName() : processor,
      is_host ? host_features() : "", options, llvm::Reloc::PIC_, llvm::CodeModel::Small,
      quick ? llvm::CodeGenOptLevel::None : llvm::CodeGenOptLevel::Default));
}

Machine::~Machine() = default;

bool Machine::is_x86_with(const char* feature) const {
  return target_->getTargetTriple().isX86() &&
         target_->getMCSubtargetInfo()->checkFeatures(feature);
}

unsigned Machine::lanes() const {
  if (is_x86_with("+avx512f")) {
    return 8;
  }
  return is_x86_with("+avx") ? 4 : 2;
}

bool Machine::has_fma() const {
  return is_x86_with("+fma") || target_->getTargetTriple().isAArch64();
}

void Machine::fill(llvm::Module& module, const Unit& unit,
                   const std::vector<kernel::FunctionId>& functions) const {
  module.setTargetTriple(target_->getTargetTriple().str());
  module.setDataLayout(target_->createDataLayout());
  for (const kernel::FunctionId id : functions) {
    emit_function(unit, id, module);
  }

  std::string fault;
  if (llvm::raw_string_ostream stream(fault); llvm::verifyModule(module, &stream)) {
    base::internal_error("jit: " + fault);
  }
  if (!quick_) {
    tidy(module, *target_);
  }
}

std::string Machine::print(const Unit& unit,
                           const std::vector<kernel::FunctionId>& functions) const {
  llvm::LLVMContext context;
  llvm::Module module(quick_ ? "cold" : "hot", context);
  fill(module, unit, functions);

  std::string text;
  llvm::raw_string_ostream stream(text);
  module.print(stream, nullptr);
  return text;
}

std::unique_ptr<llvm::MemoryBuffer> Machine::compile(
    const Unit& unit, const std::vector<kernel::FunctionId>& functions) const {
  llvm::LLVMContext context;
  llvm::Module module("kernel", context);
  fill(module, unit, functions);

  llvm::SmallVector<char, 0> object;
  llvm::raw_svector_ostream stream(object);
  llvm::legacy::PassManager passes;
  if (target_->addPassesToEmitFile(passes, stream, nullptr, llvm::CodeGenFileType::ObjectFile)) {
    base::internal_error("jit: LLVM cannot write object files for this host");
  }
  passes.run(module);
  return std::make_unique<llvm::SmallVectorMemoryBuffer>(std::move(object), false);
}

}  // namespace trimtab::backend::jit
