#include "law/runner.hpp"

#include <cstring>
#include <new>

#include "kernel/scalar.hpp"

namespace trimtab::law {

namespace {

class NoHost final : public kernel::Host {
public:
  explicit NoHost(const Law& law) : law_(law) {}

  std::int32_t call(kernel::HostId host, void* const* /*buffers*/) noexcept override {
    return law_.hosts[kernel::index_of(host) - 1].warns ? 0 : -1;
  }

private:
  const Law& law_;
};

void* allocate(std::size_t bytes) {
  constexpr std::size_t alignment = kernel::Layout::alignment;
  void* block = std::aligned_alloc(alignment, ((bytes / alignment) + 1) * alignment);
  return block != nullptr ? block : throw std::bad_alloc();
}

}  // namespace

std::byte* View::address(kernel::BufferId buffer, std::int64_t element) const {
  return memory_ + offsets_[kernel::index_of(buffer)] +
         (element * kernel::size_of(law_->program[buffer].type));
}

kernel::Bits View::bits(kernel::BufferId buffer, std::int64_t element) const {
  return kernel::read_scalar(law_->program[buffer].type, address(buffer, element));
}

void View::set_bits(kernel::BufferId buffer, std::int64_t element, kernel::Bits bits) const {
  kernel::write_scalar(law_->program[buffer].type, address(buffer, element), bits);
}

double View::value(const Variable& variable, std::int64_t element) const {
  return decode(*law_, variable, element, bits(variable.buffer, element));
}

void View::set(const Variable& variable, std::int64_t element, double value) const {
  set_bits(variable.buffer, element, encode(*law_, variable, element, value));
}

std::int64_t View::saturations() const {
  std::int64_t total = 0;
  for (std::int64_t at = 0; law_->saturations && at <= std::ssize(law_->tasks); ++at) {
    total += kernel::integer_value(bits(law_->saturations->counts, at));
  }
  return total;
}

std::optional<std::size_t> View::last_saturated() const {
  for (std::int64_t at = 0; law_->saturations && at <= std::ssize(law_->tasks); ++at) {
    if (const kernel::Bits last = bits(law_->saturations->last, at); last != 0) {
      return last - 1;
    }
  }
  return std::nullopt;
}

Runner::Runner(const Law& law, std::unique_ptr<kernel::Engine> engine, kernel::Host* host)
    : layout_(kernel::layout_of(law.program)),
      engine_(engine ? std::move(engine) : kernel::make_interpreter(law.program)),
      host_(host),
      memory_(allocate(engine_->memory_bytes()), &std::free),
      view_(law, static_cast<std::byte*>(memory_.get()), layout_.offsets.data()) {
  reset();
}

void Runner::reset() {
  std::memset(memory_.get(), 0, engine_->memory_bytes());
  for (const Variable& variable : view_.law().variables) {
    for (std::int64_t element = 0; element < std::ssize(variable.values); ++element) {
      view_.set(variable, element, variable.values[element]);
    }
  }
}

std::int32_t Runner::step() {
  NoHost none(view_.law());
  return engine_->run(view_.law().step, static_cast<std::byte*>(memory_.get()),
                      host_ != nullptr ? *host_ : none);
}

}  // namespace trimtab::law
