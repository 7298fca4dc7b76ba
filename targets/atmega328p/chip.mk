MCU = atmega328p
