#include "link/frame.hpp"

#include <gmock/gmock.h>
#include <trimtab_link.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <random>

#include "base/diagnostic.hpp"

namespace trimtab::link {
namespace {

using Wire = std::vector<std::uint8_t>;

Wire framed(std::uint8_t kind, std::uint8_t sequence, Bytes payload) {
  trimtab_frame frame{};
  std::ranges::copy(payload, frame.bytes + TRIMTAB_FRAME_DATA);
  trimtab_frame_send(&frame, kind, sequence, static_cast<unsigned char>(payload.size()));
  Wire wire;
  for (int byte = 0; (byte = trimtab_frame_transmit(&frame)) >= 0;) {
    wire.push_back(static_cast<std::uint8_t>(byte));
  }
  return wire;
}

std::vector<Frame> deframed(const Wire& wire) {
  Deframer deframer;
  std::vector<Frame> frames;
  for (const std::uint8_t byte : wire) {
    if (const auto frame = deframer.take(byte)) {
      frames.push_back(*frame);
    }
  }
  return frames;
}

TEST(Frames, HaveThePublishedCheckValueOfCrc32) {
  const Wire digits{'3', '4', '5', '6', '7', '8', '9'};
  EXPECT_EQ(framed('1', '2', digits), (Wire{0x7E, '1', '2', '3', '4', '5', '6', '7', '8', '9', 0x26,
                                            0x39, 0xF4, 0xCB, 0x7E}));
}

TEST(Frames, CarryEveryByteUpToTheLongestPayload) {
  for (const int first : {0, 16}) {
    Wire payload(Payload::capacity);
    std::ranges::generate(payload, [next = first]() mutable { return next++; });
    const Wire wire = framed(0x7E, 0x7D, payload);
    EXPECT_EQ(std::ranges::count(wire, 0x7E), 2);

    const std::vector<Frame> frames = deframed(wire);
    ASSERT_EQ(frames.size(), 1);
    EXPECT_EQ(frames[0].kind, 0x7E);
    EXPECT_EQ(frames[0].sequence, 0x7D);
    EXPECT_TRUE(std::ranges::equal(frames[0].payload.bytes(), payload));
  }
}

TEST(Frames, DamageCostsOnlyTheFrameThatItHits) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    Wire payload(random() % 40);
    std::ranges::generate(payload, [&] { return 0x7A + (random() % 8); });
    Wire wire = framed(1, 1, payload);
    const auto place = wire.begin() + 1 + static_cast<int>(random() % (wire.size() - 2));
    switch (trial % 5) {
      case 0:
        wire.erase(place);
        break;
      case 1:
        wire.insert(place, *place);
        break;
      case 2:
        *place ^= 1 << (random() % 8);
        break;
      case 3:
        wire.erase(place, wire.end());
        break;
      default:
        wire.insert(place, 1000, 0x55);
    }
    std::ranges::copy(framed(2, 2, payload), std::back_inserter(wire));

    const std::vector<Frame> frames = deframed(wire);
    ASSERT_EQ(frames.size(), 1) << trial;
    EXPECT_EQ(frames[0].kind, 2);
  }
}

TEST(Addresses, AreLoopbackUnlessTheyNameAHost) {
  EXPECT_EQ(parse_address("udp:5000").host, "127.0.0.1");
  EXPECT_EQ(parse_address("tcp:[::1]:5000").host, "::1");
  EXPECT_EQ(parse_address("tcp:localhost:5000").port, 5000);
  EXPECT_EQ(parse_address("serial:/dev/by-path/usb-0:1").path, "/dev/by-path/usb-0:1");
  for (const char* text :
       {"", "udp", "udp:", "udp:65536", "tcp:-1", "tcp::1", "tcp:1x", "serial:"}) {
    EXPECT_THROW(parse_address(text), base::Error) << text;
  }
}

/// The firmware's end, driven a byte and a step at a time.
class Core : public ::testing::Test {
protected:
  enum Item : std::uint8_t { level, whole, first_gain, second_gain };

  Core() {
    trimtab_link_init(&link_, table_.data(), 3, 0x12345678);
    EXPECT_EQ(ask(TRIMTAB_HELLO, Payload().add(1, 1)).take(5), 0x1234567800);
  }

  void put(const Wire& wire) {
    std::ranges::for_each(wire, [&](std::uint8_t byte) { trimtab_link_receive(&link_, byte); });
  }

  std::vector<Frame> drain() {
    Wire wire;
    for (int byte = 0; (byte = trimtab_link_transmit(&link_)) >= 0;) {
      wire.push_back(static_cast<std::uint8_t>(byte));
    }
    return deframed(wire);
  }

  Payload ask(std::uint8_t kind, const Payload& payload = {}) {
    put(framed(kind, ++sequence, payload.bytes()));
    return drain().at(0).payload;
  }

  void step() {
    trimtab_link_before_step(&link_);
    trimtab_link_after_step(&link_);
  }

