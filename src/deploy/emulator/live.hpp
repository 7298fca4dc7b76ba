// Runs firmware in the board's emulator at about its true speed, with the serial port of its link
// on a pseudo-terminal.
#pragma once

#include <memory>

#include "deploy/board/description.hpp"

namespace trimtab::deploy {

class LiveFirmware {
public:
  /// Throws `base::Error` if the firmware is not for this board, or the emulator is missing.
  static std::unique_ptr<LiveFirmware> start(const Board& board, const std::string& firmware);

  virtual ~LiveFirmware();
  LiveFirmware(const LiveFirmware&) = delete;
  LiveFirmware& operator=(const LiveFirmware&) = delete;

  /// Such as "/dev/pts/3".
  [[nodiscard]] const std::string& terminal() const { return terminal_; }

  /// Runs it for about a millisecond, and passes bytes both ways. Returns the seconds since it
  /// started. Throws `base::Error` (`Fault::run`) if the firmware or the emulator has failed.
  virtual double advance() = 0;

protected:
  LiveFirmware();

  [[nodiscard]] int master() const { return master_; }
  /// As on a wire, bytes that nobody reads are lost.
  void send(std::string_view bytes) const;
  [[nodiscard]] std::string receive() const;

private:
  int master_ = -1;
  /// While we hold this end too, others may come and go.
  int slave_ = -1;
  std::string terminal_;
};

}  // namespace trimtab::deploy
