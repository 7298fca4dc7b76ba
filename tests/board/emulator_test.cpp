// Expected times come from the formulas and the instruction timings of the data sheets.
#include <cstring>

#include "board/support.hpp"
#include "deploy/emulator/probe.hpp"

namespace trimtab::deploy {
namespace {

using Emulators = Workshop;

TEST_F(Emulators, ProbesCountCyclesAndInstructionsExactly) {
  const std::string source = R"(#include "probe.h"
    int main(void) {
      uint32_t number = 0;
      probe_init();
      probe_read(&number, 4);
      const uint32_t first = probe_clock();
      const uint32_t second = probe_clock();
      __asm__ volatile(".rept 100\n nop\n .endr");
      const uint32_t third = probe_clock();
      const uint32_t results[] = {number * 3, (third - second) - (second - first)};
      probe_write(results, sizeof results);
      probe_end();
    })";
  for (const std::string name : {"atmega328p", "stm32f405"}) {
    base::Sources sources;
    const std::string bytes = build_and_run_probe(require_board(name, sources),
                                                  {{"count.c", source}}, {"\x01\x02\x03\x04", 4});
    std::array<std::uint32_t, 2> results{};
    ASSERT_EQ(bytes.size(), sizeof results);
    std::memcpy(results.data(), bytes.data(), bytes.size());
    EXPECT_EQ(results[0], 0x0C090603U) << name;
    // The compiler keeps the two readings in different ways.
    EXPECT_NEAR(results[1], 100, 4) << name;
  }
}

TEST_F(Emulators, TimersGiveTheWaveformsOfTheDataSheet) {
  struct Case {
    const char* chip;
    const char* pin;
    const char* setup;
    Avr::Cycle period;
    Avr::Cycle width;
  };
  const std::vector<Case> cases{
      {"atmega328p", "PD6", "TCCR0A = 0x83; OCR0A = 63; TCCR0B = 2;", 8 * 256, 8 * 64},
      {"atmega328p", "PD5", "TCCR0A = 0x31; OCR0B = 55; TCCR0B = 1;", 510, 400},
      {"atmega328p", "PB3", "TCCR2A = 0x42; OCR2A = 9; TCCR2B = 3;", 2 * 32 * 10, 32 * 10},
      {"atmega328p", "PB1", "TCCR1B = 0x19; TCCR1A = 0x82; ICR1 = 999; TCNT1 = 0; OCR1A = 299;",
       1000, 300},
      {"atmega328p", "PB2", "TCCR1A = 0x23; OCR1A = 700; OCR1B = 100; TCCR1B = 0x11;", 1400, 200},
      {"atmega32", "PB3", "OCR0 = 99; TCCR0 = 0x69;", 256, 100},
      {"atmega32", "PD7", "OCR2 = 10; TCCR2 = 0x63;", 32 * 510, 32 * 20}};
  for (const Case& test : cases) {
    const std::string source =
        std::string("int main(void) { DDRB = DDRD = 0xFF; ") + test.setup + " for (;;) {} }";
    const auto avr = start_avr(compile_for_avr(source, test.chip), test.chip);
    const Pulses pulses(*avr, test.pin);
    avr->run(10 * millisecond);
    EXPECT_EQ(pulses.period, test.period) << test.setup;
    EXPECT_EQ(pulses.width, test.width) << test.setup;
  }
}

TEST_F(Emulators, ATimerStartsConversionsAgainstTheInternalReference) {
  const auto avr = start_avr(compile_for_avr(R"(
    ISR(ADC_vect) { TIFR0 = _BV(TOV0); UDR0 = ADC / 4; }
    int main(void) {
      UCSR0B = _BV(TXEN0); TCCR0B = 3; ADMUX = 0xC2; ADCSRB = 4; ADCSRA = 0xAF;
      sei();
      for (;;) { sleep_mode(); }
    })"));
  std::vector<int> bytes;
  avr->watch_serial([&](std::uint8_t byte) { bytes.push_back(byte); });
  avr->feed_adc([](int channel) { return channel == 2 ? 0.275 : 0; });
  avr->run((5 * 64 * 256) - 1000);
  EXPECT_EQ(bytes, std::vector(4, 64));
}

TEST_F(Emulators, SayWhyAProgramCannotGoOn) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"cli(); sleep_mode();", "sleeps with no interrupt"},
      {"sei(); sleep_mode();", "sleeps with no interrupt"},
      {"return 0;", "main returned"},
      {"*(volatile char*)0xF000 = 1;", "writes outside RAM"},
      {"((void (*)(void))0x3000)();", "jumps to 0x6000, where there is no code"},
      {"asm(\".word 0x0001\");", "invalid instruction\nafter"},
      {"TIMSK0 = 1; TCCR0B = 1; sei();", "no handler for interrupt 16"},
      {"wdt_enable(WDTO_15MS);", "watchdog"},
      {"for (;;) { asm volatile(\"push r1\"); }", "stack"}};
  for (const auto& [body, message] : cases) {
    const auto avr = start_avr(compile_for_avr("int main(void) { " + body + " for (;;) {} }"));
    EXPECT_THAT(error_of([&] { avr->run(30 * millisecond); }), HasSubstr(message)) << body;
  }
}

TEST_F(Emulators, RefuseWhatIsNoProgramForTheChip) {
  const std::string program = compile_for_avr("int main(void) { for (;;) {} }", "atmega32");
  const std::string bytes = read_file(program);
  const std::vector<std::pair<std::string, std::string>> cases{
      {program, "is built for the atmega32, not the atmega328p"},
      {write("short.elf", bytes.substr(0, 200)), "cut short"},
      {write("empty.elf", ""), "is no ELF file"},
      {"/bin/sh", "is not built for an AVR"},
      {path("absent.elf"), "cannot read"}};
  for (const auto& test : cases) {
    EXPECT_THAT(error_of([&] { start_avr(test.first); }), HasSubstr(test.second));
  }

  // Whichever byte of its headers is damaged, it runs or is refused.
  for (std::size_t at = 0; at < 120; ++at) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(~damaged[at]);
    error_of([&] { start_avr(write("damaged.elf", damaged), "atmega32")->run(1000); });
  }
}

}  // namespace
}  // namespace trimtab::deploy
