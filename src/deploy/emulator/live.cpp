#include "deploy/emulator/live.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "base/stopwatch.hpp"
#include "deploy/emulator/avr.hpp"
#include "deploy/emulator/qemu.hpp"

namespace trimtab::deploy {

namespace {

[[noreturn]] void fail_system(const std::string& action) {
  throw base::Error({"tool", fmt::format("cannot {}: {}", action, std::strerror(errno))},
                    base::Fault::run);
}

std::string read_some(int descriptor) {
  std::array<char, 4096> bytes{};
  const ssize_t count = read(descriptor, bytes.data(), bytes.size());
  return {bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
}

class LiveAvr final : public LiveFirmware {
public:
  LiveAvr(const Board& board, const std::string& firmware)
      : avr_(board.emulator.machine, board.clock, board.volts,
             read_elf(firmware, Elf::Machine::avr)),
        hertz_(board.clock) {
    avr_.watch_serial([this](std::uint8_t byte) { sent_ += static_cast<char>(byte); });
    avr_.feed_adc([middle = board.volts / 2](int) { return middle; });
  }

  double advance() override {
    constexpr double slice = 1e-3;
    waiting_ = waiting_.empty() ? receive() : waiting_;
    const auto refused =
        std::ranges::find_if(waiting_, [&](char byte) { return !avr_.send_serial(byte); });
    waiting_.erase(waiting_.begin(), refused);

    avr_.run(avr_.cycle() + static_cast<Avr::Cycle>(slice * hertz_));
    send(std::exchange(sent_, {}));

    // Time that a busy computer has lost is not made up for.
    lead_ = std::max(lead_ + slice - stopwatch_.lap(), -10 * slice);
    if (lead_ > 0) {
      usleep(static_cast<useconds_t>(lead_ * 1e6));
    }
    return static_cast<double>(avr_.cycle()) / hertz_;
  }

private:
  Avr avr_;
  double hertz_;
  std::string waiting_;
  std::string sent_;
  base::Stopwatch stopwatch_;
  double lead_ = 0;
};

class LiveQemu final : public LiveFirmware {
public:
  LiveQemu(const Board& board, const std::string& firmware) {
    (void)read_elf(firmware, Elf::Machine::arm);
    std::vector<std::string> words = qemu_command(board, firmware);
    // While the processor is awake, time then goes by its instructions. Each takes 4 ns.
    words.insert(words.end(), {"-icount", "shift=2", "-chardev", "socket,id=link,fd=3"});
    for (int port = 1; port <= board.emulator.link_port; ++port) {
      words.insert(words.end(),
                   {"-serial", port == board.emulator.link_port ? "chardev:link" : "null"});
    }

    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      fail_system("make a socket for QEMU");
    }
    socket_ = ends[0];
    messages_ = memfd_create("qemu", MFD_CLOEXEC);
    child_ = spawn(words, ends[1]);
    close(ends[1]);
  }

  ~LiveQemu() override {
    if (child_ > 0) {
      kill(child_, SIGKILL);
      waitpid(child_, nullptr, 0);
    }
    close(socket_);
    close(messages_);
  }

  LiveQemu(const LiveQemu&) = delete;
  LiveQemu& operator=(const LiveQemu&) = delete;

  double advance() override {
    std::array<pollfd, 2> ends{{{socket_, POLLIN, 0}, {master(), POLLIN, 0}}};
    poll(ends.data(), ends.size(), 1);
    send(read_some(socket_));
    const std::string received = receive();
    ::send(socket_, received.data(), received.size(), MSG_NOSIGNAL);

    if (child_ <= 0 || waitpid(child_, nullptr, WNOHANG) != 0) {
      child_ = 0;
      lseek(messages_, 0, SEEK_SET);
      const std::string said = read_some(messages_);
      base::Diagnostic diagnostic{"firmware-fault", "the firmware has crashed or reset in QEMU"};
      if (!said.empty()) {
        diagnostic.notes.push_back({said.substr(0, said.find('\n'))});
      }
      throw base::Error(std::move(diagnostic), base::Fault::run);
    }
    return seconds_ += stopwatch_.lap();
  }

private:
  /// QEMU is in a group of its own, so that an interrupt reaches only us, and it ends if we do.
  pid_t spawn(std::vector<std::string>& words, int link) const {
    std::vector<char*> pointers;
    for (std::string& word : words) {
      pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);

    const pid_t child = fork();
    if (child == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      setpgid(0, 0);
      dup2(messages_, STDOUT_FILENO);
      dup2(messages_, STDERR_FILENO);
      dup2(link, 3);
      fcntl(3, F_SETFD, 0);
      execv(pointers.front(), pointers.data());
      _exit(127);
    }
    return child;
  }

  int socket_ = -1;
  int messages_ = -1;
  pid_t child_ = 0;
  base::Stopwatch stopwatch_;
  double seconds_ = 0;
};

}  // namespace

std::unique_ptr<LiveFirmware> LiveFirmware::start(const Board& board, const std::string& firmware) {
  if (board.emulator.kind == Emulator::Kind::simavr) {
    return std::make_unique<LiveAvr>(board, firmware);
  }
  if (board.emulator.kind == Emulator::Kind::qemu) {
    return std::make_unique<LiveQemu>(board, firmware);
  }
  const bool is_native = board.emulator.kind == Emulator::Kind::native;
  throw base::Error({.code = "usage",
                     .text = fmt::format("the board {} has no emulator", board.name),
                     .help = is_native ? "run firmware.elf --no-devices --link udp:PORT" : ""},
                    base::Fault::usage);
}

LiveFirmware::LiveFirmware() : master_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
  std::array<char, 64> name{};
  if (master_ < 0 || unlockpt(master_) != 0 || ptsname_r(master_, name.data(), name.size()) != 0) {
    fail_system("open a pseudo-terminal");
  }
  terminal_ = name.data();
  slave_ = open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC);

  termios settings{};
  tcgetattr(slave_, &settings);
  cfmakeraw(&settings);
  tcsetattr(slave_, TCSANOW, &settings);
}

LiveFirmware::~LiveFirmware() {
  close(slave_);
  close(master_);
}

void LiveFirmware::send(std::string_view bytes) const {
  [[maybe_unused]] const ssize_t count = write(master_, bytes.data(), bytes.size());
}

std::string LiveFirmware::receive() const {
  return read_some(master_);
}

}  // namespace trimtab::deploy
