#include "backend/jit/machine.hpp"

#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/CodeGen/MachineModuleInfo.h>
#include <llvm/CodeGen/Passes.h>
#include <llvm/CodeGen/TargetPassConfig.h>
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

/// LLVM's usual code generator, less the passes that cost far more time than they save.
void generate(llvm::Module& module, llvm::LLVMTargetMachine& target, llvm::raw_pwrite_stream& out) {
  llvm::legacy::PassManager passes;
  llvm::TargetPassConfig* config = target.createPassConfig(passes);
  auto* machine_code = new llvm::MachineModuleInfoWrapperPass(&target);
  passes.add(config);
  passes.add(machine_code);

  // Both schedulers are quadratic in the length of a block, and the processor reorders anyway.
  config->disablePass(&llvm::MachineSchedulerID);
  config->disablePass(&llvm::PostRASchedulerID);
  config->setDisableVerify(true);

  const bool failed = config->addISelPasses();
  config->addMachinePasses();
  config->setInitialized();
  if (failed || target.addAsmPrinter(passes, out, nullptr, llvm::CodeGenFileType::ObjectFile,
                                     machine_code->getMMI().getContext())) {
    base::internal_error("jit: LLVM cannot write object files for this host");
  }
  passes.add(llvm::createFreeMachineFunctionPass());
  passes.run(module);
}

}  // namespace

Machine::Machine(const std::string& processor, bool quick) : quick_(quick) {
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;

  const bool is_host = processor.empty();
  target_.reset(static_cast<llvm::LLVMTargetMachine*>(native_target().createTargetMachine(
      llvm::sys::getProcessTriple(), is_host ? llvm::sys::getHostCPUName() : processor,
      is_host ? host_features() : "", options, llvm::Reloc::PIC_, llvm::CodeModel::Small,
      quick ? llvm::CodeGenOptLevel::None : llvm::CodeGenOptLevel::Default)));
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
  generate(module, *target_, stream);
  return std::make_unique<llvm::SmallVectorMemoryBuffer>(std::move(object), false);
}

}  // namespace trimtab::backend::jit
