MCU = atmega32
