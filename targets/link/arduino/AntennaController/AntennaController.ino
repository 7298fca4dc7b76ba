// Points the dish of examples/satellite-antenna through the register protocol. It is the timing
// master: the plant goes on by a millisecond each time that both torques have been written.
//
//   trimtab hil Antenna.mo hil/AntennaRig.mo --model AntennaRig --step 1e-4 --period 1e-3
//     --stop 20 --link serial:/dev/ttyACM0 --protocol registers

const uint8_t kAxes = 2;
// The first register of each kind. `trimtab hil --ports` lists them.
const uint8_t kTorque = 0;
const uint8_t kError = 0;
const uint8_t kMotorSpeed = 2;

long errorSum[kAxes];
long speedSum[kAxes];

void writeRegister(uint8_t input, int16_t value) {
  Serial.write('A' + input);
  Serial.write(highByte(value));
  Serial.write(lowByte(value));
}

// Returns false if the plant does not answer, as before it has started.
bool readRegister(uint8_t output, int16_t &value) {
  uint8_t bytes[2];
  Serial.write('a' + output);
  if (Serial.readBytes(bytes, 2) != 2) {
    return false;
  }
  value = static_cast<int16_t>(word(bytes[0], bytes[1]));
  return true;
}

// A PI loop on the motor's speed, inside one on the dish's angle.
int16_t control(uint8_t axis, int16_t error, int16_t speed) {
  errorSum[axis] = constrain(errorSum[axis] + error, -1048576L, 1048576L);
  const long wanted = constrain((3000L * error + 15 * errorSum[axis]) / 2048, -7680L, 7680L);
  speedSum[axis] = constrain(speedSum[axis] + wanted - speed, -618000L, 618000L);
  return constrain((640 * (wanted - speed) + 48 * speedSum[axis]) / 1000, -29696L, 29696L);
}

void setup() {
  Serial.begin(115200);
}

void loop() {
  int16_t error[kAxes];
  int16_t speed[kAxes];
  for (uint8_t axis = 0; axis < kAxes; ++axis) {
    if (!readRegister(kError + axis, error[axis]) || !readRegister(kMotorSpeed + axis, speed[axis])) {
      // A late answer would be taken for the next one.
      delay(100);
      while (Serial.read() >= 0) {
      }
      return;
    }
  }

  for (uint8_t axis = 0; axis < kAxes; ++axis) {
    writeRegister(kTorque + axis, control(axis, error[axis], speed[axis]));
  }
}