  /// The position in `values` at which a burst of one sample is triggered, or -1.
  template <class T>
  int triggered_at(Item item, T& signal, int condition, T bound, const std::vector<T>& values) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &bound, sizeof bound);
    ask(TRIMTAB_CHOOSE, Payload().add(item, 2));
    ask(TRIMTAB_ARM,
        Payload().add(1, 2).add(0, 2).add(item, 2).add(condition, 1).add(bits, sizeof bound));
    for (int position = 0; position < std::ssize(values); ++position) {
      signal = values[position];
      step();
      if (link_.mode == TRIMTAB_LINK_CAPTURED) {
        return position;
      }
    }
    return -1;
  }

  float real = 0;
  std::int16_t integer = 0;
  std::array<std::int16_t, 2> gains{1, 2};
  std::uint8_t sequence = 0;

private:
  std::array<trimtab_link_entry, 3> table_{
      {{&real, 1, 1, 4, 0}, {&integer, 2, 1, 2, 0}, {gains.data(), 3, 2, 2, 1}}};
  trimtab_link link_{};
};

TEST_F(Core, AppliesAChangeWholeAndOnlyBeforeAStep) {
  ask(TRIMTAB_STAGE, Payload().add(1, 1).add(first_gain, 2).add(10, 2));
  step();
  const Payload more = Payload().add(0, 1).add(second_gain, 2).add(20, 2);
  ask(TRIMTAB_STAGE, more);
  step();
  ask(TRIMTAB_COMMIT);
  EXPECT_THAT(gains, ::testing::ElementsAre(1, 2));
  EXPECT_EQ(ask(TRIMTAB_STAGE, more).take(1), TRIMTAB_BUSY);
  step();
  EXPECT_THAT(gains, ::testing::ElementsAre(10, 20));

  // The same request again, as after a lost answer, is not carried out again.
  ask(TRIMTAB_COMMIT);
  step();
  gains[0] = 5;
  --sequence;
  EXPECT_EQ(ask(TRIMTAB_COMMIT).take(1), TRIMTAB_DONE);
  step();
  EXPECT_EQ(gains[0], 5);
}

TEST_F(Core, WritesNothingButParametersAndNothingByHalves) {
  for (const int item : {int{whole}, 4, 65535}) {
    const Payload change = Payload().add(1, 1).add(first_gain, 2).add(7, 2).add(item, 2).add(7, 2);
    EXPECT_EQ(ask(TRIMTAB_STAGE, change).take(1), TRIMTAB_MALFORMED);
    ask(TRIMTAB_COMMIT);
    step();
  }
  EXPECT_EQ(integer, 0);
  EXPECT_THAT(gains, ::testing::ElementsAre(1, 2));
}

TEST_F(Core, CountsWhatItHasNoRoomForAndNeverWaits) {
  ask(TRIMTAB_CHOOSE, Payload().add(whole, 2));
  ask(TRIMTAB_STREAM, Payload().add(9, 1).add(3, 2));
  for (integer = 0; integer < 3000; ++integer) {
    step();
  }

  std::uint64_t expected = 0;
  for (Frame& frame : drain()) {
    EXPECT_EQ(frame.payload.take(1), 9);
    EXPECT_EQ(frame.payload.take(4), expected);
    for (; frame.payload.size() > 0; expected += 3) {
      EXPECT_EQ(frame.payload.take(2), expected);
    }
  }
  Payload status = ask(TRIMTAB_STATUS);
  status.take(3);
  EXPECT_EQ(status.take(4), 3000);
  status.take(4);
  EXPECT_GT(expected, 0);
  EXPECT_EQ(status.take(4), 1000 - (expected / 3));
}

TEST_F(Core, TriggersOnAnEdgeOfIntegersAndOfFloatsOfEitherSign) {
  constexpr int falling = TRIMTAB_LINK_FALLING;
  constexpr int floating = TRIMTAB_LINK_FLOATING;
  EXPECT_EQ(triggered_at<std::int16_t>(whole, integer, 0, 300, {400, -500, 299, 255, 300}), 4);
  EXPECT_EQ(triggered_at<std::int16_t>(whole, integer, falling, -2, {-9, 256, -1, -300}), 3);
  EXPECT_EQ(triggered_at<float>(level, real, floating, -1.5F, {-1, -3, -1.5001F, -1.4999F}), 3);
  EXPECT_EQ(triggered_at<float>(level, real, floating | falling, -1.5F, {2, -1, -1.6F}), 2);
  EXPECT_EQ(triggered_at<float>(level, real, floating, 1.5F, {-2, 1.4F, -1.6F, 1e9F}), 3);
  EXPECT_EQ(triggered_at<float>(level, real, floating | falling, 1.5F, {2, 1.6F, 3}), -1);
}

TEST_F(Core, AnswersEveryRequestOfRandomBytes) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 20000; ++trial) {
    Payload payload;
    for (std::size_t size = random() % 12; size > 0; --size) {
      payload.add(random() % 2 == 0 ? 0 : random() % 5, 1);
    }
    EXPECT_LE(ask(2 + (random() % 10), payload).take(1), TRIMTAB_BUSY);
    step();
  }
  EXPECT_EQ(real, 0);
  EXPECT_EQ(integer, 0);
}

}  // namespace
}  // namespace trimtab::link
