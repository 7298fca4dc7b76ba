#include "deploy/emulator/avr_core.hpp"

#include <algorithm>
#include <cstdarg>
#include <cstdlib>
#include <cstring>

#include "base/diagnostic.hpp"

namespace trimtab::deploy {

namespace {

/// The library would print these, and would go on after some of them.
void take_message(avr_t* avr, const int level, const char* format, va_list /*arguments*/) {
  auto* core = avr != nullptr ? static_cast<AvrCore*>(avr->custom.data) : nullptr;
  const std::string_view text = format;
  if (core == nullptr || level != LOG_ERROR) {
    return;
  }
  if (text.find("Invalid Opcode") != std::string_view::npos) {
    core->halt("meets an invalid instruction");
  } else if (text.find("Invalid write") != std::string_view::npos) {
    core->halt("writes outside RAM");
  } else if (text.find("Invalid read") != std::string_view::npos) {
    core->halt("reads outside RAM");
  }
}

/// The library reports a stray access, and then makes it all the same.
void widen(std::uint8_t*& memory, std::size_t size, std::size_t reach) {
  auto* wider = static_cast<std::uint8_t*>(std::calloc(reach, 1));
  if (wider == nullptr) {
    throw std::bad_alloc();
  }
  std::memcpy(wider, memory, size);
  std::free(memory);
  memory = wider;
}

}  // namespace

AvrCore::AvrCore(const std::string& chip) {
  avr_global_logger_set(take_message);
  avr_ = avr_make_mcu_by_name(chip.c_str());
  if (avr_ == nullptr) {
    base::fail("unsupported", "simavr has no chip " + chip);
  }
  avr_init(avr_);
  avr_->custom.data = this;
  widen(avr_->data, avr_->ramend + 1, std::size_t{1} << 17);
  widen(avr_->flash, avr_->flashend + 1, std::size_t{1} << 25);
}

AvrCore::~AvrCore() {
  avr_terminate(avr_);
  std::free(avr_);
}

void AvrCore::on_write(avr_io_addr_t address, std::function<void(std::uint8_t)> write) {
  if (address == 0) {
    return;
  }
  auto& slot = avr_->io[AVR_DATA_TO_IO(address)].w;
  slot.param = &writers_.emplace_back(std::move(write));
  slot.c = [](avr_t*, avr_io_addr_t, std::uint8_t value, void* function) {
    (*static_cast<std::function<void(std::uint8_t)>*>(function))(value);
  };
}

void AvrCore::on_read(avr_io_addr_t address, std::function<std::uint8_t()> read) {
  if (address == 0) {
    return;
  }
  auto& slot = avr_->io[AVR_DATA_TO_IO(address)].r;
  slot.param = &readers_.emplace_back(std::move(read));
  slot.c = [](avr_t*, avr_io_addr_t, void* function) {
    return (*static_cast<std::function<std::uint8_t()>*>(function))();
  };
}

void AvrCore::on_signal(avr_irq_t* signal, std::function<void(std::uint32_t)> changed) {
  const auto notify = [](avr_irq_t*, std::uint32_t value, void* function) {
    (*static_cast<std::function<void(std::uint32_t)>*>(function))(value);
  };
  avr_irq_register_notify(signal, notify, &listeners_.emplace_back(std::move(changed)));
}

void AvrCore::halt(std::string why) {
  if (trouble_.empty()) {
    trouble_ = std::move(why);
  }
  avr_->state = cpu_Crashed;
}

void AvrCore::Alarm::set(Cycle when) {
  when_ = when;
  avr_cycle_timer_register(core_.get(), when - std::min(when, core_.now()), on_cycle, this);
}

void AvrCore::Alarm::cancel() {
  avr_cycle_timer_cancel(core_.get(), on_cycle, this);
}

AvrCore::Cycle AvrCore::Alarm::on_cycle(avr_t* /*avr*/, Cycle /*when*/, void* alarm) {
  auto& self = *static_cast<Alarm*>(alarm);
  self.ring_(self.when_);
  return 0;
}

}  // namespace trimtab::deploy
