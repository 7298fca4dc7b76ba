package PeripheralBlocks "Peripherals quantise, saturate, delay and report"
  import Trimtab.Peripherals;
  import Trimtab.Constants.pi;

  function near "Compares without making events"
    input Real actual;
    input Real expected;
    input Real tolerance = 1e-12;
    output Boolean close;
  algorithm
    close := abs(actual - expected) <= tolerance;
  end near;

  model Converters "Codes, limits and latencies of the ADC and the DAC"
    parameter Real period = 0.1;
    constant Peripherals.OutOfRange ignore = Peripherals.OutOfRange.ignore;
    Real t = period * floor(time / period) "Time of the latest sample";
    Peripherals.ADC coarse(period = period, bits = 3, outOfRange = ignore, u = 3.2 * time - 1.6);
    Peripherals.DAC coarseOut(period = period, bits = 3, outOfRange = ignore, u = 3.2 * time - 1.6);
    Peripherals.ADC late[3](each period = period, each bits = 24, each uMax = 4, latency = {0.03, 0.1, 0.27},
      each u = 1 + time);
    Peripherals.DAC lateOut[3](each period = period, each bits = 24, each uMax = 4, latency = {0.03, 0.1, 0.27},
      each yStart = -1, each u = 1 + time);
    parameter Real codes[10] = {-4, -4, -4, -3, -1, 0, 1, 3, 3, 3} "Of the coarse converters, in quarters";
  equation
    when sample(0.005, 0.01) then
      assert(near(coarse.y, codes[integer(time / period) + 1] / 4), "coarse.y");
      assert(near(coarseOut.y, coarse.y), "coarseOut.y");
      assert(coarse.saturated == (t < 0.15 or t > 0.85), "coarse.saturated");
      assert(coarseOut.saturated == coarse.saturated, "coarseOut.saturated");
      for i in 1:3 loop
        assert(near(late[i].y, 1 + max(t - late[i].latency, 0), 1e-6), "ADC latency");
        assert(near(lateOut[i].y, if time < lateOut[i].latency then -1
          else 1 + period * floor((time - lateOut[i].latency) / period), 1e-6), "DAC latency");
      end for;
    end when;
    annotation(experiment(StopTime = 1));
  end Converters;

  model NoAlgebraicLoop "A plant without lag is read as it was before the controller acted"
    Peripherals.ADC adc(period = 0.1, uMax = 16, u = dac.y);
    Peripherals.DAC dac(period = 0.1, uMax = 16, u = adc.y + 1);
  equation
    when sample(0.05, 0.1) then
      assert(near(dac.y, floor(10 * time) + 1), "dac.y");
    end when;
    annotation(experiment(StopTime = 1));
  end NoAlgebraicLoop;

  model Pulses "A switched PWM has centred pulses with the area of the averaged one"
    parameter Real period = 0.1;
    parameter Real duties[5] = {0, 0.3, 1, 1, 0.8} "The commands, rounded to tenths";
    Integer k = min(integer(time / period), 4) + 1;
    Real command = if time < 0.05 then 0.04 elseif time < 0.15 then 0.27 elseif time < 0.35 then 1 else 0.84;
    Peripherals.PWM averaged(period = period, counts = 10, u = command);
    Peripherals.PWM switched(period = period, counts = 10, switched = true, u = command);
    Peripherals.PWM bipolar(period = period, counts = 10, switched = true, uMin = -1, latency = 0.03,
      u = 2 * command - 1);
    Trimtab.Blocks.Logic.BooleanToReal gate;
    Real area[3](each start = 0, each fixed = true);
  equation
    connect(switched.gate, gate.u);
    der(area) = {averaged.y, switched.y, if time > 0.03 then bipolar.y else 0};
    when sample(0.0025, 0.005) then
      assert(near(averaged.y, duties[k]), "averaged.y");
      assert(gate.u == (abs(mod(time / period, 1) - 0.5) < duties[k] / 2), "gate.u");
    end when;
    when sample(0.5, 1) then
      assert(near(area[1], 0.31, 1e-7), "area[1]");
      assert(near(area[2], 0.31, 1e-7), "area[2]");
    end when;
    when terminal() then
      assert(near(area[3], 0.12, 1e-7), "area[3]");
    end when;
    annotation(experiment(StopTime = 0.53, Tolerance = 1e-9));
  end Pulses;

  model Pins "Digital pins change at the next tick, and after their latency"
    Peripherals.DigitalInput read(period = 0.1, latency = 0.07, u = time > 0.25);
    Peripherals.DigitalOutput write(period = 0.1, latency = 0.07, yStart = true, u = time > 0.25);
  equation
    when sample(0.005, 0.01) then
      assert(read.y == (time > 0.4), "read.y");
      assert(write.y == (time < 0.07 or time > 0.37), "write.y");
    end when;
    annotation(experiment(StopTime = 1));
  end Pins;

  model Encoders "The counter wraps round, and the speed does not notice"
    parameter Real period = 0.01;
    Real t = period * floor(time / period) "Time of the latest sample";
    Peripherals.Encoder small(period = period, lines = 25, bits = 8, u = 2 * pi * (0.2 + 7 * time));
    Peripherals.Encoder reverse(period = period, lines = 100, latency = 0.004, u = -3 * time);
  equation
    when sample(period / 2, period) then
      assert(small.count == mod(20 + 7 * integer(time / period) + 128, 256) - 128, "small.count");
      assert(near(small.position, small.count * pi / 50), "small.position");
      assert(near(small.angle, mod(20 + 7 * integer(time / period), 100) * pi / 50), "small.angle");
      assert(near(small.speed, if time < period then 0 else 14 * pi, 1e-9), "small.speed");
      assert(near(reverse.position, -3 * max(t - 0.004, 0), pi / 400), "reverse.position");
      assert(near(reverse.angle, mod(reverse.position, 2 * pi)), "reverse.angle");
    end when;
    when sample(2.5 * period, period) then
      assert(near(reverse.speed, -3, pi / 200 / period), "reverse.speed");
    end when;
    annotation(experiment(StopTime = 1));
  end Encoders;

  model Links "Words take the time that their bits need"
    parameter Real period = 0.1;
    parameter Real step = 2 / 4096;
    Real t = period * floor(time / period) "Time of the latest sample";
    Real readings[2] = {time, -time} / 2 "Of the plant";
    Real commands[2] = {time, -time} / 2 "Of the controller";
    Peripherals.SPIRead spiIn(period = period, n = 2, bits = 12, clockFrequency = 800, u = readings);
    Peripherals.SPIWrite spiOut(period = period, n = 2, bits = 12, clockFrequency = 800, u = commands);
    Peripherals.SerialRead serialIn(period = period, n = 2, bits = 12, baudRate = 1000, u = readings);
    Peripherals.SerialWrite serialOut(period = period, n = 2, bits = 12, baudRate = 600, parity = true, stopBits = 2,
      yStart = 0.5, u = commands);
    Peripherals.SPIWrite coarse(period = period, bits = 2, outOfRange = Peripherals.OutOfRange.ignore, u = {3});
  equation
    when sample(0.005, 0.01) then
      assert(near(spiIn.y[2], -max(t - 0.03, 0) / 2, step / 2), "spiIn.y[2]");
      assert(near(serialIn.y[1], max(t - 0.04, 0) / 2, step / 2), "serialIn.y[1]");
      assert(near(spiOut.y[2], -period * max(floor((time - 0.03) / period), 0) / 2, step / 2), "spiOut.y[2]");
      assert(near(serialOut.y[1], if time < 0.08 then 0.5 else period * floor((time - 0.08) / period) / 2, step / 2),
        "serialOut.y[1]");
      assert(near(sin(pi * spiIn.y[1] / step), 0, 1e-9), "levels");
      assert(near(coarse.y[1], 0.5), "coarse.y[1]");
      assert(coarse.saturated, "coarse.saturated");
    end when;
    annotation(experiment(StopTime = 1));
  end Links;

  model PassThrough "On request each peripheral changes nothing, even out of range"
    Real x = 5 * sin(7 * time) "Of the plant";
    Real command = 5 * sin(7 * time) "Of the controller";
    Peripherals.ADC adc(period = 0.1, passThrough = true, u = x);
    Peripherals.DAC dac(period = 0.1, passThrough = true, u = command);
    Peripherals.PWM pwm(period = 0.1, passThrough = true, u = command);
    Peripherals.Encoder encoder(period = 0.1, passThrough = true, u = x);
    Peripherals.DigitalInput read(period = 0.1, passThrough = true, u = x > 1);
    Peripherals.DigitalOutput write(period = 0.1, passThrough = true, u = command > 1);
    Peripherals.SPIRead spi(period = 0.1, passThrough = true, u = {x});
    Peripherals.SerialWrite serial(period = 0.1, passThrough = true, u = {command});
  equation
    assert(near(adc.y, x), "adc.y");
    assert(near(dac.y, x), "dac.y");
    assert(near(pwm.y, x), "pwm.y");
    assert(near(encoder.position, x), "encoder.position");
    assert(near(encoder.speed, 35 * cos(7 * time)), "encoder.speed");
    assert(near(spi.y[1], x), "spi.y[1]");
    assert(near(serial.y[1], x), "serial.y[1]");
    assert(read.y == (x > 1) and write.y == read.y, "pins");
    annotation(experiment(StopTime = 1));
  end PassThrough;

  model OverRange "Warns: adc has an input outside its range of -1 to 1"
    Peripherals.ADC adc(period = 0.1, u = 2 * time);
    annotation(experiment(StopTime = 1));
  end OverRange;

  model OverDriven "Fails: pwm has an input outside its range of 0 to 1"
    Peripherals.PWM pwm(period = 0.1, outOfRange = Peripherals.OutOfRange.stop, u = 0.5 - time);
    annotation(experiment(StopTime = 1));
  end OverDriven;

  model Aliased "Warns: half of its counter"
    Peripherals.Encoder encoder(period = 0.1, bits = 8, u = 3 * time);
    annotation(experiment(StopTime = 1));
  end Aliased;

  model TooFast "Warns: faster than maxSpeed"
    Peripherals.Encoder encoder(period = 0.1, maxSpeed = 1, u = time ^ 2);
    annotation(experiment(StopTime = 1));
  end TooFast;

  model SlowLink "Fails: does not fit in the period"
    Peripherals.SerialWrite serial(period = 1e-3, n = 6, u = zeros(6));
    annotation(experiment(StopTime = 1));
  end SlowLink;
end PeripheralBlocks;
